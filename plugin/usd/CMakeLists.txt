# A project of its own, since it is built with a host's compiler and USD. See docs/usd.md.
cmake_minimum_required(VERSION 3.25)
project(SkewfieldUsd LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

find_package(Skewfield REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenGL QUIET)
find_package(pxr REQUIRED)

function(skewfield_usd_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;LIBRARIES")
  add_library(${name} MODULE ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES})
  install(TARGETS ${name} DESTINATION ${name})
  install(FILES ${name}.json DESTINATION ${name} RENAME plugInfo.json)
endfunction()

skewfield_usd_plugin(resolver SOURCES resolver.cpp held_frames.cpp LIBRARIES ar js tf arch)
target_compile_definitions(resolver PRIVATE SKEWFIELD_PROGRAM="$<TARGET_FILE:Skewfield::program>")
# A USD that was built without imaging has no Storm.
if(TARGET hio)
  skewfield_usd_plugin(storm SOURCES storm.cpp LIBRARIES hio gf tf Skewfield::runtime)
endif()
install(FILES plugInfo.json DESTINATION .)

set(library ${CMAKE_SHARED_LIBRARY_PREFIX}skewfield${CMAKE_SHARED_LIBRARY_SUFFIX})

# What pip puts in a wheel beside the Python files. A plain install leaves it out.
if(SKBUILD)
  install(PROGRAMS $<TARGET_FILE:skewfield_full> DESTINATION skewfield RENAME ${library} COMPONENT python)
  install(TARGETS skewfield RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()

# The package as links, so that PYTHONPATH=build/python imports it.
if(SKEWFIELD_BUILD_TESTS OR SKEWFIELD_BUILD_BENCH)
  file(GLOB modules CONFIGURE_DEPENDS skewfield/*.py)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/skewfield)
  foreach(file IN LISTS modules ITEMS ${PROJECT_BINARY_DIR}/lib/${library})
    cmake_path(GET file FILENAME name)
    file(CREATE_LINK ${file} ${CMAKE_CURRENT_BINARY_DIR}/skewfield/${name} SYMBOLIC)
  endforeach()
endif()

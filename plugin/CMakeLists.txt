add_subdirectory(openvdb)

# Each plugin gets its own copy of runner/, in place of the link that it has in the source tree.
file(GLOB runner CONFIGURE_DEPENDS runner/*.py)
file(GLOB addon CONFIGURE_DEPENDS blender/skewfield/*.py blender/skewfield/*.toml)
set(archive ${PROJECT_BINARY_DIR}/skewfield-blender.zip)
add_custom_command(OUTPUT ${archive} DEPENDS ${addon} ${runner} VERBATIM
  COMMAND ${CMAKE_COMMAND} -E rm -rf skewfield
  COMMAND ${CMAKE_COMMAND} -E make_directory skewfield/runner
  COMMAND ${CMAKE_COMMAND} -E copy ${addon} ${PROJECT_SOURCE_DIR}/LICENSE skewfield
  COMMAND ${CMAKE_COMMAND} -E copy ${runner} skewfield/runner
  COMMAND ${CMAKE_COMMAND} -E tar cf ${archive} --format=zip skewfield)
add_custom_target(skewfield-blender ALL DEPENDS ${archive})

if(SKEWFIELD_INSTALL)
  set(data ${CMAKE_INSTALL_DATADIR}/skewfield)
  install(FILES ${archive} DESTINATION ${data})
  install(DIRECTORY houdini DESTINATION ${data} PATTERN runner EXCLUDE PATTERN __pycache__ EXCLUDE)
  install(FILES ${runner} DESTINATION ${data}/houdini/python/skewfield_houdini/runner)
  install(DIRECTORY usd DESTINATION ${data})
  install(DIRECTORY slurm DESTINATION ${data} USE_SOURCE_PERMISSIONS)
endif()

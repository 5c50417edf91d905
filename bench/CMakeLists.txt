find_package(benchmark REQUIRED)
find_package(hwy REQUIRED)

add_executable(skewfield-bench kernels_bench.cpp fma_peak.cpp)
skewfield_expose_folder(skewfield-bench)
target_link_libraries(skewfield-bench PRIVATE skewfield_cpu skewfield_cuda benchmark::benchmark hwy::hwy)

add_executable(skewfield-volume-peers EXCLUDE_FROM_ALL volume_peers.cpp)
target_link_libraries(skewfield-volume-peers PRIVATE skewfield_openvdb_headers ${SKEWFIELD_BLOSC})
target_compile_definitions(skewfield-volume-peers PRIVATE NANOVDB_USE_BLOSC)

add_executable(skewfield-volume-queries EXCLUDE_FROM_ALL volume_queries.cpp)
target_link_libraries(skewfield-volume-queries PRIVATE Skewfield::runtime skewfield_openvdb_headers)

add_executable(skewfield-frame-reads EXCLUDE_FROM_ALL frame_reads.cpp)
target_link_libraries(skewfield-frame-reads PRIVATE Skewfield::runtime skewfield_openvdb_headers)

add_executable(skewfield-distance-queries EXCLUDE_FROM_ALL distance_queries.cpp)
target_link_libraries(skewfield-distance-queries PRIVATE skewfield_cpu skewfield_models skewfield_geometry skewfield_mesh_io)
target_include_directories(skewfield-distance-queries SYSTEM PRIVATE ${SKEWFIELD_OPENVDB_INCLUDE})

add_executable(skewfield-density-queries EXCLUDE_FROM_ALL density_queries.cpp)
target_link_libraries(skewfield-density-queries PRIVATE Skewfield::runtime)
target_include_directories(skewfield-density-queries SYSTEM PRIVATE ${SKEWFIELD_OPENVDB_INCLUDE})

add_executable(skewfield-paper EXCLUDE_FROM_ALL paper_experiments.cpp)
skewfield_expose_folder(skewfield-paper)
target_link_libraries(skewfield-paper PRIVATE skewfield_cpu skewfield_cuda skewfield_image_io)

add_executable(skewfield-noise-causes EXCLUDE_FROM_ALL noise_causes.cpp)
skewfield_expose_folder(skewfield-noise-causes)
target_link_libraries(skewfield-noise-causes PRIVATE skewfield_cpu)

add_executable(skewfield-scaling EXCLUDE_FROM_ALL scaling.cpp)
skewfield_expose_folder(skewfield-scaling)
target_link_libraries(skewfield-scaling PRIVATE skewfield_api)

# What only scripts/bench.sh needs.
add_custom_target(skewfield-experiments)
add_dependencies(skewfield-experiments skewfield-volume-peers skewfield-volume-queries skewfield-distance-queries
  skewfield-density-queries skewfield-frame-reads skewfield-paper skewfield-noise-causes skewfield-scaling)

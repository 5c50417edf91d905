find_package(benchmark REQUIRED)

add_executable(skewfield-bench kernels_bench.cpp)
target_link_libraries(skewfield-bench PRIVATE skewfield_cpu skewfield_cuda benchmark::benchmark)

add_executable(skewfield-volume-peers EXCLUDE_FROM_ALL volume_peers.cpp)
target_link_libraries(skewfield-volume-peers PRIVATE skewfield_openvdb_headers ${SKEWFIELD_BLOSC})
target_compile_definitions(skewfield-volume-peers PRIVATE NANOVDB_USE_BLOSC)

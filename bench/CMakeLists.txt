find_package(benchmark REQUIRED)

add_executable(skewfield-bench kernels_bench.cpp)
target_link_libraries(skewfield-bench PRIVATE skewfield_cpu skewfield_cuda benchmark::benchmark)

# conda-forge's GCC, with the headers and libraries of glibc 2.28.
set(CMAKE_C_COMPILER $ENV{SKEWFIELD_TOOLCHAIN}/bin/x86_64-conda-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER $ENV{SKEWFIELD_TOOLCHAIN}/bin/x86_64-conda-linux-gnu-g++)
set(CMAKE_CUDA_HOST_COMPILER ${CMAKE_CXX_COMPILER})
set(compile_flags -pthread)
set(link_flags "-static-libstdc++ -static-libgcc")
include(${CMAKE_CURRENT_LIST_DIR}/cross.cmake)
list(APPEND CMAKE_FIND_ROOT_PATH $ENV{SKEWFIELD_TOOLCHAIN}/x86_64-conda-linux-gnu/sysroot $ENV{SKEWFIELD_TOOLCHAIN}/targets/x86_64-linux)

# The sources of cuda/ against the emulator, under AddressSanitizer. It needs no CUDA toolkit. They come first in the
# link, so the jobs use them and not the real back end.
find_package(Boost CONFIG REQUIRED COMPONENTS context)

set(cuda ${PROJECT_SOURCE_DIR}/cuda)
skewfield_tests(skewfield-emulated-cuda-tests
  SOURCES emulated_fit_test.cpp emulated_test.cpp kernels_on_host.cpp emulator/block.cpp emulator/runtime.cpp
    ${cuda}/backend.cpp ${cuda}/device_field.cpp ${cuda}/device_pool.cpp ${cuda}/ray_source.cpp ${cuda}/rays.cpp ${cuda}/runtime.cpp
    ${cuda}/splines.cpp
  LIBRARIES skewfield_conformance skewfield_api skewfield_cpu skewfield_mesh_io Boost::context ${SKEWFIELD_IMATH})
target_include_directories(skewfield-emulated-cuda-tests PRIVATE emulator ${PROJECT_SOURCE_DIR})
target_compile_options(skewfield-emulated-cuda-tests PRIVATE -O2 -g1 -fsanitize=address -fno-strict-aliasing -Wno-unknown-pragmas)
target_link_options(skewfield-emulated-cuda-tests PRIVATE -fsanitize=address $<$<CXX_COMPILER_ID:GNU>:-static-libasan>)
# The scheduler touches no memory of a kernel's, and runs at every barrier of every thread.
set_source_files_properties(emulator/block.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -fno-sanitize=address)

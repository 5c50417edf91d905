# Debian's MinGW-w64.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc-posix)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
# GCC aligns Windows's stack to 16 bytes and then spills wider vectors as if to 32, so their moves must be unaligned.
set(compile_flags "-Wa,-muse-unaligned-vector-move -Wa,-mbig-obj")
# Some dependencies mark their functions for export even in a static library, and our DLLs would pass them on.
string(APPEND compile_flags " -Ddllexport=")
set(link_flags -static)
include(${CMAKE_CURRENT_LIST_DIR}/cross.cmake)

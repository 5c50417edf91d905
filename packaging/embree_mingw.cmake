# Embree takes any compiler for Windows to be Microsoft's, unless this is set, as CMake 3.26 and later do themselves.
set(CMAKE_CXX_COMPILER_FRONTEND_VARIANT GNU)
# A static Embree installs a target of this name, which only its own search for TBB makes.
add_library(TBB INTERFACE)
# TBB's package names this one's target, and does not look for it.
find_package(Threads REQUIRED)
# Its version resource is for a DLL, and is in UTF-16, which windres cannot read. An empty object stands in.
set(CMAKE_RC_COMPILE_OBJECT "${CMAKE_C_COMPILER} -x c -c /dev/null -o <OBJECT>")

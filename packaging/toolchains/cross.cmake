# What the toolchains share: libraries and headers come from the prefix of the platform's own dependencies, never from
# the machine that builds.
set(CMAKE_FIND_ROOT_PATH $ENV{SKEWFIELD_PREFIX})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(ENV{PKG_CONFIG_LIBDIR} $ENV{SKEWFIELD_PREFIX}/lib/pkgconfig)
set(CMAKE_C_STANDARD_INCLUDE_DIRECTORIES $ENV{SKEWFIELD_PREFIX}/include)
set(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES $ENV{SKEWFIELD_PREFIX}/include)

# A section for each function lets the linker leave out what is never called.
string(APPEND compile_flags " -ffunction-sections -fdata-sections")
set(CMAKE_C_FLAGS_INIT ${compile_flags})
set(CMAKE_CXX_FLAGS_INIT ${compile_flags})
string(APPEND link_flags " -Wl,--gc-sections -L$ENV{SKEWFIELD_PREFIX}/lib")
set(CMAKE_EXE_LINKER_FLAGS_INIT ${link_flags})
set(CMAKE_SHARED_LINKER_FLAGS_INIT ${link_flags})

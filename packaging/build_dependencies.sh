#!/usr/bin/env bash
# Builds the dependencies as static libraries, with only the parts that Skewfield calls.
# usage: build_dependencies.sh linux|windows|aarch64 SOURCES WORK, with SKEWFIELD_PREFIX set to where they go.
set -euo pipefail
here=$(realpath "$(dirname "$0")")
platform=$1 sources=$2 work=$3 prefix=$SKEWFIELD_PREFIX
mkdir -p "$work" "$prefix/include" "$prefix/lib"

# build NAME FOLDER OPTIONS...: does nothing if it was last built with these options.
build() {
  local name=$1 folder=$2 stamp=$work/$1.built
  shift 2
  [[ $(cat "$stamp" 2> /dev/null) == "$folder $*" ]] && return
  echo "Building $name for $platform"
  {
    cmake -S "$folder" -B "$work/$name" -G Ninja --toolchain "$here/toolchains/$platform.cmake" \
      -DCMAKE_BUILD_TYPE=Release -DCMAKE_{C,CXX}_FLAGS_RELEASE='-O2 -DNDEBUG' -DCMAKE_INSTALL_PREFIX="$prefix" \
      -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DBUILD_SHARED_LIBS=OFF -DBUILD_TESTING=OFF \
      -DCMAKE_{C,CXX}_COMPILER_LAUNCHER=ccache "$@" &&
      cmake --build "$work/$name" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" &&
      cmake --install "$work/$name"
  } > "$work/$name.log" 2>&1 || { tail -40 "$work/$name.log" >&2; exit 1; }
  echo "$folder $*" > "$stamp"
}

# plain NAME FOLDER SOURCES HEADERS [DEFINITIONS]
plain() { build "$1" "$here/plain_library" -DNAME="$1" -DFROM="$sources/$2" -DSOURCES="$3" -DHEADERS="$4" -DDEFINITIONS="${5-}"; }

# Libraries of headers alone are the same on every platform, so Debian's own are used.
borrow() {
  for path in "$@"; do
    mkdir -p "$(dirname "$prefix/$path")"
    [[ -e $prefix/$path ]] || cp -rL "/usr/$path" "$prefix/$path"
  done
}

runtime_libraries() {
  plain z zlib '[a-fh-z]*.c' 'zlib.h;zconf.h'
  plain zstd libzstd/lib 'common/*.c;compress/*.c;decompress/*.c' 'zstd.h;zstd_errors.h' ZSTD_DISABLE_ASM
  build fmt "$sources/fmtlib" -DFMT_{DOC,TEST}=OFF
  build highway "$sources/highway" -DHWY_ENABLE_{CONTRIB,EXAMPLES,TESTS}=OFF
  # Of its extras we use one header, and the rest are slow to build.
  install -CDm644 {"$sources/highway","$prefix/include"}/hwy/contrib/math/math-inl.h
  build tbb "$sources/onetbb" -DTBB_{TEST,STRICT,ENABLE_IPO}=OFF -DTBBMALLOC_BUILD=OFF -DTBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON
  borrow include/{CLI,eigen3,nlohmann} share/{cmake/CLI11,cmake/nlohmann_json,eigen3}
}

volume_libraries() {
  plain lz4 lz4/lib 'lz4.c;lz4hc.c' 'lz4.h;lz4hc.h'
  # As Debian patches it, it builds only if it makes a shared library too.
  build snappy "$sources/snappy" -DSNAPPY_BUILD_{TESTS,BENCHMARKS}=OFF -DBUILD_SHARED_LIBS=ON
  rm -f "$prefix"/lib/libsnappy.{so*,dll.a} "$prefix"/bin/libsnappy.dll
  # With MinGW it needs this flag to ask for the processor's features, and its own threads take the runtime's names.
  local flags='-O2 -DNDEBUG -mxsave'
  [[ $platform != windows ]] || flags+=$(printf ' -D%s=blosc_%s' pthread_{create,cond_{init,destroy,signal,broadcast,wait}}{,})
  build blosc "$sources/c-blosc" -DCMAKE_C_FLAGS_RELEASE="$flags" -DBUILD_{SHARED,TESTS,FUZZERS,BENCHMARKS}=OFF -DDEACTIVATE_SNAPPY=OFF \
    -DPREFER_EXTERNAL_{LZ4,ZLIB,ZSTD}=ON
  build imath "$sources/imath"
  borrow include/boost
  build openvdb "$sources/openvdb" -DOPENVDB_{BUILD_BINARIES,CORE_SHARED,USE_DELAYED_LOADING,ENABLE_RPATH}=OFF \
    -DUSE_{EXPLICIT_INSTANTIATION,PKGCONFIG,CCACHE}=OFF -DUSE_STATIC_DEPENDENCIES=ON \
    -DOPENVDB_DISABLE_BOOST_IMPLICIT_LINKING=OFF -DCMAKE_CXX_FLAGS_RELEASE='-O1 -DNDEBUG'
}

mesh_libraries() {
  build meshoptimizer "$sources/meshoptimizer"
  build pugixml "$sources/pugixml"
  build libzip "$sources/libzip" -DBUILD_{TOOLS,REGRESS,EXAMPLES,DOC}=OFF \
    -DENABLE_{COMMONCRYPTO,GNUTLS,MBEDTLS,OPENSSL,WINDOWS_CRYPTO,BZIP2,LZMA}=OFF
  build draco "$sources/draco" -DCMAKE_CXX_FLAGS_RELEASE='-O1 -DNDEBUG'
  borrow include/{nanoflann.hpp,stb,utf8.h,utf8,xxhash.h}
  # Debian takes Minizip out of Assimp's source, and its build looks for it there.
  mkdir -p "$sources/assimp/contrib/unzip"
  cp -u "$sources"/zlib/contrib/minizip/{crypt.h,ioapi.[ch],unzip.[ch]} "$sources/assimp/contrib/unzip"
  [[ -e $sources/assimp/contrib/unzip/crypt.c ]] || touch "$sources/assimp/contrib/unzip/crypt.c"
  # Its own pugixml is another release than ours, so it gets another namespace.
  build assimp "$sources/assimp" -DASSIMP_{BUILD_TESTS,BUILD_ASSIMP_TOOLS,BUILD_ZLIB,WARNINGS_AS_ERRORS}=OFF \
    -DASSIMP_NO_EXPORT=ON -DASSIMP_BUILD_ALL_IMPORTERS_BY_DEFAULT=OFF -DASSIMP_BUILD_{FBX,COLLADA}_IMPORTER=ON \
    -DCMAKE_CXX_FLAGS_RELEASE='-O1 -DNDEBUG -Dpugi=assimp_pugi'
  # Debian takes this out too, and the install asks for it.
  touch "$sources/embree/readme.pdf"
  # With MinGW its checked functions would need another library.
  local mingw=()
  [[ $platform != windows ]] || mingw=(-DCMAKE_PROJECT_INCLUDE="$here/embree_mingw.cmake" -DEMBREE_IGNORE_CMAKE_CXX_FLAGS=OFF
    -DFLAGS_SSE2='-msse2 -U_FORTIFY_SOURCE' -DTBB_DIR="$prefix/lib/cmake/TBB")
  # It picks among these as it starts. AVX2 needs AVX's eight-wide trees, and AVX-512 makes a fit no quicker.
  build embree "$sources/embree" -DEMBREE_STATIC_LIB=ON -DEMBREE_MAX_ISA=NONE -DEMBREE_ISA_{SSE2,AVX,AVX2}=ON \
    -DEMBREE_ISA_{SSE42,AVX512}=OFF -DEMBREE_TBB_ROOT="$prefix" "${mingw[@]}" \
    -DEMBREE_{TUTORIALS,ISPC_SUPPORT,RAY_PACKETS,FILTER_FUNCTION}=OFF \
    -DEMBREE_GEOMETRY_{QUAD,CURVE,SUBDIVISION,USER,INSTANCE,GRID,POINT}=OFF
  # Its package names a target for TBB that it does not load.
  sed -i '1{/TBB-targets/!i include(${CMAKE_CURRENT_LIST_DIR}/TBB-targets.cmake)
}' "$prefix"/lib/cmake/embree-*/tasking-targets.cmake
}

image_libraries() {
  plain lcms2 lcms2 'src/*.c' include/lcms2.h
  build lzma "$sources/xz-utils" -DCREATE_{XZ,LZMA}_SYMLINKS=OFF
  build jpeg "$sources/libjpeg-turbo" -DENABLE_SHARED=OFF -DWITH_TURBOJPEG=OFF -DCMAKE_INSTALL_LIBDIR:PATH=lib
  build png "$sources/libpng1.6" -DPNG_{SHARED,TESTS,EXECUTABLES}=OFF
  build webp "$sources/libwebp" -DWEBP_BUILD_{ANIM_UTILS,CWEBP,DWEBP,GIF2WEBP,IMG2WEBP,VWEBP,WEBPINFO,WEBPMUX,EXTRAS}=OFF
  build tiff "$sources/tiff" -Dtiff-{tools,tests,contrib,docs}=OFF -Dcxx=OFF
  build openexr "$sources/openexr" -DOPENEXR_{BUILD_TOOLS,INSTALL_TOOLS,INSTALL_EXAMPLES}=OFF
}

runtime_libraries
if [[ $platform == aarch64 ]]; then
  build googletest /usr/src/googletest
else
  volume_libraries
  mesh_libraries
  image_libraries
fi

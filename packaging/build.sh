#!/usr/bin/env bash
# Builds Skewfield and its dependencies for one platform, in build/package/: build.sh linux|windows|aarch64
# The first two leave an installed tree in build/package/PLATFORM/tree, and the last its tests in build/bin there.
set -euo pipefail
cd "$(dirname "$0")/.."
platform=$1 sources=$PWD/build/package/sources work=$PWD/build/package/$1
export SKEWFIELD_PREFIX=$work/prefix SKEWFIELD_TOOLCHAIN=$PWD/build/package/linux-toolchain

# CUDA 12.8 is the oldest that knows the newest cards, so it asks the least of a user's driver.
install_toolchain() {
  local packages=(gxx_impl_linux-64=12.4.0 sysroot_linux-64=2.28 cuda-nvcc-impl=12.8.93) stamp=$SKEWFIELD_TOOLCHAIN.packages
  [[ $(cat "$stamp" 2> /dev/null) == "${packages[*]}" ]] && return
  scripts/require_micromamba.sh
  micromamba create --yes --quiet --prefix "$SKEWFIELD_TOOLCHAIN" --override-channels --channel conda-forge "${packages[@]}"
  echo "${packages[*]}" > "$stamp"
}

case $platform in
  linux)
    install_toolchain
    system='-ldl -lrt -lm -pthread'
    # TBB's threads may outlive a host's dlclose.
    options=(-DSKEWFIELD_CUDA=ON -DCUDAToolkit_ROOT="$SKEWFIELD_TOOLCHAIN/targets/x86_64-linux"
      -DCMAKE_CUDA_COMPILER="$SKEWFIELD_TOOLCHAIN/bin/nvcc" -DCMAKE_SHARED_LINKER_FLAGS_RELEASE='-Wl,-z,nodelete,-z,defs') ;;
  windows) system=-lole32 options=(-DSKEWFIELD_CUDA=OFF) ;;
  aarch64) system=-pthread options=(-DSKEWFIELD_CUDA=OFF -DSKEWFIELD_RUNTIME_ONLY=ON -DSKEWFIELD_BUILD_TESTS=ON) ;;
  *) echo "unknown platform: $platform" >&2; exit 2 ;;
esac

packaging/fetch_sources.sh "$sources"
packaging/build_dependencies.sh "$platform" "$sources" "$work/dependencies"

# A static library does not say which others it needs, so each link is offered them all.
libraries=$(find "$SKEWFIELD_PREFIX/lib" -maxdepth 1 -name '*.a' ! -name '*_main.a' -printf '-l:%f\n' | sort | xargs)
cmake -S . -B "$work/build" -G Ninja --toolchain "$PWD/packaging/toolchains/$platform.cmake" --log-level=WARNING \
  -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_LIBDIR=lib -DSKEWFIELD_BUILD_{TESTS,BENCH}=OFF -DSKEWFIELD_STATIC_OPENVDB=ON \
  -DCMAKE_CXX_STANDARD_LIBRARIES="-Wl,--start-group $libraries -Wl,--end-group $system" "${options[@]}"
cmake --build "$work/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
[[ $platform == aarch64 ]] && exit

rm -rf "$work/tree"
cmake --install "$work/build" --prefix "$work/tree" --strip > /dev/null
# conda-forge's compiler points what it links at its own folder.
[[ $platform == windows ]] || patchelf --remove-rpath "$work/tree/bin/skewfield" "$work"/tree/lib/*.so.*.*.*

#!/usr/bin/env bash
# Builds Skewfield, fits the example mesh, bakes it to OpenVDB, and draws it as a picture and a page, into build/demo.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build
if [[ ! -f build/build.ninja ]]; then
  # Kernels are slow to compile, so they are built only for the card and the processor that are here.
  # A later use of the preset, as by the tests, adds the rest.
  cards=-DSKEWFIELD_CUDA=OFF
  nvidia-smi -L &> /dev/null && cards=-DCMAKE_CUDA_ARCHITECTURES=native
  unused=HWY_AVX3
  grep -qw avx512vl /proc/cpuinfo && unused=HWY_AVX2
  grep -qw avx2 /proc/cpuinfo && unused+='|HWY_SSE4'
  cmake --preset release -DSKEWFIELD_BUILD_TESTS=OFF -DSKEWFIELD_PRECOMPILE_HEADERS=ON "$cards" -DSKEWFIELD_WITHOUT_SIMD="$unused"
fi
cmake --build build --target skewfield skewfield-blender --parallel "$(nproc)"

skewfield=build/bin/skewfield
$skewfield fit example_scenes/armillary.ply -o build/demo/armillary.skf
$skewfield bake build/demo/armillary.skf -o build/demo/armillary.vdb --resolution 512 --overwrite
$skewfield render build/demo/armillary.skf -o build/demo/armillary.png
$skewfield render build/demo/armillary.skf -o build/demo/armillary.html

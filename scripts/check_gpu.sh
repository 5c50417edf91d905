#!/usr/bin/env bash
# For a machine with an NVIDIA card and nvcc: runs the conformance suite, the jobs and the benchmark on the card.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build test
cmake --preset release -DSKEWFIELD_CUDA=ON -DSKEWFIELD_BUILD_TESTS=ON
cmake --build build --parallel "$(nproc)"
# The tests skip without a usable card; this fails instead, and says why.
build/bin/skewfield fit example_scenes/armillary.ply -o build/demo/gpu.skf --device cuda
build/bin/skewfield eval build/demo/gpu.skf example_scenes/armillary.ply --device cpu
ctest --preset release --tests-regex '/Card$|^Fit'
build/bin/skewfield-bench

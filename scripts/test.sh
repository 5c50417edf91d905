#!/usr/bin/env bash
# Builds Skewfield and runs its tests. Takes a CMake preset; the default is release.
set -euo pipefail
cd "$(dirname "$0")/.."
preset=${1:-release}

scripts/install.sh build test hosts
cmake --preset "$preset" -DSKEWFIELD_BUILD_TESTS=ON
cmake --build --preset "$preset" --parallel "$(nproc)"
ctest --preset "$preset" --parallel "$(nproc)"

#!/usr/bin/env bash
# Builds Skewfield and runs its tests: scripts/test.sh [quick] [PRESET]. The default CMake preset is release.
# With `quick`, it runs a few minutes' worth that touch every kind, command and plugin.
set -euo pipefail
cd "$(dirname "$0")/.."
left_out='^python$'
if [[ ${1:-} == quick ]]; then
  shift
  left_out+='|Emulated|Reference/(SSE4|SCALAR|EMU128)|^Payloads|^FitMesh.A(Sphere|Size)'
  export PYTEST_ADDOPTS="-m quick ${PYTEST_ADDOPTS:-}"
  unset SKEWFIELD_TEST_DATA
fi
preset=${1:-release}

scripts/install.sh build test hosts
cmake --preset "$preset" -DSKEWFIELD_BUILD_TESTS=ON
cmake --build --preset "$preset" --parallel "$(nproc)"
status=0
ctest --preset "$preset" --parallel "$(nproc)" --exclude-regex "$left_out" || status=1
# pytest shares out its own tests, and lists those that it skipped.
ctest --preset "$preset" --verbose --tests-regex '^python$' || status=1
exit $status

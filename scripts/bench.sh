#!/usr/bin/env bash
# Runs one benchmark of bench/ beside its peers, such as: scripts/bench.sh against_drjit
set -euo pipefail
root=$(dirname "$0")/..

"$root/scripts/install.sh" build test bench
(cd "$root" && cmake --preset release > /dev/null &&
  cmake --build build --target skewfield skewfield_full skewfield-blender skewfield-bench skewfield-experiments > /dev/null)
"$root/build/venv/bin/python" -B "$root/bench/${1:-against_drjit}.py" "${@:2}"

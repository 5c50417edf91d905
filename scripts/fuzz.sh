#!/usr/bin/env bash
# Fuzzes each parser with libFuzzer and the sanitizers: scripts/fuzz.sh [SECONDS_EACH [TARGET...]]
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build fuzz
cmake --preset fuzz > /dev/null
cmake --build --preset fuzz --parallel "$(nproc)"
fuzzer=build-fuzz/bin/skewfield-fuzzer
targets=${*:2}
[[ -n $targets ]] || targets=$($fuzzer)
for target in $targets; do
  echo "Fuzzing $target"
  mkdir -p "build-fuzz/corpus/$target"
  SKEWFIELD_FUZZ_TARGET=$target $fuzzer "build-fuzz/corpus/$target" tests/fuzz/seeds -verbosity=0 -timeout=20 \
    -max_total_time="${1:-30}" -artifact_prefix="build-fuzz/$target-"
done

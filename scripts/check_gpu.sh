#!/usr/bin/env bash
# For a machine with an NVIDIA card and nvcc: runs the tests, a fit of each kind and the benchmark on the card, and
# leaves all that they print in one report. It goes on past a failure, and exits with 1 if there was one.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

work=build/gpu
report=build/gpu-report.txt
failed=()
mkdir -p "$work"
: > "$report"

# The report is for sending, so it leaves out where the checkout and the home folder are.
say() {
  local line
  while IFS= read -r line; do
    line=${line//"$PWD"/.}
    printf '%s\n' "${line//"$HOME"\//\~/}"
  done | tee -a "$report"
}

check() {
  local name=$1
  shift
  printf '\n== %s\n' "$name" | say
  "$@" 2>&1 | say && return
  failed+=("$name")
  return 1
}

describe() {
  git describe --always --dirty
  uname -srm
  grep -m 1 'model name' /proc/cpuinfo
  echo "$(nproc) cores"
  nvidia-smi --query-gpu=name,driver_version,compute_cap,memory.total --format=csv
}

build() {
  scripts/install.sh build test &&
    cmake --preset release -DSKEWFIELD_CUDA=ON -DSKEWFIELD_BUILD_TESTS=ON &&
    cmake --build build --parallel "$(nproc)" | tail -n 30
}

# With --device cuda, a card that fails is an error and not a reason to use the CPU.
fit_on_both() {
  local device status=0
  for device in cuda cpu; do
    build/bin/skewfield fit "$@" -o "$work/$device.skf" --device "$device" --json --progress none || status=1
  done
  return "$status"
}

check machine describe
if check build build; then
  awk 'BEGIN { print "x,y,value"; for (i = 0; i < 40000; i++) { x = rand(); y = rand(); print x "," y "," sin(9 * x * y) } }' \
    > "$work/table.csv"
  check conformance ctest --preset release --tests-regex '/Card$'
  for input in example_scenes/{armillary.ply,smoke.vdb,island.png,lighthouse}; do
    check "fit $input" fit_on_both "$input"
  done
  check "fit a table" fit_on_both "$work/table.csv" --dimensions 2
  check benchmark build/bin/skewfield-bench --benchmark_filter='(train|evaluate)/(reference|grid)'
fi

printf '\n== result\n' | say
if ((${#failed[@]} > 0)); then printf 'failed: %s\n' "${failed[@]}"; else echo 'all passed'; fi | say
echo "The report is $report."
((${#failed[@]} == 0))

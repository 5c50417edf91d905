#!/usr/bin/env bash
# The run.sh of the kit that check_gpu.sh packs. It runs the conformance suite, a fit of each kind on the card and on the
# CPU, the paper's experiments and the benchmarks, and leaves all that they print in report.txt, beside itself or in
# $OUT. It goes on past a failure, and exits with 1 if there was one. With arguments, it runs one of the kit's programs.
set -uo pipefail
here=$(cd "$(dirname "$0")" && pwd)
report=${OUT:-$here}/report.txt
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# A machine for numerical work has Python more often than it has xz.
python3 -m tarfile -e "$here/kit.tar.xz" "$work" || exit
export PATH=$work/bin:$PATH LD_LIBRARY_PATH=$work/lib:${LD_LIBRARY_PATH:-} KIT_DATA=$work/data
if (($#)); then
  "$@"
  exit
fi
cd "$work" || exit
failed=()
: > "$report"

# The report is for sending, so it leaves out where the home folder is.
say() {
  local line
  while IFS= read -r line; do printf '%s\n' "${line//"$HOME"\//\~/}"; done | tee -a "$report"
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
  cat version
  uname -srm
  grep -m 1 'model name' /proc/cpuinfo
  echo "$(nproc) cores"
  nvidia-smi --query-gpu=name,driver_version,compute_cap,memory.total --format=csv
}

# With --device cuda, a card that fails is an error and not a reason to use the CPU.
fit_on_both() {
  local device status=0
  for device in cuda cpu; do
    rm -f "$device.skf"
    timeout 90 skewfield fit "$@" -o "$device.skf" --device "$device" --json --progress none || status=1
  done
  return "$status"
}

check_the_card() {
  local conformance=(skewfield-backend-tests '--gtest_filter=*Card*' --gtest_brief=1)
  check conformance timeout 120 "${conformance[@]}"
  if command -v compute-sanitizer > /dev/null; then
    for tool in memcheck racecheck; do
      check "$tool" timeout 120 compute-sanitizer --tool "$tool" --error-exitcode 1 "${conformance[@]}"
    done
  else
    echo "There is no compute-sanitizer here, so it was not run." | say
  fi

  awk 'BEGIN { print "x,y,value"; for (i = 0; i < 40000; i++) { x = rand(); y = rand(); print x "," y "," sin(9 * x * y) } }' \
    > table.csv
  check "fit splines" fit_on_both data/armillary.ply --storage field
  check "fit a learned coder" fit_on_both data/smoke.vdb --effort small
  check "fit a neural density" fit_on_both data/smoke.vdb --grid density --basis linear --look 40
  check "fit a neural image" fit_on_both data/island.png --storage field --psnr 34
  check "fit photos" fit_on_both data/lighthouse --quality draft
  check "fit a table" fit_on_both table.csv --dimensions 2

  check "the paper's image: lattice, dB, seconds" skewfield-paper cuda image data/island.png
  check "the paper's rendering: samples per ray, lattice, seconds" skewfield-paper cuda rays
  check "the reference network" skewfield-bench '--benchmark_filter=^(cuda/)?(train|evaluate)/(reference|grid|batch)'
  if python3 -c 'import torch' 2> /dev/null; then
    check "the same in PyTorch" python3 against_torch.py cuda
  else
    echo "There is no PyTorch here, so its baseline was not run." | say
  fi
}

check machine describe && check_the_card
printf '\n== result\n' | say
if ((${#failed[@]} > 0)); then printf 'failed: %s\n' "${failed[@]}"; else echo 'all passed'; fi | say
echo "The report is $report."
((${#failed[@]} == 0))

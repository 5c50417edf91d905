#!/usr/bin/env bash
# Checks the CUDA back end on an NVIDIA card. It builds with nvcc, packs a kit into build/gpu-kit, and runs that.
# With `kit` it only packs, for a Linux machine that has a card but no network, no compiler and none of our
# dependencies. Copy the folder there, and run: bash gpu-kit/run.sh
set -euo pipefail
cd "$(dirname "$0")/.."

kit=build/gpu-kit
programs=(skewfield skewfield-bench skewfield-backend-tests skewfield-paper)
most_bytes=45000000

scripts/install.sh build test
cmake --preset release -DSKEWFIELD_CUDA=ON -DSKEWFIELD_BUILD_TESTS=ON > /dev/null
cmake --build build --target "${programs[@]}"

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p "$kit" "$stage"/{bin,lib,data}
for name in "${programs[@]}"; do
  program=$(find build/bin build/tests -type f -name "$name" -print -quit)
  strip -o "$stage/bin/$name" "$program"
  # The C and C++ runtimes are the other machine's own, since its driver needs them.
  ldd "$program" | awk '$3 ~ /^\// && $1 !~ /^lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so/ { print $3 }' |
    xargs -r cp -Lnt "$stage/lib"
done
cp -r example_scenes/{armillary.ply,smoke.vdb,island.png,lighthouse} "$stage/data"
cp bench/against_torch.py "$stage"
git describe --always --dirty > "$stage/version"
tar -C "$stage" -c . | xz -3 -T0 > "$kit/kit.tar.xz"
cp scripts/run_gpu_kit.sh "$kit/run.sh"

bytes=$(stat -c %s "$kit/kit.tar.xz")
echo "The kit is $kit, of $((bytes / 1000000)) MB."
((bytes < most_bytes)) || { echo "That is over its limit of $((most_bytes / 1000000)) MB." >&2; exit 1; }
[[ ${1:-} == kit ]] || bash "$kit/run.sh"

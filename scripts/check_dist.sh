#!/usr/bin/env bash
# Proves the packages in dist/ away from the checkout: scripts/check_dist.sh [linux] [windows] [blender] [aarch64]
# "linux" makes a bare Debian root, and so runs as root. "windows" runs under Wine and needs micromamba.
# "aarch64" runs under qemu.
set -euo pipefail
cd "$(dirname "$0")/.."
(($#)) || set -- linux windows blender aarch64

[[ " $* " != *" windows "* ]] || scripts/require_micromamba.sh
scripts/install.sh package proof test hosts
for proof in "$@"; do
  case $proof in
    linux | windows | blender)
      as_root=(env)
      [[ $proof != linux ]] || ((EUID == 0)) || as_root=(sudo env)
      "${as_root[@]}" /usr/bin/python3 -B -m pytest -q -p no:cacheprovider --confcutdir=tests \
        -c pyproject.toml -o pythonpath=tests/support "tests/dist/prove_$proof"*.py
      ;;
    aarch64)
      packaging/build.sh aarch64
      ctest --test-dir build/package/aarch64/build --parallel "$(nproc)" --output-on-failure
      ;;
    *) echo "unknown proof: $proof" >&2; exit 2 ;;
  esac
  echo "ok: $proof"
done

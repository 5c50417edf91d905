#!/usr/bin/env bash
# Builds the packages that need no compiler into dist/, on Debian 12: scripts/package.sh [linux] [windows]
# The Linux ones need micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."
(($#)) || set -- linux windows

for platform in "$@"; do
  [[ $platform =~ ^(linux|windows)$ ]] || { echo "usage: $0 [linux] [windows]" >&2; exit 2; }
done
scripts/install.sh package
for platform in "$@"; do
  packaging/build.sh "$platform"
  build/venv/bin/python -B packaging/assemble.py "$platform" build/package dist
done

#!/usr/bin/env bash
# Tests the add-on in the newest bpy, which needs a later Python than Debian's. It needs micromamba and a finished build,
# and works in build/bpy-newest.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/require_micromamba.sh

prefix=$PWD/build/bpy-newest
[[ -d $prefix ]] || micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge python=3.13 pip
"$prefix/bin/pip" install --quiet --disable-pip-version-check --root-user-action ignore --upgrade bpy
SKEWFIELD=$PWD/build/bin/skewfield SKEWFIELD_BPY=$prefix/bin/python PYTHONPATH=tests/support \
  /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/plugin/blender -k newest

#!/usr/bin/env bash
# Builds the USD plugin against conda-forge's USD, and tests it and `bake -o OUT.usda` there. It needs micromamba, and
# works in build/usd. Its arguments are pytest's.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/require_micromamba.sh

here=$PWD/build/usd
# Debian's Mesa garbles Storm's pictures.
packages=('openusd=25.11' mesalib cxx-compiler cmake ninja pyside6 pyopengl)
if [[ $(cat "$here/env.packages" 2> /dev/null) != "${packages[*]}" ]]; then
  micromamba create --yes --quiet --prefix "$here/env" --override-channels --channel conda-forge "${packages[@]}"
  echo "${packages[*]}" > "$here/env.packages"
fi
inside() { micromamba run --prefix "$here/env" "$@"; }

scripts/install.sh build test hosts
[[ -f build/build.ninja ]] || cmake --preset release
cmake --build build --parallel "$(nproc)"
cmake --install build --prefix "$here/skewfield" > /dev/null
inside cmake -S "$here/skewfield/share/skewfield/usd" -B "$here/build" -G Ninja -DCMAKE_CXX_FLAGS="-Wall -Wextra" \
  -DCMAKE_PREFIX_PATH="$here/env;$here/skewfield" -DCMAKE_INSTALL_PREFIX="$here/plugin" > /dev/null
inside cmake --build "$here/build" --target install

SKEWFIELD=$PWD/build/bin/skewfield SKEWFIELD_USD=$here PYTHONPATH=tests/support \
  /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/plugin/usd "$@"

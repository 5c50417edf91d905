#!/usr/bin/env bash
# Builds and tests Skewfield with conda-forge's compiler and libraries: OpenVDB 13, Embree 4 and fmt 11 or later.
# It needs micromamba, and works in build/conda. With `compile` it only checks the syntax of the files that use them.
set -euo pipefail
cd "$(dirname "$0")/.."
[[ ${1:-test} =~ ^(test|compile)$ ]] || { echo "usage: $0 [test|compile]" >&2; exit 2; }
scripts/require_micromamba.sh

prefix=$PWD/build/conda/env folder=build/conda/build
packages=('openvdb=13' 'embree=4' 'fmt>=11' c-compiler cxx-compiler cmake ninja pkg-config assimp blosc cli11 draco eigen
  gmock gtest imath lcms2 libboost-devel libhwy libjpeg-turbo libpng libtiff libwebp-base libzip meshoptimizer
  nanoflann nlohmann_json openexr pugixml rapidcheck tbb-devel utfcpp xxhash zlib zstd)
if [[ $(cat "$prefix.packages" 2> /dev/null) != "${packages[*]}" ]]; then
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "${packages[@]}"
  echo "${packages[*]}" > "$prefix.packages"
fi
inside() { micromamba run --prefix "$prefix" "$@"; }

# The tests in Python read what this build writes with the system's own, older OpenVDB.
inside cmake -S . -B $folder -G Ninja -DCMAKE_PREFIX_PATH="$prefix" -DSKEWFIELD_CUDA=OFF -DSKEWFIELD_BUILD_BENCH=OFF \
  -DSKEWFIELD_PYTHON=/usr/bin/python3 > /dev/null
if [[ ${1:-test} == compile ]]; then
  inside ninja -C $folder -t commands skewfield skewfield_openvdb | grep -E ' -o (io|geometry|plugin|core)/' |
    sed -n 's/ -MD .* -c / -fsyntax-only /p' |
    (cd $folder && xargs -d '\n' -n 1 -P "$(nproc)" bash -c)
  exit
fi
scripts/install.sh test
inside cmake --build $folder --parallel "$(nproc)"
"$prefix/bin/ctest" --test-dir $folder --output-on-failure --parallel "$(nproc)"

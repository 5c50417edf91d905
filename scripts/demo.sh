#!/usr/bin/env bash
# Builds Skewfield, fits the example mesh, bakes it to OpenVDB, and draws it as a picture and a page, into build/demo.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build
[[ -f build/build.ninja ]] || cmake --preset release -DSKEWFIELD_BUILD_TESTS=OFF
cmake --build build --target skewfield skewfield-blender --parallel "$(nproc)"

skewfield=build/bin/skewfield
$skewfield fit example_scenes/armillary.ply -o build/demo/armillary.skf
$skewfield bake build/demo/armillary.skf -o build/demo/armillary.vdb --resolution 512 --overwrite
$skewfield render build/demo/armillary.skf -o build/demo/armillary.png
$skewfield render build/demo/armillary.skf -o build/demo/armillary.html

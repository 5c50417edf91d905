#!/usr/bin/env bash
# Runs the main job outside the checkout, by each way of getting Skewfield: deb, clone, fetch and pip, or those named.
# "deb" installs the package on this machine and removes it again. The others build what is committed.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$root/example_scenes/armillary.ply" .
as_root=(env)
((EUID == 0)) || as_root=(sudo)

main_job() {
  "$1" fit armillary.ply -o a.skf --quality draft
  "$1" bake a.skf -o a.vdb
}

examples() {
  cmake -S "$root/examples" -B "$1" -G Ninja "${@:2}" > /dev/null
  cmake --build "$1" --target collide fit_and_bake --parallel "$(nproc)" > /dev/null
  "$1/fit_and_bake" armillary.ply b.skf b.vdb
  "$1/collide" b.skf
}

(($#)) || set -- deb clone fetch pip
for way in "$@"; do
  case $way in
    deb)
      cmake --build "$root/build" --parallel "$(nproc)" > /dev/null
      cpack --config "$root/build/CPackConfig.cmake" -B "$scratch"
      "${as_root[@]}" apt-get install -y -qq ./skewfield_*.deb
      main_job /usr/bin/skewfield
      examples installed
      "${as_root[@]}" apt-get remove -y -qq skewfield
      ;;
    clone)
      git clone -q "file://$root" clone
      clone/scripts/demo.sh
      main_job clone/build/bin/skewfield
      ;;
    fetch) examples fetched -DSKEWFIELD_GIT_URL="file://$root" ;;
    pip)
      /usr/bin/python3 -m venv environment
      environment/bin/pip install --quiet "git+file://$root"
      main_job environment/bin/skewfield
      environment/bin/python -c 'import skewfield; print(skewfield.open("a.skf").evaluate([(0, 0, 0)]))'
      ;;
    *) echo "unknown way: $way" >&2; exit 2 ;;
  esac
  echo "ok: $way"
done

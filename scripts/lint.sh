#!/usr/bin/env bash
# Checks format and style. Warnings are errors.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh build test lint
tracked() { git ls-files -z --cached --others --exclude-standard "$@"; }
tracked '*.cpp' '*.hpp' '*.cu' '*.cuh' '*.h' '*.c' | xargs -0 clang-format --dry-run --Werror
build/venv/bin/ruff format --check --quiet
build/venv/bin/ruff check --quiet
# The Python package and the add-on are both called skewfield, so they are checked apart.
package_users=(bench/simulator.py examples/drop_marbles.py examples/peg_in_hole.py)
tracked '*.py' ':!tests' ':!python' "${package_users[@]/#/:!}" | xargs -0 build/venv/bin/mypy
tracked 'python/*.py' bench/common.py "${package_users[@]}" | xargs -0 build/venv/bin/mypy
# Most of clang-tidy's time goes on headers, so it takes a folder at a time, from a unity build of its own.
cmake -S . -B build/tidy -G Ninja -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DSKEWFIELD_UNITY_BUILD=ON > /dev/null
# Each unit that the build compiles, and then the few files that this configuration leaves out.
{
  sed -n 's/^ *"file": "\(.*\.c\(xx\|pp\)\?\)",\?$/\1/p' build/tidy/compile_commands.json | sort -u
  printf '%s\n' cuda/absent.cpp tests/fuzz/fuzzer.cpp
} | xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build/tidy --config-file=.clang-tidy --extra-arg="-I$PWD" --quiet \
  2> >(grep -v ' generated\.$' >&2)

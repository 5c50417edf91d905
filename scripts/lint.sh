#!/usr/bin/env bash
# Checks format and style in a tree that scripts/test.sh has configured. Warnings are errors.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install.sh lint
tracked() { git ls-files -z --cached --others --exclude-standard "$@"; }
tracked '*.cpp' '*.hpp' '*.cu' '*.cuh' '*.h' '*.c' | xargs -0 clang-format --dry-run --Werror
build/venv/bin/ruff format --check --quiet
build/venv/bin/ruff check --quiet
tracked '*.py' ':!tests' | xargs -0 build/venv/bin/mypy
tracked '*.cpp' '*.c' | xargs -0 -n 1 -P "$(nproc)" clang-tidy -p build --quiet 2> >(grep -v ' generated\.$' >&2)

#!/usr/bin/env bash
# Runs the tests under sanitizers: scripts/sanitize.sh address|thread [CTEST_ARGUMENT...]
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$PWD/build-${1:-}

# ThreadSanitizer cannot see the synchronisation inside a TBB that was built without it.
build_tbb() (
  mkdir -p "$folder/tbb/lists/partial"
  cd "$folder/tbb"
  echo "deb-src http://deb.debian.org/debian $(. /etc/os-release && echo "$VERSION_CODENAME") main" > source.list
  apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/source.list" -o Dir::Etc::SourceParts=- -o "Dir::State::Lists=$PWD/lists"
    -o "Dir::Cache=$PWD")
  "${apt[@]}" update
  "${apt[@]}" source onetbb
  cmake -S onetbb-*/ -B build -G Ninja -DTBB_SANITIZE=thread -DTBB_TEST=OFF -DTBB_STRICT=OFF > /dev/null
  cmake --build build --target tbb
  mkdir lib && cp -a build/*/libtbb.so* lib
)

scripts/install.sh build test
case ${1:-} in
  address) flags="-fsanitize=address,undefined -fno-sanitize-recover=all" ;;
  thread)
    flags=-fsanitize=thread
    [[ -d $folder/tbb/lib ]] || build_tbb
    export LD_LIBRARY_PATH=$folder/tbb/lib
    export TSAN_OPTIONS="halt_on_error=1 ignore_noninstrumented_modules=1 suppressions='$PWD/tests/thread_sanitizer.supp'"
    ;;
  *) echo "say address or thread" >&2; exit 2 ;;
esac
cmake -S . -B "$folder" -G Ninja -DCMAKE_CXX_FLAGS="$flags" -DCMAKE_CXX_FLAGS_RELEASE="-O1 -g1" -DSKEWFIELD_CUDA=OFF \
  -DSKEWFIELD_BUILD_BENCH=OFF -DSKEWFIELD_TEST_SECONDS=0 > /dev/null
cmake --build "$folder" --parallel "$(nproc)" --target skewfield skewfield-{backend,unit,job,nanovdb,public}-tests
# Python cannot load a sanitized library, so every command goes to the program.
export SKEWFIELD_TEST_SANITIZED=1
# The emulator is always under AddressSanitizer, and the others load our code into programs that are not ours.
export PYTEST_ADDOPTS="--ignore=tests/python --ignore=tests/packages --ignore=tests/plugin/blender \
  --ignore=tests/plugin/slurm --ignore=tests/test_tutorial.py ${PYTEST_ADDOPTS:-}"
ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure -E '[Ee]mulated' "${@:2}"

#!/usr/bin/env bash
# Installs the Debian packages that are missing for the named groups: build, test, hosts, lint, bench, fuzz,
# package, proof.
# The lint, bench and package groups also fill a Python environment in build/venv, and hosts one each in build/bpy,
# build/mujoco and build/viewers.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=()
wheels=()
wants_hosts=0
for group in "$@"; do
  case $group in
    build) packages+=(g++ cmake ninja-build ccache pkg-config libassimp-dev libbenchmark-dev libblosc-dev
      libboost-iostreams-dev libcli11-dev libdraco-dev libeigen3-dev libembree-dev libfmt-dev libhwy-dev libimath-dev
      libjpeg-dev liblcms2-dev libmeshoptimizer-dev libnanoflann-dev libnanovdb-dev libopenexr-dev libopenvdb-dev libpng-dev
      libpugixml-dev libstb-dev libtbb-dev libtiff-dev libutfcpp-dev libwebp-dev libxxhash-dev libzip-dev
      libzstd-dev nlohmann-json3-dev zlib1g-dev) ;;
    test) packages+=(colmap ffmpeg libboost-context-dev libgmock-dev libgtest-dev librapidcheck-dev openimageio-tools
      python3-filelock python3-numpy python3-openvdb python3-pil python3-pytest python3-pytest-timeout
      python3-pytest-xdist python3-scipy dpkg-dev file) ;;
    hosts) packages+=(blender chromium glslang-tools libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri libsm6 libxi6 libxkbcommon0 munge python3-torch python3-venv slurm-wlm xauth xvfb)
      wants_hosts=1 ;;
    lint) packages+=(clang-format clang-tidy git python3-numpy python3-venv); wheels+=(ruff==0.14.0 mypy==1.18.2 types-houdini==21.0.512.3) ;;
    bench) packages+=(blender draco libavif-bin libllvm19 libopengl0 openimageio-tools python3-matplotlib python3-numpy python3-openvdb
      python3-pil python3-venv python3-zfpy time)
      wheels+=(drjit h5py hdf5plugin libigl pymeshlab) ;;
    fuzz) packages+=(clang libclang-rt-dev) ;;
    package) packages+=(ca-certificates ccache cmake dpkg-dev g++-mingw-w64-x86-64-posix libboost1.74-dev libcli11-dev
      libeigen3-dev libnanoflann-dev libstb-dev libutfcpp-dev libxxhash-dev nasm ninja-build nlohmann-json3-dev patchelf pkg-config
      python3-venv xz-utils)
      wheels+=(pip==25.2 scikit-build-core==0.11.6 wheel==0.45.1) ;;
    proof) packages+=(binutils debootstrap g++-aarch64-linux-gnu googletest hyperfine libtiff-tools qemu-user-static unzip wine wine64) ;;
    *) echo "unknown group: $group" >&2; exit 2 ;;
  esac
done

if ! command -v dpkg-query > /dev/null; then
  echo "This is not Debian; install the equivalents of: ${packages[*]}" >&2
else
  missing=()
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${Status}' "$package" 2> /dev/null) == *"ok installed"* ]] || missing+=("$package")
  done
  if ((${#missing[@]})); then
    echo "Installing ${missing[*]}"
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
  fi
fi

if ((${#wheels[@]})); then
  [[ -x build/venv/bin/pip ]] || /usr/bin/python3 -m venv --system-site-packages build/venv
  build/venv/bin/pip install --quiet --disable-pip-version-check "${wheels[@]}"
fi

if ((wants_hosts)) && ! compgen -G 'build/bpy/lib/*/site-packages/bpy' > /dev/null; then
  /usr/bin/python3 -m venv build/bpy
  if ! build/bpy/bin/pip install --quiet --disable-pip-version-check bpy; then
    echo "No bpy suits this Python, so the add-on will be tested in Debian's Blender alone" >&2
    rm -rf build/bpy
  fi
fi

if ((wants_hosts)) && ! compgen -G 'build/mujoco/lib/*/site-packages/mujoco' > /dev/null; then
  /usr/bin/python3 -m venv build/mujoco
  build/mujoco/bin/pip install --quiet --disable-pip-version-check mujoco==4.2.0 pillow
fi

if ((wants_hosts)) && ! compgen -G 'build/viewers/lib/*/site-packages/playwright' > /dev/null; then
  /usr/bin/python3 -m venv build/viewers
  build/viewers/bin/pip install --quiet --disable-pip-version-check --target build/viewers/lib/python/site-packages \
    moderngl==5.12.0 playwright==1.55.0 pyktx2==0.2.0
fi

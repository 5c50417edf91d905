#!/usr/bin/env bash
# Unpacks the packages of sources.txt into the folder given. apt checks their signatures, and keeps its lists in that
# folder, so the machine's own settings stay as they are.
set -euo pipefail
list=$(realpath "$(dirname "$0")/sources.txt")
mkdir -p "$1/apt/lists/partial"
cd "$1"
apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/apt/sources.list" -o Dir::Etc::SourceParts=- -o "Dir::Cache=$PWD/apt"
  -o "Dir::State::Lists=$PWD/apt/lists" -o "APT::Sandbox::User=$(id -un)")

# shellcheck disable=SC2016
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Release: bookworm' 'Label: Debian' | sed -n 1p)
[[ $mirror ]] || { echo "The packages are built on Debian 12, and apt knows no mirror of it" >&2; exit 1; }
echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror bookworm main" > apt/sources.list

updated=0
while read -r name release form _; do
  [[ $name == \#* || -d $name ]] && continue
  ((updated++)) || "${apt[@]}" update
  echo "Fetching $name $release"
  rm -rf unpacking
  mkdir unpacking
  if [[ $form == patched ]]; then
    (cd unpacking && "${apt[@]}" source --only-source "$name" > /dev/null)
  else
    (cd unpacking && "${apt[@]}" source --only-source --tar-only "$name" && tar xf ./*.orig.tar.*)
  fi
  compgen -G "unpacking/${name}_${release}[.+~]*.tar.*" > /dev/null ||
    { echo "Debian no longer has $name $release; update $list" >&2; exit 1; }
  mv unpacking/*/ "$name"
done < "$list"
rm -rf unpacking

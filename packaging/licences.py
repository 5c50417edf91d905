"""Gathers the licence of everything that is linked into a package."""

import json
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
# Libraries of headers alone, from Debian's binary packages.
BORROWED = [
    "libboost1.74-dev",
    "libcli11-dev",
    "libeigen3-dev",
    "libnanoflann-dev",
    "libstb-dev",
    "libutfcpp-dev",
    "libxxhash-dev",
    "nlohmann-json3-dev",
]
MINGW_RUNTIME = ["gcc-mingw-w64-base", "mingw-w64-common"]
# Debian's copyright files only refer to these.
COMMON_TEXTS = ["Apache-2.0", "GPL-3", "MPL-2.0"]
PREFACE = """Skewfield is under the Apache-2.0 licence. Its program and libraries hold parts of the works below, each
under the licence in the folder of its name. Their source is unchanged but for Debian's patches, and Debian 12 or
conda-forge has it under that name and version. OpenVDB and Eigen are under MPL-2.0. GCC's libraries come with its
runtime exception.

This software is based in part on the work of the Independent JPEG Group.

"""


@dataclass
class Work:
    name: str
    version: str
    files: list[Path]


def built_works(sources: Path) -> Iterator[Work]:
    for line in (HERE / "sources.txt").read_text().splitlines():
        if not line.startswith("#"):
            name, version, _, *files = line.split()
            yield Work(name, version, [sources / name / file for file in files])


def debian_work(package: str) -> Work:
    version = subprocess.check_output(["dpkg-query", "-W", "-f", "${Version}", package], text=True)
    return Work(package, version, [Path("/usr/share/doc", package, "copyright")])


def conda_work(toolchain: Path, package: str) -> Work:
    record = json.loads(next((toolchain / "conda-meta").glob(f"{package}-[0-9]*.json")).read_text())
    folder = Path(record["link"]["source"], "info/licenses")
    return Work(package, record["version"], sorted(path for path in folder.rglob("*") if path.is_file()))


def write_licences(platform: str, work: Path, folder: Path) -> None:
    works = [*built_works(work / "sources"), *map(debian_work, BORROWED)]
    if platform == "linux":
        toolchain = work / "linux-toolchain"
        works += [conda_work(toolchain, package) for package in ("cuda-cudart-static_linux-64", "cuda-cccl_linux-64")]
        works.append(Work("gcc", "12", [toolchain / "share/licenses/libstdc++/RUNTIME.LIBRARY.EXCEPTION"]))
    else:
        works += map(debian_work, MINGW_RUNTIME)
    works.append(Work("texts", "that the others name", [Path("/usr/share/common-licenses", n) for n in COMMON_TEXTS]))
    for each in works:
        if not each.files:
            raise SystemExit(f"{each.name} has no licence file")
        (folder / each.name).mkdir(parents=True)
        for file in each.files:
            shutil.copyfile(file, folder / each.name / file.name)
    shutil.copyfile(HERE.parent / "LICENSE", folder / "LICENSE")
    (folder / "README.txt").write_text(PREFACE + "".join(f"{each.name} {each.version}\n" for each in works))

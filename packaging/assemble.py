"""Makes a platform's archive, wheel and Blender add-on from its installed tree: assemble.py PLATFORM WORK OUT"""

import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

from licences import write_licences

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = ROOT / "plugin/blender/skewfield/blender_manifest.toml"


@dataclass
class Platform:
    program: str
    library: str
    wheel_tag: str
    blender_tag: str


PLATFORMS = {
    "linux": Platform("bin/skewfield", "lib/libskewfield.so", "manylinux_2_28_x86_64", "linux-x64"),
    "windows": Platform("bin/skewfield.exe", "bin/libskewfield.dll", "win_amd64", "windows-x64"),
}


def python(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def copy_into(file: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(file, folder / file.name)


def write_archive(tree: Path, out: Path, as_zip: bool) -> None:
    if as_zip:
        shutil.make_archive(str(out / tree.name), "zip", tree.parent, tree.name)
        return
    with tarfile.open(out / f"{tree.name}.tar.gz", "w:gz") as archive:
        archive.add(tree, tree.name, filter=without_owner)


def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def write_wheel(tree: Path, licences: Path, platform: Platform, scratch: Path, out: Path) -> None:
    """pyproject.toml gives the Python files and the metadata, and the tree gives the binaries."""
    python("pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation", "-Cwheel.cmake=false", "-w", scratch, ROOT)
    python("wheel", "unpack", "--dest", scratch / "wheel", *scratch.glob("*.whl"))
    (content,) = (scratch / "wheel").iterdir()
    facts = content / f"{content.name}.dist-info"
    copy_into(tree / platform.library, content / "skewfield")
    copy_into(tree / platform.program, content / f"{content.name}.data/scripts")
    shutil.copytree(licences, facts / "licenses", dirs_exist_ok=True)
    (facts / "WHEEL").write_text(
        f"Wheel-Version: 1.0\nGenerator: skewfield\nRoot-Is-Purelib: false\nTag: py3-none-{platform.wheel_tag}\n"
    )
    python("wheel", "pack", "--dest-dir", out, content)


def write_addon(tree: Path, licences: Path, platform: Platform, scratch: Path, stem: Path) -> None:
    shutil.unpack_archive(tree / "share/skewfield/skewfield-blender.zip", scratch / "addon")
    addon = scratch / "addon/skewfield"
    copy_into(tree / platform.program, addon / "bin")
    shutil.copytree(licences, addon / "licences")
    (addon / MANIFEST.name).write_text(f'platforms = ["{platform.blender_tag}"]\n{MANIFEST.read_text()}')
    shutil.make_archive(str(stem), "zip", addon.parent, addon.name)


def assemble(system: str, work: Path, out: Path, scratch: Path) -> None:
    suffix = f"{tomllib.loads(MANIFEST.read_text())['version']}-{system}-x86_64"
    tree = shutil.copytree(work / system / "tree", scratch / f"skewfield-{suffix}", symlinks=True)
    licences = tree / "share/doc/skewfield/licences"
    write_licences(system, work, licences)
    out.mkdir(parents=True, exist_ok=True)
    write_archive(tree, out, as_zip=system == "windows")
    write_wheel(tree, licences, PLATFORMS[system], scratch, out)
    write_addon(tree, licences, PLATFORMS[system], scratch, out / f"skewfield-blender-{suffix}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        assemble(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve(), Path(folder))

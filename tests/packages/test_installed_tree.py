"""What `cmake --install` and CPack make, used from outside the checkout."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import BUILD, TESTS
from sharing import shared

BOX = TESTS / "frozen/box_simplex_v1.skf"


def call(*command, **variables):
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False, env=os.environ | variables
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@shared
def prefix(folder):
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


def library(prefix, name):
    return next(prefix.rglob(f"lib{name}.so"))


def run_c_example(prefix, name, *arguments):
    folder = library(prefix, "skewfield").parent
    flags = call("pkg-config", "--cflags", "--libs", "skewfield-runtime", PKG_CONFIG_PATH=str(folder / "pkgconfig"))
    source = prefix / "share/doc/skewfield/examples" / name
    call("cc", "-O2", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", source, *shlex.split(flags), "-lm")
    return re.findall(r"\d+(?:\.\d+)?", call("./a.out", *arguments, LD_LIBRARY_PATH=str(folder)))


def test_the_c_example_path_traces_a_field_within_its_bounds(prefix):
    queries, overs = run_c_example(prefix, "path_trace.c", TESTS / "frozen/density_v2.skf", "a.pgm")
    assert (int(queries) > 100_000, overs) == (True, "0")
    picture = np.asarray(Image.open("a.pgm"), float)
    assert picture[:3, :3].std() == 0
    # The sun is high and to the left.
    assert picture[50:80, 50:80].mean() > picture[120:150, 120:150].mean() + 10


def test_the_c_example_builds_with_pkg_config_and_collides(prefix):
    hits, balls, resting, depth = run_c_example(prefix, "collide.c", BOX)
    assert hits == balls
    assert int(resting) > 0.8 * int(balls)
    assert float(depth) < 0.2


def test_a_cmake_project_finds_the_package_and_runs_the_main_job(prefix):
    call("cmake", "-S", prefix / "share/doc/skewfield/examples", "-B", "b", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "b")
    call("b/fit_and_bake", TESTS / "fuzz/seeds/box.obj", "a.skf", "a.vdb")
    assert "level set" in call(prefix / "bin/skewfield", "info", "a.vdb")


def test_the_libraries_export_the_header_and_no_more(prefix):
    declared = re.findall(r"SKF_API [^(]*?(skf_\w+)\(", (prefix / "include/skewfield.h").read_text())
    for name, wanted in (("skewfield", declared), ("skewfield-runtime", declared[: declared.index("skf_fit")])):
        symbols = call("nm", "-D", "--defined-only", "--without-symbol-versions", "-j", library(prefix, name)).split()
        assert set(symbols) - {"SKEWFIELD_0"} == set(wanted)


QUERIES_V1 = ["open", "open_memory", "close", "last_error", "version"]
QUERIES_V1 += ["bounds", "channel_count", "channel_name", "evaluate", "evaluate_float"]
JOBS_V1 = ["bake", "fit", "report_free", "report_json", "report_text", "run"]


@pytest.mark.parametrize(("name", "calls"), [("skewfield", QUERIES_V1 + JOBS_V1), ("skewfield-runtime", QUERIES_V1)])
def test_a_library_keeps_the_name_and_symbols_of_its_release(prefix, name, calls):
    assert f"[lib{name}.so.0]" in call("readelf", "--dynamic", library(prefix, name))
    symbols = call("nm", "-D", "--defined-only", "-j", library(prefix, name)).split()
    assert {f"skf_{call}@@SKEWFIELD_0" for call in calls} <= set(symbols)


def test_the_packages_keep_the_names_of_their_release(prefix):
    folder = library(prefix, "skewfield").parent
    for name in ("skewfield", "skewfield-runtime"):
        assert f"-l{name}" in call("pkg-config", "--libs", name, PKG_CONFIG_PATH=str(folder / "pkgconfig")).split()
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(User C)\nfind_package(Skewfield 0.1 REQUIRED)\n"
        + "".join(f"get_target_property(_ Skewfield::{name} TYPE)\n" for name in ("skewfield", "runtime", "program"))
    )
    call("cmake", "-S", ".", "-B", "b", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert {path.name for path in (prefix / "include").iterdir()} >= {"skewfield.h", "skewfield.hpp"}


def test_the_runtime_links_nothing_heavy(prefix):
    heavy = re.compile("openvdb|embree|tiff|assimp|png|jpeg|exr", re.IGNORECASE)
    assert heavy.search(call("ldd", library(prefix, "skewfield")))
    assert not heavy.search(call("ldd", library(prefix, "skewfield-runtime")))


def test_the_manual_page_has_every_command_and_flag(prefix):
    page = (prefix / "share/man/man1/skewfield.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  ([a-z]+) ", call(prefix / "bin/skewfield", "--help"), re.MULTILINE)
    assert "merge" in commands
    for command in commands:
        flags = re.findall(r"--[a-z-]+", call(prefix / "bin/skewfield", command, "--help"))
        assert [word for word in (f"skewfield {command}", *flags) if word not in page] == []


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="dpkg-dev is not installed")
def test_the_deb_names_its_dependencies_and_its_program_runs():
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd(), "-D", "CPACK_DEBIAN_COMPRESSION_TYPE=zstd")
    (package,) = Path().glob("skewfield_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libopenvdb", "libembree", "libopenexr", "libtbb", "libhwy"))
    call("dpkg-deb", "--extract", package, "root")
    call("root/usr/bin/skewfield", "bake", BOX, "-o", "a.vdb", "--resolution", 16)
    assert Path("root/usr/share/skewfield/skewfield-blender.zip").is_file()
    assert Path("root/usr/share/skewfield/houdini/python/skewfield_houdini/runner/program.py").is_file()

"""The tarball and the wheel, in a root that debootstrap has just made."""

import re
import shutil
import subprocess

import pytest
from manual import python_examples
from packages import MUJOCO, ROOT, call, do_the_main_jobs, package, runner, unpacked

WHEEL = "{}-py3-none-manylinux_2_28_x86_64.whl"
GLIBC = {"libc.so.6", "libm.so.6", "libdl.so.2", "librt.so.1", "libpthread.so.0", "ld-linux-x86-64.so.2"}


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    mirror = call("apt-get", "indextargets", "--format", "$(REPO_URI)", "Release: bookworm", "Label: Debian").split()[0]
    call("debootstrap", "--variant=minbase", "bookworm", root, mirror)
    yield root
    shutil.rmtree(root)


def test_the_binaries_need_only_glibc_2_28_and_export_only_our_symbols(tmp_path):
    tree = unpacked("linux", tmp_path)
    libraries = sorted(tree.glob("lib/*.so"))
    assert len(libraries) == 2
    for binary in (tree / "bin/skewfield", *libraries):
        dynamic = call("readelf", "--dynamic", binary)
        assert set(re.findall(r"NEEDED.*\[(.*)\]", dynamic)) <= GLIBC
        assert "PATH" not in dynamic
        assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", call("objdump", "-T", binary)))) <= 28
    for library in libraries:
        assert all(
            name.startswith(("skf_", "SKEWFIELD_")) for name in call("nm", "-Dj", "--defined-only", library).split()
        )


def test_the_program_runs_on_glibc_2_28_itself_and_has_cuda(tmp_path):
    old = ROOT / "build/package/linux-toolchain/x86_64-conda-linux-gnu/sysroot/lib64"
    program = [old / "ld-linux-x86-64.so.2", "--library-path", old, unpacked("linux", tmp_path) / "bin/skewfield"]
    do_the_main_jobs(runner(*program), tmp_path, tmp_path)
    result = subprocess.run([*program, "info", "mesh.skf", "--device", "cuda"], capture_output=True, text=True)
    assert result.returncode == 0 or "driver" in result.stderr


def test_embree_has_its_wider_instruction_sets(tmp_path):
    program = (unpacked("linux", tmp_path) / "bin/skewfield").read_bytes()
    assert set(re.findall(rb"(sse2|avx|avx2)::BVH\dTriangle4Intersector1", program)) == {b"sse2", b"avx", b"avx2"}


@pytest.mark.parametrize("processor", ["core2duo", "SandyBridge"])
def test_the_program_runs_on_a_processor_without_them(processor, tmp_path):
    """A static link keeps one copy of an inline function, and must not keep one that was built for a wider set."""
    run = runner("qemu-x86_64-static", "-cpu", processor, unpacked("linux", tmp_path) / "bin/skewfield")
    # Between them these call every library that is written in C++.
    meshes = (ROOT / "tests/fuzz/seeds" / name for name in ("skinned_draco.glb", "box.fbx", "parts.3mf"))
    call("iconvert", next(ROOT.glob("example_scenes/lighthouse/*/*.png")), "a.exr")
    for source in (*meshes, ROOT / "example_scenes/smoke.vdb"):
        assert run("fit", source, "-o", "a.skf")["target_met"]
    assert run("info", "a.exr")["kind"] == "image"


def test_the_tarball_writes_a_page_that_a_browser_draws(tmp_path, monkeypatch):
    program = unpacked("linux", tmp_path) / "bin/skewfield"
    monkeypatch.setenv("SKEWFIELD", str(program))
    monkeypatch.setenv("SKEWFIELD_BUILD", str(ROOT / "build"))
    from viewers import opened, picture_of

    call(program, "fit", ROOT / "example_scenes/smoke.vdb", "-o", "a.skf")
    call(program, "render", "a.skf", "-o", "a.html")
    with opened("a.html") as page:
        assert picture_of(page).std(axis=(0, 1)).min() > 5


def test_a_tiff_that_the_tarball_cannot_unpack_is_left_to_openimageio(tmp_path):
    program = unpacked("linux", tmp_path) / "bin/skewfield"
    call("iconvert", next(ROOT.glob("example_scenes/lighthouse/*/*.png")), tmp_path / "plain.tif")
    call("tiffcp", "-c", "lerc", tmp_path / "plain.tif", tmp_path / "lerc.tif")
    for name in ("plain", "lerc"):
        call(program, "fit", tmp_path / f"{name}.tif", "-o", tmp_path / f"{name}.skf", "--quality", "draft")
        call(program, "bake", tmp_path / f"{name}.skf", "-o", tmp_path / f"{name}.npy")
    assert (tmp_path / "lerc.npy").read_bytes() == (tmp_path / "plain.npy").read_bytes()


def test_the_tarball_works_in_a_bare_root(bare):
    tree = unpacked("linux", bare / "opt/any folder")
    do_the_main_jobs(runner("chroot", bare, "/" / tree.relative_to(bare) / "bin/skewfield"), bare / "a", "/a")


def test_the_wheel_works_there_once_it_has_python(bare):
    call("chroot", bare, "apt-get", "install", "-y", "--no-install-recommends", "python3-venv")
    call(ROOT / "build/venv/bin/pip", "download", "--dest", bare / "wheels", package(WHEEL), MUJOCO)
    call("chroot", bare, "python3", "-m", "venv", "/env")
    call("chroot", bare, "/env/bin/pip", "install", "--no-index", "--find-links", "/wheels", "skewfield")
    do_the_main_jobs(runner("chroot", bare, "/env/bin/skewfield"), bare / "b", "/b")
    shutil.copytree(ROOT / "example_scenes", bare / "example_scenes")
    call("chroot", bare, "/env/bin/python", "-c", python_examples())
    assert (bare / "gem.vdb").exists()
    call("chroot", bare, "/env/bin/pip", "install", "--no-index", "--find-links", "/wheels", MUJOCO)
    shutil.copy(ROOT / "examples/peg_in_hole.py", bare)
    assert "The peg is 30 mm deep" in call("chroot", bare, "/env/bin/python", "/peg_in_hole.py")


@pytest.mark.parametrize("first", ["bpy", "skewfield"])
def test_the_wheel_shares_a_process_with_bpy(first, tmp_path):
    shutil.unpack_archive(package(WHEEL), tmp_path / "site", "zip")
    variables = {"PYTHONPATH": str(tmp_path / "site"), "HOME": str(tmp_path)}
    call(ROOT / "build/bpy/bin/python", ROOT / "tests/python/beside_bpy.py", first, env=variables)

"""The Windows zip under Wine, beside the Linux tarball."""

import json
import os
import pty
import re
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from packages import FOLDER, ROOT, call, do_the_main_jobs, runner, unpacked

FROZEN = ROOT / "tests/frozen"
# A .vdb has a random identifier in its header, and again in its metadata.
IDENTIFIER = re.compile(rb"[0-9a-f]{8}(-[0-9a-f]{4}){4}[0-9a-f]{8}")


@pytest.fixture(scope="module")
def tree(wine, tmp_path_factory):
    return unpacked("windows", tmp_path_factory.mktemp("windows") / FOLDER)


@pytest.fixture(scope="module")
def windows(tree):
    return runner("wine", tree / "bin/skewfield.exe")


@pytest.fixture(scope="module")
def linux(tmp_path_factory):
    return runner(unpacked("linux", tmp_path_factory.mktemp("linux")) / "bin/skewfield")


def decoded(run, model, out):
    """The bytes of every voxel or pixel, or else a field's values, which are summed in floats."""
    info = run("info", model)
    if info["kind"] in ("volume", "sequence", "image") and not any("field_alone" in g for g in info.get("grids", [])):
        run("bake", model, "-o", f"{out}/" + {"image": "a.npy", "volume": "a.vdb", "sequence": "#.vdb"}[info["kind"]])
        return np.frombuffer(
            b"".join(IDENTIFIER.sub(b"", path.read_bytes()) for path in sorted(Path(out).iterdir())), np.uint8
        )
    low, high = info["bounds"].values() if "bounds" in info else ([-1] * 3, [1] * 3)
    if info["kind"] == "function":
        low, high = np.transpose([axis["range"] for axis in info["axes"]])
    np.save("points.npy", np.random.default_rng(0).uniform(low, high, (200, len(low))))
    run("query", model, "points.npy", "-o", f"{out}/a.npy", *(("--frame", 2) if "frames" in info else ()))
    return np.load(f"{out}/a.npy")


def assert_decoded_alike(windows, linux, model):
    ours, theirs = decoded(linux, model, f"{model}.linux"), decoded(windows, model, f"{model}.windows")
    np.testing.assert_allclose(theirs, ours, rtol=1e-4, atol=1e-5, err_msg=str(model))


def test_the_main_jobs_work_in_a_folder_that_is_not_ascii_and_each_system_reads_the_others(windows, linux):
    do_the_main_jobs(windows, Path(FOLDER), FOLDER)
    do_the_main_jobs(linux, Path("linux"), "linux")
    for model in Path().glob("*/*.skf"):
        assert_decoded_alike(windows, linux, model)


@pytest.mark.parametrize("model", sorted(FROZEN.glob("[!p]*_v[23].skf")), ids=lambda path: path.stem)
def test_a_frozen_file_decodes_as_on_linux(windows, linux, model):
    assert_decoded_alike(windows, linux, shutil.copy(model, model.name))


def test_every_format_of_mesh_and_image_reads_as_on_linux(windows, linux):
    seeds = ROOT / "tests/fuzz/seeds"
    meshes = [
        path for path in seeds.iterdir() if path.suffix in (".obj", ".ply", ".stl", ".glb", ".fbx", ".dae", ".3mf")
    ]
    for mesh in meshes:
        name = shutil.copy(mesh, FOLDER + mesh.name)
        counted = "points" if mesh.stem == "scan" else "triangles"
        assert windows("info", name)[counted] == linux("info", name)[counted]
    for image in seeds.glob("*.pixels"):
        name = shutil.copy(image, FOLDER + image.stem)
        for system, run in (("windows", windows), ("linux", linux)):
            run("fit", name, "-o", "a.skf", "--max-error", 1e-3, "--steps", 5)
            run("bake", "a.skf", "-o", f"{system}.exr")
            run("bake", "a.skf", "-o", f"{system}.npy")
        np.testing.assert_allclose(np.load("windows.npy"), np.load("linux.npy"), atol=2e-3, err_msg=name)


def test_a_sequence_works_under_a_long_path_and_replaces_its_output(windows):
    folder = "\\".join([FOLDER + "x" * 60] * 5)
    windows("bake", shutil.copy(FROZEN / "sequence_v2.skf", "a.skf"), "-o", f"{folder}\\frames\\#.vdb")
    for shard in ("1/2", "2/2"):
        windows(
            "fit", f"{folder}\\frames", "-o", f"parts\\{shard[0]}.skf", "--shard", shard, "--chunk", 2, "--steps", 5
        )
    for _ in range(2):
        assert windows("merge", "parts\\*.skf", "-o", f"{folder}\\b.skf")["frames"] == [1, 2, 3, 4]
    assert sorted(path.name for path in Path(folder.replace("\\", "/")).iterdir()) == ["b.skf", "frames"]


def test_ctrl_c_at_a_terminal_keeps_the_best_result_and_a_bar_shows(tree):
    scene = tree / "share/doc/skewfield/example_scenes/lighthouse"
    child, terminal = pty.fork()
    if child == 0:
        words = ["fit", "Z:" + str(scene), "-o", "a.skf", "--downscale", "4", "--time", "600"]
        os.execvp("wine", ["wine", str(tree / "bin/skewfield.exe"), *words])
    signal.alarm(300)
    shown = b""
    while not re.search(rb"training.*[1-9]%", shown, re.DOTALL):
        shown += os.read(terminal, 4096)
    os.write(terminal, b"\x03")
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 3
    signal.alarm(0)
    assert Path("a.skf").exists()


def test_cuda_is_refused_by_name(tree):
    command = ["wine", tree / "bin/skewfield.exe", "info", "a.skf", "--device", "cuda", "--json"]
    assert "without CUDA" in json.loads(subprocess.run(command, capture_output=True).stdout)["error"]


def test_the_dlls_export_the_header_need_only_windows_and_serve_a_c_program(tree):
    declared = re.findall(r"SKF_API [^(]*?(skf_\w+)\(", (tree / "include/skewfield.h").read_text())
    for name, wanted in (("skewfield", declared), ("skewfield-runtime", declared[: declared.index("skf_fit")])):
        tables = call("x86_64-w64-mingw32-objdump", "-p", tree / f"bin/lib{name}.dll")
        assert set(re.findall(r"^\t\[ *\d+\] (\S+)$", tables, re.MULTILINE)) == set(wanted)
        assert not [needed for needed in re.findall(r"DLL Name: (\S+)", tables) if needed.startswith("lib")]
    shutil.copy(tree / "bin/libskewfield.dll", ".")
    source = tree / "share/doc/skewfield/examples/fit_and_bake.cpp"
    call(
        "x86_64-w64-mingw32-g++-posix",
        "-std=c++17",
        source,
        "-I",
        tree / "include",
        "-static",
        tree / "lib/libskewfield.dll.a",
    )
    call("wine", "a.exe", shutil.copy(ROOT / "tests/fuzz/seeds/box.obj", "box.obj"), "a.skf", "a.vdb")
    assert Path("a.vdb").exists()


@pytest.mark.parametrize("name", ["skewfield", "skewfield-runtime"])
def test_a_host_may_exit_or_unload_the_dll_while_its_threads_end(tree, name):
    source = ROOT / "tests/dist/leaves_early_windows.cpp"
    call("x86_64-w64-mingw32-g++-posix", "-std=c++17", source, "-I", tree / "include", "-static")
    files = shutil.copy(tree / f"bin/lib{name}.dll", "a.dll"), shutil.copy(FROZEN / "box_v2.skf", "a.skf")
    # Wine ends about one such run in a hundred with status 1 or a signal, even with no DLL. A failed open gives 2.
    for words in 4 * [[], ["unload"]]:
        subprocess.run(["wine", "a.exe", *files, *words], stdin=subprocess.DEVNULL, check=True, timeout=60)

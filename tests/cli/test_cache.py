"""`skewfield cache`: the folder of bounded size that hosts share."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from program import TESTS, command_of, report, run, run_program
from sharing import shared
from smoke import expect_same, write_frames

pytestmark = pytest.mark.quick


@shared
def shot(folder):
    write_frames(folder / "s_{}.vdb", range(-1, 7), side=10)
    run("fit", folder / "s_#.vdb", "-o", folder / "a #$F.skf")
    return folder / "a #$F.skf"


def cached(model, frame, *flags):
    return Path(run("cache", model, f"--frame={frame}", "--folder", "cache", *flags).stdout.removesuffix("\n"))


def frames_kept():
    return sorted(int(path.stem.partition("_")[2]) for path in Path("cache").glob("*/*.vdb"))


def test_a_frame_is_baked_once_and_again_when_its_model_changes(shot):
    shutil.copy(shot, "a.skf")
    first = cached("a.skf", -1)
    expect_same(shot.parent / "s_-1.vdb", first)
    inode = first.stat().st_ino
    assert cached("a.skf", -1).stat().st_ino == inode
    assert cached("a.skf", -1, "--resolution", 8) != first
    run("fit", shot.parent / "s_#.vdb", "-o", "a.skf", "--psnr", 60)
    expect_same(shot.parent / "s_-1.vdb", cached("a.skf", -1), psnr=60)


def test_what_was_used_longest_ago_goes_first(shot):
    limit = ("--limit", cached(shot, 0).stat().st_size * 7 // 2)
    for frame in (1, 2, 0, 3):
        cached(shot, frame, *limit)
    assert frames_kept() == [0, 2, 3]


def test_an_open_file_and_a_users_own_are_never_removed(shot):
    own = Path("cache/shot/frame_9.vdb")
    own.parent.mkdir(parents=True)
    own.write_text("the only copy")
    with cached(shot, 0).open("rb"):
        for frame in (1, 2):
            cached(shot, frame, "--limit", 1)
        assert frames_kept() == [0, 2, 9]
    cached(shot, 3, "--limit", 1)
    assert frames_kept() == [3, 9]


def test_processes_share_it(shot):
    commands = [command_of("cache", shot, "--frame", index % 2, "--folder", "cache") for index in range(6)]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for command in commands]
    paths = [process.communicate()[0].strip() for process in processes]
    assert [process.returncode for process in processes] == [0] * 6
    assert paths == paths[:2] * 3
    assert sorted(os.listdir(Path(paths[0]).parent)) == ["frame_0.vdb", "frame_1.vdb"]


def test_the_environment_names_its_place_and_limit(shot):
    def place(**variables):
        return Path(run_program("cache", shot, "--frame", 1, env=variables).stdout).parents[1]

    assert place(HOME=os.getcwd()) == Path(".cache/skewfield").absolute()
    assert place(HOME=os.getcwd(), SKEWFIELD_CACHE="here") == Path("here").absolute()
    variables = {"SKEWFIELD_CACHE": "here", "SKEWFIELD_CACHE_LIMIT": "much"}
    assert "SKEWFIELD_CACHE_LIMIT" in run("cache", shot, "--frame", 1, env=variables, code=2).stderr


def test_other_kinds_and_wrong_frames(shot):
    box = TESTS / "frozen/box_v2.skf"
    assert Path(report("cache", box, "--mesh", "--resolution", 16, "--folder", "cache")["output"]).suffix == ".ply"
    assert "no frames" in run("cache", box, "--frame", 1, "--folder", "cache", code=2).stderr
    assert "give a --frame" in run("cache", shot, "--folder", "cache", code=2).stderr
    assert "no frame 7" in run("cache", shot, "--frame", 7, "--folder", "cache", code=1).stderr


def test_one_process_serves_many_commands_and_outlives_a_failure(shot):
    commands = [("cache", shot, "--frame", frame, "--folder", "cache") for frame in (1, 99, 2)] + [("serve",)]
    words = "".join("".join(f"{word}\0" for word in command) + "\0" for command in commands)
    answers = [json.loads(line) for line in run_program("serve", input=words).stdout.splitlines()]
    assert ["error" in answer for answer in answers] == [False, True, False, True]
    expect_same(shot.parent / "s_2.vdb", answers[2]["output"])

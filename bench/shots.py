"""What a shot costs beside its own .vdb files, in processor time, and how fast SZ3 and zfp code a frame.

With `fast`, it leaves out the small effort. With `long`, it instead writes an archive of more than 4 GB, and reads
its last frame.
"""

import resource
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyopenvdb as vdb
import zfpy
from array_peers import read_back, stored
from common import EFFORTS, ROOT, Scorecard, public_data, rows_from, scratch_folder, skewfield
from volumes import dense

ROUNDS = 5
# The largest errors, as shares of the range, with which each peer leaves a fire at about 40 dB.
SZ3_SHARE, ZFP_SHARE = 0.017, 0.25


def frames_in(folder: Path) -> dict[int, Path]:
    return dict(sorted((int(path.stem.rpartition("_")[2]), path) for path in folder.glob("*.vdb")))


def wall_of_fires(folder: Path) -> Path:
    """Eight frames of 8 million voxels, each of 27 of the fire's temperatures, which never repeat in one place."""
    if folder.exists():
        return folder
    fires = [dense(vdb.read(str(path), "temperature"))[0] for path in frames_in(public_data() / "vdb/fire").values()]
    pitch = np.max([fire.shape for fire in fires], axis=0) + 3
    folder.mkdir(parents=True)
    for frame in range(8):
        wall = vdb.FloatGrid()
        wall.name, wall.saveFloatAsHalf = "density", True
        for x, y, z in np.ndindex(3, 3, 3):
            wall.copyFromArray(fires[frame + 3 * y + z], ijk=tuple(map(int, pitch * (x, y, z))))
        vdb.write(str(folder / f"wall_{frame}.vdb"), grids=[wall])
    return folder


def processor_seconds(work: Callable[[], object], rounds: int = ROUNDS) -> float:
    """The least of some rounds, in this process and those that it starts."""

    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    def once() -> float:
        start = used()
        work()
        return used() - start

    return min(once() for _ in range(rounds))


def costs(folder: Path, effort: str, scratch: Path) -> dict[str, Any]:
    """Each time is over OpenVDB's for reading and writing the same frames."""
    frames, model, rounds = frames_in(folder), scratch / f"{effort}.skf", ROUNDS if effort == "fast" else 1
    last, reports = max(frames), []

    def copy(*paths: Path) -> float:
        return processor_seconds(lambda: [vdb.write(str(scratch / "a.vdb"), vdb.readAll(str(p))[0]) for p in paths])

    def ours(*command: object) -> float:
        return processor_seconds(lambda: reports.append(skewfield(*command)), rounds)

    whole, fit = copy(*frames.values()), ours("fit", folder, "-o", model, "--effort", effort)
    one = ours("bake", model, "-o", scratch / "a.vdb", "--frames", last) - ours(
        "info", ROOT / "tests/frozen/part_v2.skf"
    )
    return {
        "MB": reports[0]["bytes"] / 1e6,
        "fit": fit / whole,
        "bake": ours("bake", model, "-o", scratch / "baked/#.vdb") / whole,
        "last frame": one / copy(frames[last]),
        "ms to fit a frame": 1e3 * fit / len(frames),
        "peak MB": reports[0]["peak_mb"],
    }


def peer_seconds(path: Path) -> dict[str, tuple[float, float]]:
    """To code the dense box of each grid at a set error, with no search and no mask, and to decode it."""
    boxes = [dense(grid)[0] for grid in vdb.readAll(str(path))[0]]
    coders: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
        "SZ3": (lambda box: stored("SZ3", box, SZ3_SHARE), read_back),
        "zfp": (lambda box: zfpy.compress_numpy(box, tolerance=ZFP_SHARE * float(np.ptp(box))), zfpy.decompress_numpy),
    }

    def both(code: Callable[[Any], Any], decode: Callable[[Any], Any]) -> tuple[float, float]:
        streams = list(map(code, boxes))
        return processor_seconds(lambda: list(map(code, boxes))), processor_seconds(lambda: list(map(decode, streams)))

    return {name: both(*coder) for name, coder in coders.items()}


def compare(name: str, folder: Path, scratch: Path, card: Scorecard) -> None:
    figures = {effort: costs(folder, effort, scratch) for effort in sys.argv[1:] or EFFORTS}
    for effort, own in figures.items():
        print(f"{name}, {effort}:", ", ".join(f"{key} {value:.3g}" for key, value in own.items()))
    for key, target in {"fit": 6, "bake": 1.5, "last frame": 2, "peak MB": 350}.items():
        card.at_most(f"  {key}", figures["fast"][key], target)
    last, path = max(frames_in(folder).items())
    one, two, theirs = map(float, rows_from("skewfield-frame-reads", scratch / "fast.skf", str(last), path)[0])
    for threads, ours in (("one thread", one), ("all threads", two)):
        card.at_most(
            f"  {ours * 1e3:.1f} ms to decode on {threads}, over OpenVDB's {theirs * 1e3:.1f}", ours / theirs, 1
        )
    for peer, (coding, decoding) in peer_seconds(path).items():
        print(f"  {peer}: {coding * 1e3:.0f} ms to code it, {decoding * 1e3:.0f} to decode")


def long_archive(scratch: Path, card: Scorecard) -> None:
    """Noise that is kept exactly fills a file soonest. Three frames take turns, so that none stands still."""
    folder, peaks = scratch / "long", []
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    noises = np.random.default_rng(1).random((3, 192, 192, 192), np.float32)
    for index, noise in enumerate(noises):
        grid = vdb.FloatGrid()
        grid.copyFromArray(noise)
        vdb.write(str(folder / f"{'abc'[index]}.vdb"), grids=[grid])
    for frame in range(count := 200):
        (folder / f"f_{frame}.vdb").symlink_to(f"{'abc'[frame % 3]}.vdb")
    for frames in ("0-15", f"0-{count - 1}"):
        fit = skewfield("fit", folder / "f_#.vdb", "-o", folder / "long.skf", "--max-error", 0, "--frames", frames)
        peaks.append(fit["peak_mb"])
    bake = skewfield("bake", folder / "long.skf", "-o", folder / "last.vdb", "--frames", count - 1)
    exact = np.array_equal(dense(vdb.readAll(str(folder / "last.vdb"))[0][0])[0], noises[(count - 1) % 3])
    card.at_least("GB in the archive", fit["bytes"] / 1e9, 4.3)
    card.record(f"its last frame comes back exactly, in {bake['seconds']:.2f} s", exact)
    card.at_most(f"memory for {count} frames over 16 ({peaks[0]:.0f} MB)", peaks[1] / peaks[0], 1.2)
    shutil.rmtree(folder)


def main(scratch: Path) -> None:
    card = Scorecard()
    if sys.argv[1:] == ["long"]:
        long_archive(scratch, card)
    else:
        compare("fire", public_data() / "vdb/fire", scratch, card)
        compare("wall", wall_of_fires(scratch / "wall"), scratch, card)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("shots"))

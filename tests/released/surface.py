"""Reads what a build shows to the programs that use it, in the form in which a release is pinned.

To pin a release, run this file with SKEWFIELD naming its program: surface.py VERSION.
"""

import json
import os
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from program import EXAMPLES, MISSED, TESTS, report, run
from smoke import write_frames

HERE = Path(__file__).parent
FROZEN = TESTS / "frozen"
POINTS = 24


def flags():
    commands = re.findall(r"^  ([a-z]+) ", run("--help").stdout, re.MULTILINE)
    listed = re.compile(r"^  (?:(-\w),)?(--[a-z-]+)", re.MULTILINE)
    return {
        command: sorted(flag for pair in listed.findall(run(command, "--help").stdout) for flag in pair if flag)
        for command in commands
    }


def key_paths(value, prefix=""):
    """Each key with its path and its type, such as "grids[].psnr: number"."""
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in key_paths(item, f"{prefix}.{key}".lstrip("."))}
    if isinstance(value, list):
        return {f"{prefix}: list"} | {path for item in value for path in key_paths(item, prefix + "[]")}
    return {f"{prefix}: {({bool: 'bool', str: 'text', int: 'number', float: 'number'}).get(type(value), 'null')}"}


def json_keys():
    """Runs each command on each kind, in the current folder."""
    write_frames("frames/{}.vdb", range(1, 3), 6)
    Image.fromarray(np.uint8(np.random.default_rng(0).uniform(0, 255, (20, 30, 3)))).save("noise.png")
    np.save("points.npy", np.zeros((2, 3)))
    run("bake", FROZEN / "box_simplex_v1.skf", "-o", "level_set.vdb", "--resolution", 16)
    small = ("--resolution", 16)
    kinds = {
        "sdf": (TESTS / "fuzz/seeds/box.obj", (), ("out.vdb", *small), ()),
        "volume": ("frames/1.vdb", (), ("out.vdb",), ()),
        "level set": ("level_set.vdb", (), ("out.obj",), ()),
        "sequence": ("frames", (), ("out#.vdb",), ("--frame", 1)),
        "radiance": (EXAMPLES / "lighthouse", ("--downscale", 16), ("out.vdb", *small), ()),
        "image": ("noise.png", (), ("out.png",), None),
    }
    reports = {}
    for kind, (source, reading, baking, querying) in kinds.items():
        reports[f"info on the source of {kind}"] = report("info", source)
        storage = ("--storage", "field") if kind == "sdf" else ()
        reports[f"fit {kind}"] = report("fit", source, "-o", "a.skf", "--steps", 4, "--overwrite", *storage, *reading)
        reports[f"info {kind}"] = report("info", "a.skf")
        reports[f"eval {kind}"] = report("eval", "a.skf", source, *reading)
        reports[f"bake {kind}"] = report("bake", "a.skf", "-o", *baking)
        reports[f"render {kind}"] = report("render", "a.skf", "-o", "a.png", "--width", 8, "--height", 8)
        if querying is not None:
            reports[f"query {kind}"] = report("query", "a.skf", "points.npy", "-o", "a.npy", *querying)
    box = FROZEN / "box_simplex_v1.skf"
    np.save("table.npy", np.random.default_rng(0).random((60, 3)))
    reports["info on a table"] = report("info", "table.npy")
    reports["fit function"] = report("fit", "table.npy", "-o", "a.skf", "--dimensions", 2, "--steps", 20)
    reports["info function"] = report("info", "a.skf")
    reports["eval function"] = report("eval", "a.skf", "table.npy")
    reports["fit a field alone"] = report(
        "fit", "frames/1.vdb", "-o", "field.skf", "--storage", "field", "--steps", 9, "--psnr", 90, code=MISSED
    )
    reports["info a field alone"] = report("info", "field.skf")
    reports["bake to a mesh"] = report("bake", box, "-o", "a.obj", *small)
    reports["turntable"] = report("render", box, "-o", "views", "--turntable", 2, "--width", 8, "--height", 8)
    reports["fit a part"] = report("fit", "frames", "-o", "a.part", "--shard", "1/1")
    reports["info on a part"] = report("info", "a.part")
    reports["merge"] = report("merge", "a.part", "-o", "a.skf")
    reports["verify"] = report("verify", "a.skf", "frames")
    reports["failure"] = json.loads(run("info", "missing.skf", "--json", code=1).stdout)
    return {name: sorted(key_paths(result)) for name, result in reports.items()}


def spread(low, high):
    """Fixed points that fill a box evenly, by the additive recurrence of the plastic number."""
    steps = 1.2207440846057596 ** -np.arange(1, len(low) + 1)
    return np.add(low, np.subtract(high, low) * ((0.5 + np.outer(np.arange(POINTS), steps)) % 1))


def queried(model, box, *flags):
    np.save("in.npy", spread(*box))
    run("query", model, "in.npy", "-o", "out.npy", *flags)
    return np.load("out.npy").ravel().tolist()


def answers(model):
    """What a model gives at fixed points, for each of its grids and frames."""
    info = report("info", model)
    if info["kind"] == "image":
        run("bake", model, "-o", "out.png")
        pixels = np.asarray(Image.open("out.png"))
        rows, columns = spread((0, 0), pixels.shape[:2]).astype(int).T
        return {"pixels": pixels[rows, columns].ravel().tolist()}
    if info["kind"] == "function":
        return {"values": queried(model, np.transpose([axis["range"] for axis in info["axes"]]))}
    if "bounds" in info:
        low, high = np.array(info["bounds"]["min"]), np.array(info["bounds"]["max"])
        margin = (high - low) * (0.2 if info["kind"] == "sdf" else -0.3)
        return {"values": queried(model, (low - margin, high + margin))}
    return {
        f"{grid['label']} {frame}": queried(
            model,
            ([-0.25 * grid["extent"]] * 3, [0.25 * grid["extent"]] * 3),
            *("--grid", grid["label"]),
            *(() if frame is None else ("--frame", frame)),
        )
        for grid in info["grids"]
        for frame in info.get("frames", [None])
        + ([info["frames"][1] + 0.4] if "frames" in info and "field_alone" in grid else [])
    }


def models(version):
    return sorted(path for path in FROZEN.glob(f"*_v{version}.skf") if not path.name.startswith("part"))


def write_table(name, table):
    rows = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    (HERE / name).write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    version = sys.argv[1]
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_table(f"flags_v{version}.json", flags())
        write_table(f"json_keys_v{version}.json", json_keys())
        write_table(f"answers_v{version}.json", {model.name: answers(model) for model in models(version)})

"""Parts in MuJoCo through the plugin, beside the octree that MuJoCo builds from the same mesh. Needs build/mujoco."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PARTS = ("hard/drawer.stl", "hard/hole.obj", "hard/nut.obj", "armadillo.obj")
# Balls of this share of the diagonal are set on a part, on a grid of so many a side.
BALL, ACROSS = 0.02, 4
# Each is lowered onto the part in so many steps, and then by this share of its radius.
LOWERINGS, PRESSED = 200, 0.01
STEPS, ROUNDS = 1000, 3


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096e-6


def simulate(way: str, mesh: str, field: str, exact: str) -> None:
    """Prints the step time, the memory, and how far the contacts' depths are from the true ones."""
    import mujoco
    import numpy as np
    import skewfield.mujoco

    skewfield.mujoco.register()
    low, high = skewfield.open(field).bounds
    diagonal = float(np.linalg.norm(high - low))
    radius, shares = BALL * diagonal, (np.arange(ACROSS) + 0.5) / ACROSS
    places = np.array(
        [np.append((low + (x, y, 0) * (high - low))[:2], high[2] + radius) for x in shares for y in shares]
    )
    truth = skewfield.open(exact)
    for _ in range(LOWERINGS):
        places[:, 2] -= (truth.evaluate(places) - radius).clip(None, diagonal)
    places = places[places[:, 2] > low[2]] - (0, 0, PRESSED * radius)
    joint = '<joint type="slide"/>'
    balls = "".join(f'<body pos="{x} {y} {z}">{joint}<geom size="{radius}" mass="1"/></body>' for x, y, z in places)
    use = '<plugin instance="part"/>' if way == "plugin" else ""
    instance = f'<instance name="part"><config key="file" value="{field}"/></instance>'
    head = f'<extension><plugin plugin="skewfield.sdf">{instance}</plugin></extension>' if use else ""
    source = "" if use else f'file="{mesh}"'
    before = resident_megabytes()
    model = mujoco.MjModel.from_xml_string(
        f'<mujoco><option gravity="0 0 {-diagonal}"/><size memory="4M"/>{head}'
        f'<asset><mesh name="part" {source}>{use}</mesh></asset>'
        f'<worldbody><geom type="sdf" mesh="part">{use}</geom>{balls}</worldbody></mujoco>'
    )
    data = mujoco.MjData(model)
    megabytes = resident_megabytes() - before
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        # Every step starts from the same contacts, since a ball that has fallen through costs nothing.
        for _ in range(STEPS):
            data.qpos, data.qvel = 0, 0
            mujoco.mj_step(model, data)
        times.append((time.perf_counter() - start) / STEPS)
    mujoco.mj_step(model, data, STEPS)
    gaps = np.abs(truth.evaluate(data.xpos[1:]) - radius) / diagonal
    held = f"{np.count_nonzero(gaps < BALL)} of {len(places)}"
    print(json.dumps({"ms": 1e3 * min(times), "mb": megabytes, "balls": held, "gap": np.median(gaps)}))


def main() -> None:
    from common import Scorecard, public_data, scratch_folder, skewfield

    scratch, card = scratch_folder("simulator"), Scorecard()
    print("| | | ms a step | MB | balls held | their median gap, over the diagonal |\n|---|---|---|---|---|---|")
    for part in PARTS:
        mesh, field, exact = public_data() / "meshes" / part, scratch / "part.skf", scratch / "exact.skf"
        skewfield("fit", mesh, "-o", field)
        skewfield("fit", mesh, "-o", exact, "--storage", "faces")
        found = {}
        for way in ("plugin", "octree"):
            command = [str(ROOT / "build/mujoco/bin/python"), "-B", __file__, way, *map(str, (mesh, field, exact))]
            printed = subprocess.check_output(command, env={**os.environ, "PYTHONPATH": str(ROOT / "build/python")})
            row = found[way] = json.loads(printed)
            print(f"| {mesh.stem} | {way} | {row['ms']:.2f} | {row['mb']:.0f} | {row['balls']} | {row['gap']:.1e} |")
        card.at_least(f"{mesh.stem}: the octree's step over ours", found["octree"]["ms"] / found["plugin"]["ms"], 0.5)
    card.finish()


if __name__ == "__main__":
    simulate(*sys.argv[1:]) if sys.argv[1:] else main()

"""Size, error, time and memory of mesh fits, beside a simplified mesh in Draco and OpenVDB's level set."""

import tempfile
from pathlib import Path

import numpy as np
from common import Scorecard, public_data, skewfield
from level_set import Triangles, read_obj, write_level_set
from mesh_peer import draco_bytes

MESHES = ["armadillo.obj", "dragon.obj", "scorpion.obj", "horse.ply", "stanford-bunny.obj", "fandisk.obj", "spot.obj"]
MOST_KB = dict(zip(MESHES, (41, 52, 37, 17, 24, 24, 15), strict=True))
ENGINE = "2CylinderEngine.glb"
# The mean errors of the level sets that write_level_set makes, rounded down.
LEVEL_SET_ERRORS = {"armadillo.obj": 8e-5, "dragon.obj": 1.1e-4, "scorpion.obj": 5.9e-5}


def quartered(triangles: Triangles) -> Triangles:
    a, b, c = triangles.transpose(1, 0, 2)
    ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
    return np.concatenate([np.stack(corners, 1) for corners in ((a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca))])


def tenfold(triangles: Triangles) -> Triangles:
    """Still closed: each is quartered, and three of the quarters are split at their centres."""
    corners, middles = np.split(quartered(triangles), [3 * len(triangles)])
    a, b, c = corners.transpose(1, 0, 2)
    return np.concatenate([middles, *(np.stack((p, q, (a + b + c) / 3), 1) for p, q in ((a, b), (b, c), (c, a)))])


def write_stl(path: Path, triangles: Triangles) -> None:
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = triangles
    path.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


def main(scratch: Path) -> None:
    folder, model, card = public_data() / "meshes", scratch / "model.skf", Scorecard()
    print("| mesh | KB | mean error | p99 | normals | seconds | peak MB |\n|---|---|---|---|---|---|---|")
    runs = [(name, "standard") for name in MESHES] + [(MESHES[0], "draft"), (MESHES[0], "high"), (ENGINE, "standard")]
    fits = []
    for name, quality in runs:
        storage = "faces" if name == ENGINE else "field"
        fit = skewfield("fit", folder / name, "-o", model, "--quality", quality, "--storage", storage)
        fits.append(fit)
        print(
            f"| {Path(name).stem}, {quality} | {fit['bytes'] / 1000:.0f} | {fit['mean']:.1e} | {fit['p99']:.1e} "
            f"| {fit['normal_degrees']:.1f}° | {fit['seconds']:.1f} | {fit['peak_mb']:.0f} |",
            flush=True,
        )
    for name, fit in zip(MESHES, fits, strict=False):
        peer = draco_bytes(folder / name, fit["mean"], scratch)
        print(f"{name}: simplified and in Draco {peer / 1000:.1f} KB; ours is {fit['bytes'] / peer:.2f} of that")
        card.at_most("  KB", fit["bytes"] / 1000, MOST_KB[name])
    armadillo = read_obj(folder / MESHES[0])
    linear = skewfield("fit", folder / MESHES[0], "-o", model, "--basis", "linear")
    print(f"{MESHES[0]} with the linear blend: {linear['bytes'] / 1000:.0f} KB, in {linear['seconds']:.1f} s")
    card.at_most("time over the linear blend's", fits[0]["seconds"] / linear["seconds"], 1)
    card.at_most("the engine's time over the armadillo's", fits[-1]["seconds"] / fits[0]["seconds"], 18)
    card.at_least("share of fits that met their target", sum(fit["target_met"] for fit in fits) / len(fits), 1)
    for name, error in LEVEL_SET_ERRORS.items():
        peer_seconds = write_level_set(scratch / "peer.vdb", read_obj(folder / name))
        peer_bytes = (scratch / "peer.vdb").stat().st_size
        fit = skewfield("fit", folder / name, "-o", scratch / f"{name}.skf", "--error", error)
        print(f"{name} at {error:g}: {fit['bytes'] / 1000:.0f} KB, in {fit['seconds'] / peer_seconds:.0f}x the time")
        card.at_least(
            f"  OpenVDB's {peer_bytes / 1000:.0f} KB over ours", peer_bytes / fit["bytes"] * fit["target_met"], 25
        )

    seconds = []
    for triangles in (armadillo, tenfold(armadillo)):
        write_stl(scratch / "mesh.stl", triangles)
        seconds.append(
            skewfield("fit", scratch / "mesh.stl", "-o", model)["seconds"]
            - skewfield("info", scratch / "mesh.stl")["seconds"]
        )
    card.at_most("time with ten times the triangles, after reading", seconds[1] / seconds[0], 2)

    small, large = (
        skewfield("bake", model, "-o", scratch / "out.vdb", "--resolution", size) for size in ("16", "1024")
    )
    print(f"bake at 1024: {large['seconds']:.1f} s, {large['peak_mb']:.0f} MB")
    card.at_most("its memory over a dense grid's", (large["peak_mb"] - small["peak_mb"]) / (4 * 1024**3 / 1e6), 0.1)
    card.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))

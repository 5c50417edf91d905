"""Machined parts as exact faces: size beside Draco's, and queries beside Embree's closest point."""

import subprocess
from pathlib import Path

import igl
from common import Scorecard, public_data, rows_from, scratch_folder, skewfield

PARTS = ("hard/drawer.stl", "hard/hole.obj", "featuretype.STL", "fandisk.obj", "hard/nut.obj", "hard/bolt.obj")


def main(scratch: Path) -> None:
    card, model, draco = Scorecard(), scratch / "part.skf", scratch / "part.drc"
    print("| | KB | Draco, KB | seconds | million queries/s | Embree | Embree, told how far |\n" + "|---" * 7 + "|")
    for part in PARTS:
        mesh = public_data() / "meshes" / part
        fitted = skewfield("fit", mesh, "-o", model)
        # Draco gets the positions alone, and joins those that repeat.
        bare = scratch / "bare.obj"
        igl.write_triangle_mesh(str(bare), *igl.read_triangle_mesh(str(mesh)))
        command = ["draco_encoder", "-i", str(bare), "-o", str(draco), "-qp", "16", "-cl", "10"]
        subprocess.run(command, check=True, capture_output=True)
        rates = {row[0]: float(row[1]) / 1e6 for row in rows_from("skewfield-distance-queries", mesh, model)}
        ours, embree, told = (rates[name] for name in ("Skewfield+gradient", "Embree-closest", "Embree-closest-within"))
        sizes = f"{fitted['bytes'] / 1e3:.1f} | {draco.stat().st_size / 1e3:.1f}"
        print(f"| {mesh.stem} | {sizes} | {fitted['seconds']:.1f} | {ours:.1f} | {embree:.1f} | {told:.1f} |")
        card.at_least(f"{mesh.stem} over Embree", ours / embree, 2)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("faces"))

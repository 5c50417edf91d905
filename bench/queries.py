"""Distance queries near the armadillo's surface, beside Embree's exact ones and NanoVDB's trilinear look-ups."""

from pathlib import Path

from common import Scorecard, public_data, rows_from, scratch_folder, skewfield


def main(scratch: Path) -> None:
    mesh, model, grid = public_data() / "meshes/armadillo.obj", scratch / "armadillo.skf", scratch / "armadillo.nvdb"
    skewfield("fit", mesh, "-o", model)
    skewfield("bake", model, "-o", grid, "--resolution", 256)
    print("| | million queries/s | MB in use | mean error |\n|---|---|---|---|")
    rates = {}
    for name, rate, size, error in rows_from("skewfield-distance-queries", mesh, model, grid):
        rates[name] = float(rate)
        print(f"| {name} | {float(rate) / 1e6:.2f} | {float(size) / 1e6:.1f} | {float(error):.1e} |")
    card = Scorecard()
    card.at_least("Skewfield over Embree", rates["Skewfield"] / rates["Embree"], 20)
    card.at_least("over NanoVDB, with gradients", rates["Skewfield+gradient"] / rates["NanoVDB+gradient"], 1.5)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("queries"))

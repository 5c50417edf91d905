"""Fits each example with default flags, and draws its input above its result: gallery.py [PICTURE.jpg]"""

import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plot
from common import ROOT, blender, scratch_folder, skewfield

EXAMPLES, SIDE = ROOT / "example_scenes", 400
Pictures = tuple[Path, Path]


def mesh(source: Path, model: Path) -> Pictures:
    skewfield("bake", model, "-o", baked := model.with_suffix(".ply"), "--resolution", 512)
    pictures = model.with_suffix(".input.png"), model.with_suffix(".png")
    for file, picture in zip((source, baked), pictures, strict=True):
        subprocess.run(blender(ROOT / "bench/render_mesh.py", file, picture, SIDE), check=True, capture_output=True)
    return pictures


def volume(source: Path, model: Path) -> Pictures:
    skewfield("fit", source, "-o", exact := model.with_suffix(".input.skf"), "--max-error", 0)
    for file in (exact, model):
        skewfield("render", file, "-o", file.with_suffix(".png"), "--width", SIDE, "--height", SIDE, "--up", "z")
    return exact.with_suffix(".png"), model.with_suffix(".png")


def image(source: Path, model: Path) -> Pictures:
    skewfield("bake", model, "-o", model.with_suffix(".png"))
    return source, model.with_suffix(".png")


def photos(source: Path, model: Path) -> Pictures:
    skewfield("render", model, "--cameras", source / "transforms_test.json", "-o", model.with_suffix(""))
    print(f"  {skewfield('eval', model, source)['psnr']:.1f} dB on the test views")
    return source / "test/r_0.png", model.with_suffix("") / "r_0.png"


def main(scratch: Path) -> None:
    cases = {"armillary.ply": mesh, "smoke.vdb": volume, "island.png": image, "lighthouse": photos, "plume": photos}
    figure, grid = plot.subplots(2, len(cases), figsize=(12, 5.3), layout="constrained")
    for column, (name, draw) in zip(grid.T, cases.items(), strict=True):
        source, model = EXAMPLES / name, (scratch / name).with_suffix(".skf")
        fit = skewfield("fit", source, "-o", model)
        print(f"{name}: {fit['bytes'] / 1000:.0f} KB in {fit['seconds']:.0f} s")
        titles = (
            f"{label}, {fit[key] / 1000:,.0f} KB" for label, key in ((name, "source_bytes"), ("as .skf", "bytes"))
        )
        for axes, picture, title in zip(column, draw(source, model), titles, strict=True):
            axes.imshow(plot.imread(picture))
            axes.set(title=title, xticks=[], yticks=[], facecolor="#20242c")
    figure.savefig(sys.argv[1] if len(sys.argv) > 1 else scratch / "gallery.jpg", pil_kwargs={"quality": 90})


if __name__ == "__main__":
    main(scratch_folder("gallery"))

"""A fit's report in a few short lines."""

from __future__ import annotations

from pathlib import Path

from .program import Report


def size_text(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.1f} KB"


def score_text(grid: Report) -> str:
    if grid["psnr"] is None:
        return "exact"
    text = f"PSNR {grid['psnr']:.1f} dB"
    if grid.get("look") is not None:
        text = f"look {grid['look']:.1f} dB, {text}"
    if grid.get("typical_error") is not None:
        text += f", typical error {grid['typical_error']:.1%}"
    return text


def summary_of(report: Report) -> list[str]:
    ratio = report["ratio"]
    lines = [f"Size: {size_text(report['bytes'])}" + (f", {ratio:.1f} times smaller" if ratio > 1 else "")]
    if "frames" in report:
        lines.append(f"Frames: {report['frames'][0]} to {report['frames'][-1]}")
    if report["kind"] == "sdf":
        lines.append(f"Mean error: {report['mean']:.1e} of the diagonal")
    if report["kind"] == "radiance" and "psnr" in report:
        lines.append(f"{report['photos']} photos, PSNR {report['psnr']:.1f} dB")
    for grid in report.get("grids", []):
        lines.append(f"{grid['label']}: {score_text(grid)}")
    if not report["target_met"]:
        lines.append(f"The target was missed; the result is in {Path(report['output']).name}")
    return lines

"""A fit's report in a few short lines."""

from __future__ import annotations

from .program import Report


def size_text(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.1f} KB"


def summary_of(report: Report) -> list[str]:
    ratio = report["ratio"]
    lines = [f"Size: {size_text(report['bytes'])}" + (f", {ratio:.1f} times smaller" if ratio > 1 else "")]
    if "frames" in report:
        lines.append(f"Frames: {report['frames'][0]} to {report['frames'][-1]}")
    if report["kind"] == "sdf":
        lines.append(f"Mean error: {report['mean']:.1e} of the diagonal")
    for grid in report.get("grids", []):
        lines.append(f"{grid['label']}: " + ("exact" if grid["psnr"] is None else f"{grid['psnr']:.1f} dB"))
    if not report["target_met"]:
        lines.append("The target was missed")
    return lines

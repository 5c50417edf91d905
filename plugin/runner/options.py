"""The settings of a fit that hosts offer."""

from __future__ import annotations

from dataclasses import dataclass

QUALITIES = ("draft", "standard", "high")
STORAGES = ("voxels", "field")
EFFORTS = ("fast", "small")


@dataclass(frozen=True)
class FitOptions:
    quality: str = "standard"
    max_size: str = ""  # such as 200K
    look: float = 0  # in dB, or 0 for the quality's
    grids: str = ""  # names between commas, or empty for all
    storage: str = "voxels"
    overwrite: bool = False  # even a sequence that has frames which the new model lacks
    effort: str = "fast"
    update: bool = False  # a sequence, with the frames that are new or have changed

    def flags(self, volumes: bool, sequence: bool = False) -> list[str]:
        """Those that do not suit the input are left out, since a panel keeps them from one fit to the next."""
        flags = [f"--quality={self.quality}"]
        if self.overwrite:
            flags.append("--overwrite")
        if self.max_size.strip():
            flags.append(f"--max-size={self.max_size.strip()}")
        if volumes:
            flags += [f"--look={self.look:g}"] if self.look else []
            flags += [f"--grid={name.strip()}" for name in self.grids.split(",") if name.strip()]
            flags.append(f"--storage={self.storage}")
            flags += [f"--effort={self.effort}"] if self.storage == "voxels" else []
        if sequence and self.update:
            flags.append("--update")
        return flags

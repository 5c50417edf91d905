from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import Union

#: A function of the stage and its share done; True for a bar; False for none; None for a bar if someone is watching.
Progress = Union[Callable[[str, float], object], bool, None]

BAR_LENGTH = 24
# Before this share of a stage, its pace says little.
TELLING_SHARE = 0.02


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Bar:
    """One line on standard error, which terminals and notebooks both redraw after a carriage return."""

    def __init__(self) -> None:
        self.stage, self.start, self.length = "", 0.0, 0

    def __call__(self, stage: str, done: float) -> None:
        if stage != self.stage:
            self.stage, self.start = stage, time.monotonic()
        line = f"{stage:<10} [{'=' * int(done * BAR_LENGTH):<{BAR_LENGTH}}] {done:4.0%}"
        if done > TELLING_SHARE:
            line += f", about {(time.monotonic() - self.start) * (1 - done) / done:.0f} s left"
        print(f"\r{line:<{self.length}}", end="", file=sys.stderr, flush=True)
        self.length = len(line)

    def clear(self) -> None:
        if self.length:
            print(f"\r{'':<{self.length}}\r", end="", file=sys.stderr, flush=True)

"""The steps of `skewfield combine` that hosts offer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .options import FitOptions
from .program import Program, Report, Work

OPERATIONS = ("union", "subtract", "intersect")


@dataclass(frozen=True)
class Operand:
    file: Path
    matrix: Sequence[Sequence[float]] = ()  # that places it, acting on columns

    def placing(self) -> list[str]:
        numbers = [f"{number:.17g}" for row in self.matrix[:3] for number in row]
        return [f"--matrix={','.join(numbers)}"] if numbers else []


@dataclass(frozen=True)
class Combination:
    """The first operand with each of the others, then offset, and then hollowed. Zero leaves a step out."""

    operation: str = "union"
    blend: float = 0
    offset: float = 0
    hollow: float = 0

    def run(self, program: Program, operands: Sequence[Operand], model: Path, options: FitOptions) -> Work[Report]:
        first, *others = operands
        steps = [*first.placing(), *([f"--blend={self.blend:.9g}"] if others else [])]
        for other in others:
            steps += [f"--{self.operation}={other.file.absolute()}", *other.placing()]
        steps += [f"--offset={self.offset:.9g}"] if self.offset else []
        steps += [f"--hollow={self.hollow:.9g}"] if self.hollow else []
        return (
            yield from program.run("combine", first.file, *steps, "-o", model.absolute(), *options.flags(volumes=False))
        )

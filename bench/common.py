"""What the benchmark scripts share."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BIN = ROOT / "build" / "bin"
EFFORTS = ("fast", "small")


def public_data() -> Path:
    if "SKEWFIELD_TEST_DATA" not in os.environ:
        sys.exit("Set SKEWFIELD_TEST_DATA to the folder of public data; see docs/reference/development.md.")
    return Path(os.environ["SKEWFIELD_TEST_DATA"])


def scratch_folder(name: str) -> Path:
    """It is kept, so that the results can be looked at."""
    folder = ROOT / "build" / "results" / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def blender(script: Path, *arguments: object) -> list[str]:
    # Blender looks for its Python's files beside the first python3 on PATH.
    start = ["env", "PATH=/usr/bin:/bin", "blender", "-b", "--factory-startup", "--python-exit-code", "1"]
    return [*start, "-P", str(script), "--", *map(str, arguments)]


def rows_from(program: str, *arguments: str | Path) -> list[list[str]]:
    output = subprocess.run([BIN / program, *arguments], stdout=subprocess.PIPE, text=True, check=True).stdout
    return [line.split() for line in output.splitlines()]


def kernel_rates(pattern: str, rounds: int = 3) -> dict[str, float]:
    """Items per second in the best round, for each case of skewfield-bench that matches."""
    flags = [f"--benchmark_filter={pattern}", "--benchmark_format=json", "--benchmark_min_time=0.4"]
    rates: dict[str, float] = {}
    for _ in range(rounds):
        output = subprocess.run([BIN / "skewfield-bench", *flags], capture_output=True, check=True).stdout
        for case in json.loads(output)["benchmarks"]:
            name = case["name"].removesuffix("/real_time")
            rates[name] = max(rates.get(name, 0), case["items_per_second"])
    return rates


def skewfield(*arguments: object) -> dict[str, Any]:
    """The command's JSON report on two CPU threads, with its peak memory added as `peak_mb`."""
    command = [str(BIN / "skewfield"), *map(str, arguments), "--json", "--device", "cpu", "--threads", "2"]
    if arguments[0] == "fit":
        # A fit that misses would leave an earlier run's model there, to be measured in its place.
        Path(command[command.index("-o") + 1]).unlink(missing_ok=True)
    elif arguments[0] == "bake":
        command.append("--overwrite")
    # Started straight from here, its peak would include this process's own.
    result = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    report: dict[str, Any] = json.loads(result.stdout)
    peak_kb = int(result.stderr.split()[-1])
    if "error" in report:
        sys.exit(report["error"])
    return report | {"peak_mb": peak_kb / 1000}


class Scorecard:
    """Prints figures beside their targets, and exits with 1 if any misses."""

    def __init__(self) -> None:
        self.missed = False

    def at_least(self, name: str, value: float, target: float) -> None:
        self.record(f"{name}: {value:.4g} (at least {target:g})", value >= target)

    def at_most(self, name: str, value: float, target: float) -> None:
        self.record(f"{name}: {value:.3g} (at most {target:g})", value <= target)

    def record(self, line: str, met: bool) -> None:
        print("ok    " if met else "MISSED", line, flush=True)
        self.missed |= not met

    def finish(self) -> None:
        sys.exit(int(self.missed))

"""How long `skewfield --version` takes from the tarball in dist/."""

import shutil
import statistics
import subprocess
import time
from pathlib import Path

from common import ROOT, Scorecard, scratch_folder

ROUNDS = 50


def seconds(program: Path) -> float:
    start = time.perf_counter()
    subprocess.run([program, "--version"], check=True, capture_output=True)
    return time.perf_counter() - start


def main(scratch: Path) -> None:
    tarball = max(ROOT.glob("dist/skewfield-*-linux-x86_64.tar.gz"))
    shutil.unpack_archive(tarball, scratch)
    times = [seconds(scratch / tarball.name.removesuffix(".tar.gz") / "bin/skewfield") for _ in range(ROUNDS)]
    card = Scorecard()
    card.at_most(f"seconds, median (the worst took {max(times):.3f})", statistics.median(times), 0.05)
    card.finish()


if __name__ == "__main__":
    main(scratch_folder("start_time"))

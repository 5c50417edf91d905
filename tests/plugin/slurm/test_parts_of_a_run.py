"""Which parts a merge takes. A script stands in for sbatch, and runs each job at once."""

import os
import subprocess
from pathlib import Path

import pytest
from program import PROGRAM, TESTS, report
from smoke import write_frames

pytestmark = pytest.mark.quick
# SKIP names the jobs that never run: a task's number, or "merge".
SBATCH = """#!/bin/bash
jobs=merge
while [[ $1 == --* ]]; do
  case $1 in --chdir=*) cd "${1#*=}" ;; --array=1-2) jobs="1 2" ;; --array=*) jobs=${1#*=} ;; esac
  shift
done
for job in $jobs; do
  [[ $SKIP == *$job* ]] || SLURM_ARRAY_TASK_ID=$job SLURM_CPUS_PER_TASK=1 bash "$@" &>> "$job.log"
done
echo 1
"""


def submit(*flags, **variables):
    Path("bin").mkdir(exist_ok=True)
    for name, text in {"sbatch": SBATCH, "scontrol": "#!/bin/sh\nexit 1\n"}.items():
        Path("bin", name).write_text(text)
        Path("bin", name).chmod(0o755)
    variables = {"PATH": f"{Path('bin').absolute()}:{os.environ['PATH']}", "SKEWFIELD": PROGRAM, "SKIP": ""} | variables
    command = [TESTS.parent / "plugin/slurm/submit.sh", "s_#.vdb", "a.skf", "2", "--chunk", "1", "--steps", "1", *flags]
    subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)


def test_a_merge_takes_no_part_of_an_earlier_run():
    write_frames("s_{}.vdb", (1, 2), 4)
    submit(SKIP="merge")
    submit(SKIP="2")
    assert not Path("a.skf").exists()
    assert "Part 2 of 2" in Path("a.skf.parts/merge.log").read_text()
    submit(PARTS="2")
    assert report("verify", "a.skf", "s_#.vdb")["verified"]


def test_parts_that_missed_are_merged_beside_the_archive_and_overwrite_reaches_the_merge():
    write_frames("s_{}.vdb", (1, 2), 4)
    submit()
    submit("--frames", "1-3")
    assert [report("info", name)["target_met"] for name in ("a.skf", "a.missed.skf")] == [True, False]
    submit("--frames", "1", "--overwrite")
    assert report("info", "a.skf")["frames"] == [1]

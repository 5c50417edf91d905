"""The job array on a real Slurm, which runs on loopback for this test alone."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from program import PROGRAM, TESTS, report, run
from smoke import write_frames

TOOLS = {name: shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") for name in ("munged", "slurmctld", "slurmd")}
pytestmark = pytest.mark.skipif(not all(TOOLS.values()), reason="slurm-wlm is not installed")
HOLDING = """#!/bin/bash
[[ $SLURM_ARRAY_TASK_ID == 2 && ! -e held ]] || exec "PROGRAM" "$@"
"PROGRAM" "$@" &
until compgen -G '2.skf.unfinished/[0-9]*.part' > /dev/null; do sleep 0.001; done
kill -STOP $!
touch held
wait
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, logs, seconds=150):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "\n".join(log.read_text()[-2000:] for log in logs.glob("*.log"))
        time.sleep(0.02)


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def settings(folder):
    user = getpass.getuser()
    return f"""ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MaxArraySize=5
SlurmdParameters=config_overrides
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES
"""


@pytest.fixture
def slurm(monkeypatch):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))

        def start(name, *flags):
            process = subprocess.Popen([TOOLS[name], *flags], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.terminate)

        (folder / "key").write_bytes(os.urandom(128))
        (folder / "key").chmod(0o600)
        (folder / "slurm.conf").write_text(settings(folder))
        monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        files = {"key-file": "key", "socket": "munge.socket", "pid-file": "munge.pid", "seed-file": "seed"}
        start("munged", "--foreground", "--force", *(f"--{flag}={folder / name}" for flag, name in files.items()))
        wait_for((folder / "munge.socket").exists, folder, 20)
        start("slurmctld", "-D", "-c")
        start("slurmd", "-D", "-N", "node")
        wait_for(lambda: output("sinfo", "-h", "-o", "%t") == "idle", folder, 40)
        stack.callback(output, "scancel", "--partition=all")
        yield folder


def test_an_array_with_a_killed_and_requeued_task_merges_to_the_same_bytes(slurm):
    write_frames("it's $a/s_{}.vdb", range(8), side=12)
    flags = ("--chunk", "1", "--steps", "400", "--seed", "0")
    command = [TESTS.parent / "plugin/slurm/submit.sh", "it's $a/s_#.vdb", "it's $a/a b.skf", "2", *flags]
    # On its first try, task 2 is held once it has a chunk, so that it is sure to be running when it is requeued.
    wrapper = Path("holding").absolute()
    wrapper.write_text(HOLDING.replace("PROGRAM", PROGRAM))
    wrapper.chmod(0o755)
    submitted = subprocess.run(command, env=os.environ | {"SKEWFIELD": str(wrapper)}, capture_output=True, check=True)
    array = submitted.stdout.decode().split()[0]
    parts = Path("it's $a/a b.skf.parts")
    wait_for((parts / "held").exists, slurm)
    subprocess.run(["scontrol", "requeue", f"{array}_2"], check=True)
    wait_for(lambda: not output("squeue", "-h"), slurm)

    assert "finished by an earlier run" in (parts / "fit-2.log").read_text()
    run("fit", "it's $a", "-o", "whole.skf", "--threads", 1, *flags)
    assert Path("it's $a/a b.skf").read_bytes() == Path("whole.skf").read_bytes()


def test_a_failed_task_ends_the_merge_with_the_way_to_run_it_again(slurm):
    write_frames("it's $a/s_{}.vdb", range(3), side=8)
    wrapper = Path("it's $a/flaky")
    wrapper.write_text(f'#!/bin/sh\n[ "$SLURM_ARRAY_TASK_ID" = 2 ] && mkdir failed && exit 1\nexec "{PROGRAM}" "$@"\n')
    wrapper.chmod(0o755)

    def submit(tasks):
        command = [TESTS.parent / "plugin/slurm/submit.sh", "it's $a/s_#.vdb", "a b.skf", tasks, "--chunk", "1"]
        environment = os.environ | {"SKEWFIELD": str(wrapper)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)

    assert "at most 4 tasks" in submit("5").stderr
    assert not output("squeue", "-h") and not Path("a b.skf.parts").exists()
    assert submit("3").returncode == 0
    wait_for(lambda: not output("squeue", "-h"), slurm)
    log = Path("a b.skf.parts/merge.log").read_text()
    assert "Part 2 of 3 is missing" in log and "Part 1" not in log
    subprocess.run(["bash", "-c", log.splitlines()[-1]], cwd="/", check=True)
    wait_for(lambda: not output("squeue", "-h"), slurm)
    assert report("info", "a b.skf")["frames"] == [0, 1, 2]

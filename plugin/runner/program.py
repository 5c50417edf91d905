from __future__ import annotations

import contextlib
import json
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

INSTALL_HINT = "Install Skewfield as its README says; then put 'skewfield' on PATH or give its path."
PROGRAM_NAME = "skewfield.exe" if sys.platform == "win32" else "skewfield"
# Or else Windows opens a console for each run.
WITHOUT_A_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
LIBRARY_VARIABLES = ("LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_LIBRARY_PATH", "DYLD_INSERT_LIBRARIES")
LONGEST_WAIT = 0.01
# The exit status of a fit that missed its target, and still has a result.
MISSED = 3


class SkewfieldError(Exception):
    """Its message is meant for the user."""


@dataclass(frozen=True)
class Progress:
    stage: str
    done: float = 0
    seconds_left: float | None = None

    def __str__(self) -> str:
        left = "" if self.seconds_left is None else f", about {self.seconds_left:.0f} s left"
        return f"{self.stage.capitalize()} {self.done:.0%}{left}"


Result = TypeVar("Result")
Report = dict[str, Any]
Work = Generator[Progress, None, Result]


def finish(work: Work[Result], show: Callable[[Progress], object] = lambda _: None) -> Result:
    """Runs work to its end. If `show` raises, the work is cancelled."""
    try:
        while True:
            show(next(work))
    except StopIteration as end:
        result: Result = end.value
        return result
    finally:
        work.close()


def environment_without(host: Path | None) -> dict[str, str]:
    """Ours, less the libraries that lie under the host's folder."""
    environment = dict(os.environ)
    for name in LIBRARY_VARIABLES:
        entries = [entry for entry in environment.pop(name, "").split(os.pathsep) if entry]
        kept = [entry for entry in entries if not (host and Path(entry).resolve().is_relative_to(host.resolve()))]
        if kept:
            environment[name] = os.pathsep.join(kept)
    return environment


def parsed(text: bytes) -> Report:
    """A loader's complaint or a crash comes as plain text."""
    try:
        value = json.loads(text)
    except ValueError:
        value = None
    return value if isinstance(value, dict) else {"message": text.decode(errors="replace").strip()}


def bundled_program() -> str | None:
    """The one that came with the plugin: inside the add-on, or in the tree that holds share/skewfield/."""
    here = Path(__file__).resolve()
    trees = [folder.parents[1] for folder in here.parents if folder.parts[-2:] == ("share", "skewfield")]
    for program in (tree / "bin" / PROGRAM_NAME for tree in (here.parents[1], *trees)):
        if program.is_file():
            # Blender unpacks a zip without its files' modes.
            if not os.access(program, os.X_OK):
                with contextlib.suppress(OSError):
                    program.chmod(0o755)
            return str(program)
    return None


class Program:
    def __init__(self, preferred: str = "", host: Path | None = None) -> None:
        found = shutil.which(preferred) if preferred else bundled_program() or shutil.which("skewfield")
        if not found:
            problem = f"'{preferred}' is not a program" if preferred else "The skewfield program is not on PATH"
            raise SkewfieldError(f"{problem}. {INSTALL_HINT}")
        self.path = found
        self.environment = environment_without(host)

    def run(self, command: str, file: Path, *flags: object) -> Work[Report]:
        """Returns what --json prints."""
        arguments = [self.path, command, str(file.absolute()), *map(str, flags), "--json", "--progress", "json"]
        with tempfile.TemporaryFile() as output:
            try:
                process = subprocess.Popen(
                    arguments,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.PIPE,
                    env=self.environment,
                    creationflags=WITHOUT_A_WINDOW,
                )
            except OSError as error:
                raise SkewfieldError(f"{self.path} cannot be run: {error.strerror}. {INSTALL_HINT}") from error
            try:
                last_words = yield from follow(process.stderr or ())
                code = process.wait()
            finally:
                abandon(process, arguments)
            output.seek(0)
            report = parsed(output.read())
        if code not in (0, MISSED) or "notes" not in report:
            raise SkewfieldError(report.get("error") or f"{self.path} ended with status {code}. {last_words}".strip())
        return report


def abandon(process: subprocess.Popen[bytes], arguments: list[str]) -> None:
    """A kill, since a gentler signal would have a fit take its time to write a half-trained model."""
    if process.poll() is not None:
        return
    process.kill()
    process.wait()
    if "-o" in arguments:
        output = Path(arguments[arguments.index("-o") + 1]).resolve()
        with contextlib.suppress(OSError):
            output.with_name(f".{output.name}.skewfield-lock").unlink()


def follow(lines: Iterable[bytes]) -> Work[str]:
    """Yields the latest progress until the lines end, and returns the last message among them."""
    events: queue.SimpleQueue[Report | None] = queue.SimpleQueue()

    def read() -> None:
        for line in lines:
            events.put(parsed(line))
        events.put(None)

    threading.Thread(target=read, daemon=True).start()
    progress, message = Progress("starting"), ""
    while True:
        try:
            while (event := events.get(timeout=LONGEST_WAIT)) is not None:
                message = event.get("message", message)
                if event.get("event") == "progress":
                    progress = Progress(event["stage"], event["done"], event["seconds_left"])
                if events.empty():
                    yield progress
            return message
        except queue.Empty:
            yield progress

"""Keeps `skewfield serve` running, for short commands that must be answered at once."""

from __future__ import annotations

import contextlib
import os
import subprocess
import threading
from pathlib import Path

from .program import INSTALL_HINT, WITHOUT_A_WINDOW, Program, Progress, Report, SkewfieldError, Work, parsed


class Server:
    """It starts when it is first needed, and again if it has died. It ends with its host, whose pipe then closes."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.path = ""
        # A host may render on one thread while it draws on another.
        self.lock = threading.RLock()

    def run(self, program: Program, command: str, file: Path, *flags: object) -> Work[Report]:
        """As Program.run, but it cannot be cancelled once it has begun."""
        yield Progress("baking")
        words = (command, file.absolute(), *flags)
        with self.lock:
            try:
                report = parsed(self.ask(program, b"".join(os.fsencode(str(word)) + b"\0" for word in words) + b"\0"))
            except OSError as error:
                self.stop()
                raise SkewfieldError(f"{program.path} cannot be run: {error.strerror}. {INSTALL_HINT}") from error
        if "notes" not in report:
            raise SkewfieldError(report.get("error") or f"{program.path} gave no answer")
        return report

    def ask(self, program: Program, request: bytes) -> bytes:
        if self.process is None or self.process.poll() is not None or self.path != program.path:
            self.stop()
            self.path = program.path
            self.process = subprocess.Popen(
                [program.path, "serve"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=program.environment,
                creationflags=WITHOUT_A_WINDOW,
            )
        assert self.process.stdin is not None and self.process.stdout is not None
        self.process.stdin.write(request)
        self.process.stdin.flush()
        return self.process.stdout.readline()

    def stop(self) -> None:
        with self.lock:
            process, self.process = self.process, None
            if process:
                with contextlib.suppress(OSError):
                    process.communicate()

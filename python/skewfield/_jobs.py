"""Runs a command on a thread of its own, so that the caller's thread can show progress and hear Ctrl-C."""

from __future__ import annotations

import ctypes
import difflib
import json
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import warn
from ._library import DTYPES, ProgressCallback, free_with, library, words
from ._progress import Bar, Progress, is_watched
from .keywords import REPEATED

Report = dict[str, Any]

# Often enough for a smooth bar and a prompt Ctrl-C.
POLL_SECONDS = 0.1


def words_of(value: Any, repeated: bool) -> list[str]:
    """One for each time that the flag is to be given."""
    if isinstance(value, (str, os.PathLike)):
        return [os.fsdecode(value)]
    if isinstance(value, (bool, np.bool_)):
        return [str(value).lower()]
    if isinstance(value, Mapping):
        return [f"{key}={text}" for key, text in value.items()]
    items = np.ravel(np.asarray(value, object)).tolist()
    if repeated:
        return list(map(str, items))
    # A whole number such as 1e3 may be meant for a flag that takes no others.
    return [",".join(str(item).removesuffix(".0") for item in items)]


def flags_of(options: Mapping[str, Any], known: type) -> Iterator[str]:
    for name, value in options.items():
        if name not in known.__annotations__:
            close = difflib.get_close_matches(name, list(known.__annotations__), 1)
            raise TypeError(f"there is no keyword '{name}'" + (f"; did you mean '{close[0]}'?" if close else ""))
        if value is not None:
            flag = "--" + name.rstrip("_").replace("_", "-")
            yield from (f"{flag}={word}" for word in words_of(value, name in REPEATED))


class Job:
    def __init__(self, start: Callable[..., object], flags: Iterable[str]) -> None:
        # This keeps the job's arrays alive, even if the caller stops waiting.
        self.start, self.flags = start, words(flags)
        self.latest: tuple[str, float] | None = None
        self.cancelled = False
        self.ended = threading.Event()
        self.report: Report = {}
        self.array: NDArray[Any] = np.empty(0)
        self.failure: Exception | None = None

    def on_progress(self, _user: object, stage: bytes, done: float) -> bool:
        self.latest = stage.decode(), done
        return self.cancelled

    def work(self) -> None:
        try:
            report = ctypes.c_void_p()
            self.start(self.flags, ProgressCallback(self.on_progress), None, ctypes.byref(report))
            free_with(self, library.skf_report_free, report)
            self.report, given = json.loads(library.skf_report_json(report)), library.skf_report_array(report)
            if given.axes:
                self.array = np.empty(given.shape[: given.axes], DTYPES[given.type])
                ctypes.memmove(self.array.ctypes.data, given.data, self.array.nbytes)
        except Exception as error:
            self.failure = error
        finally:
            self.ended.set()


def run(start: Callable[..., object], flags: Iterable[str], progress: Progress = False) -> Job:
    """`start` is a job of skewfield.h, given all its arguments before the flags.

    An exception on this thread stops the job, and is raised once it has.
    """
    job, bar = Job(start, flags), Bar()
    show = progress if callable(progress) else bar if progress or (progress is None and is_watched()) else None
    threading.Thread(target=job.work, name="skewfield", daemon=True).start()
    try:
        ended = False
        while not ended:
            ended = job.ended.wait(POLL_SECONDS)
            if show and job.latest:
                show(*job.latest)
    finally:
        job.cancelled = True
        bar.clear()
        # On Windows only a wait with a limit hears a second Ctrl-C.
        while not job.ended.wait(POLL_SECONDS):
            pass
    if job.failure:
        raise job.failure
    for note in job.report["notes"]:
        warn(note)
    return job

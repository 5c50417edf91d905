from __future__ import annotations

import inspect
import warnings


class Error(RuntimeError):
    """A file, the memory or the device is at fault. The message is the program's."""


class UsageError(Error, ValueError):
    """No file could satisfy the arguments."""


class Note(UserWarning):
    """Something to know about a result, such as a repair to its input or a target that was missed."""


def warn(message: str) -> None:
    """Blames the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Note, stacklevel=level)

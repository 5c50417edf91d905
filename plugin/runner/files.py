"""Puts a cache's files in place by the program's own rule for outputs."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import stat
import sys
import uuid
from collections.abc import Callable
from pathlib import Path


def copy_access(old: os.stat_result, new: Path) -> None:
    """A group that the old file did not have gets only what everyone had."""
    mode = stat.S_IMODE(old.st_mode)
    if sys.platform != "win32":
        for owner in (-1, old.st_uid):
            with contextlib.suppress(PermissionError):
                os.chown(new, owner, old.st_gid)
        if new.stat().st_gid != old.st_gid:
            mode = (mode & ~stat.S_IRWXG) | (mode & stat.S_IRWXO) << 3
    new.chmod(mode)


def replace(path: Path, write: Callable[[Path], object]) -> None:
    """The file is old or new, never between. It keeps its mode and group, and links are followed."""
    target = Path(os.path.realpath(path))
    old = target.stat() if target.exists() else None
    if old and not (old.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, f"{target.name} is read-only")
    partial = target.with_name(f".skewfield-{uuid.uuid4().hex}.partial")
    try:
        write(partial)
        if old:
            copy_access(old, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def move_if_missing(made: Path, path: Path) -> None:
    """A cache's folder is named for what it holds, so a file that is there already is right."""
    if not path.is_file():
        replace(path, lambda partial: shutil.move(made, partial))

"""The files that a job is given: on the disk, or in a folder that the library holds in memory."""

from __future__ import annotations

import ctypes
import io
import os
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from ._library import aliases, encoded, free_with, library

PathLike = Union[str, "os.PathLike[str]"]


class File:
    def __init__(self, path: PathLike) -> None:
        name = os.fsdecode(path)
        # A leading dash would make it a flag.
        self.path = os.path.join(os.curdir, name) if name.startswith("-") else name

    def read(self) -> bytes:
        return Path(self.path).read_bytes()


class MemoryFile(File):
    """It lasts as long as this object. Messages call it by its alias."""

    def __init__(self, name: str, alias: str, content: bytes | None = None) -> None:
        self.name, self.folder = encoded(name), ctypes.c_void_p()
        library.skf_folder_create(ctypes.byref(self.folder))
        super().__init__(f"{library.skf_folder_path(self.folder).decode()}/{name}")
        aliases[self.path] = alias
        free_with(self, free, self.folder, self.path)
        if content is not None:
            library.skf_folder_write(self.folder, self.name, content, len(content))

    def read(self, suffix: bytes = b"") -> bytes:
        """With a suffix, it reads the file that a job wrote beside this one."""
        start, size = ctypes.c_void_p(), ctypes.c_size_t()
        library.skf_folder_read(self.folder, self.name + suffix, ctypes.byref(start), ctypes.byref(size))
        return bytes((ctypes.c_char * size.value).from_address(start.value or 0))

    def array(self) -> NDArray[Any]:
        array: NDArray[Any] = np.load(io.BytesIO(self.read()))
        return array


def free(folder: ctypes.c_void_p, path: str) -> None:
    library.skf_folder_free(folder)
    del aliases[path]

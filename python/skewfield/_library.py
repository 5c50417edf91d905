"""The functions of skewfield.h. ctypes releases the GIL around each call."""

from __future__ import annotations

import ctypes
import os
import sys
import weakref
from collections.abc import Callable, Iterable
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, Union

from ._errors import Error, UsageError

PathLike = Union[str, "os.PathLike[str]"]

WRONG_USAGE = 2
ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)
FormulaCallback = ctypes.CFUNCTYPE(c_int, c_void_p, ctypes.POINTER(c_double), c_size_t, ctypes.POINTER(c_double))
# In the order of skf_type.
DTYPES = ("u1", "u2", "u4", "f2", "f4", "f8")


class Array(ctypes.Structure):
    _fields_ = (("data", c_void_p), ("type", c_int), ("axes", c_size_t), ("shape", c_size_t * 4))


# The result's type, then the arguments'. A result of c_int is a status.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "last_error": (c_char_p,),
    "version": (c_char_p,),
    "file_open": (c_int, c_char_p, c_void_p),
    "file_open_memory": (c_int, c_char_p, c_size_t, c_char_p, c_void_p),
    "file_close": (None, c_void_p),
    "file_model": (c_int, c_void_p, c_char_p, c_void_p, c_void_p),
    "file_set_cache_budget": (c_int, c_void_p, c_size_t),
    "close": (None, c_void_p),
    "channel_count": (c_size_t, c_void_p),
    "channel_name": (c_char_p, c_void_p, c_size_t),
    "axis_count": (c_size_t, c_void_p),
    "axis_name": (c_char_p, c_void_p, c_size_t),
    "bounds_n": (c_int, c_void_p, c_size_t, c_void_p),
    "evaluate_n": (c_int, c_void_p, c_size_t, c_void_p, c_size_t, c_void_p, c_void_p),
    "closest_points": (c_int, c_void_p, c_void_p, c_size_t, c_void_p),
    "cast_rays": (c_int, c_void_p, c_void_p, c_void_p, c_size_t, c_void_p, c_void_p),
    "register_mujoco": (c_int, c_void_p),
    "fit_source": (c_int, c_void_p, c_char_p, c_void_p, ProgressCallback, c_void_p, c_void_p),
    "file_run": (c_int, c_void_p, c_char_p, c_void_p, c_char_p, c_void_p, ProgressCallback, c_void_p, c_void_p),
    "file_save": (c_int, c_void_p, c_char_p, c_int),
    "report_array": (Array, c_void_p),
    "report_json": (c_char_p, c_void_p),
    "report_free": (None, c_void_p),
}


def encoded(word: PathLike) -> bytes:
    text = os.fsencode(word)
    if b"\0" in text:
        raise UsageError(f"{word!r} holds a null character")
    return text


def words(texts: Iterable[str]) -> Any:
    """An array of strings that ends with a null pointer."""
    items = [*map(encoded, texts), None]
    return (c_char_p * len(items))(*items)


def check(status: int, *_: object) -> Any:
    if status != 0:
        message = library.skf_last_error().decode(errors="replace")
        raise (UsageError if status == WRONG_USAGE else Error)(message)


def free_with(owner: object, free: Callable[..., object], *arguments: object) -> None:
    """When the owner is collected, but not at exit, when another thread may still be using it."""
    finalizer: Any = weakref.finalize(owner, free, *arguments)
    finalizer.atexit = False


def load() -> ctypes.CDLL:
    path = Path(__file__).with_name("libskewfield.dll" if sys.platform == "win32" else "libskewfield.so")
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        raise ImportError(f"Skewfield's library cannot be loaded; install its wheel again. {error}") from error
    for name, (result, *arguments) in SIGNATURES.items():
        function: Any = getattr(loaded, f"skf_{name}")
        function.restype, function.argtypes = result, arguments
        if result is c_int:
            function.errcheck = check
    return loaded


library = load()
version: str = library.skf_version().decode()

"""Runs a command through the C interface, in this process.

The program takes 40 ms to load Debian's OpenVDB, which is longer than most commands of the tests take to run.
"""

import ctypes
import functools
import json
import os
import subprocess


@functools.cache
def loaded(path):
    library = ctypes.CDLL(str(path))
    library.skf_report_json.restype = library.skf_report_text.restype = library.skf_last_error.restype = ctypes.c_char_p
    return library


def run_in_process(path, command):
    """What subprocess.run would give for the program."""
    library, report = loaded(path), ctypes.c_void_p()
    words = (ctypes.c_char_p * len(command))(*map(os.fsencode, command[1:]))
    if status := library.skf_run(words, None, None, ctypes.byref(report)):
        return subprocess.CompletedProcess(command, status, "", library.skf_last_error().decode(errors="replace"))
    printed, text = (
        read(report).decode(errors="replace") for read in (library.skf_report_json, library.skf_report_text)
    )
    library.skf_report_free(report)
    result = json.loads(printed)
    notes = "".join(f"note: {note}\n" for note in result.get("notes", []))
    return subprocess.CompletedProcess(
        command, 3 if result.get("missed") else 0, printed if "--json" in command else text, notes
    )

"""Prints skewfield/keywords.py, from the options.json that the build writes: write_keywords.py OPTIONS_JSON"""

import json
import keyword
import re
import sys
import textwrap
from pathlib import Path
from typing import Any

CLASSES = {"fit": "FitOptions", "bake": "BakeOptions", "render": "RenderOptions", "eval": "CompareOptions"}
# The package sets the first four itself. A part is no model, so it is left to the command.
LEFT_OUT = {"--help", "--output", "--json", "--progress", "--shard"}
TYPES = {"": "bool", "N": "int", "PIXELS": "int", "SIZE": "int | str", "NAME": "str", "A-B": "int | str"}
TYPES |= dict.fromkeys(("FILE", "FOLDER"), "str | PathLike[str]")
LINE_LENGTH = 120
HEAD = '''"""The keywords of each job, which are its command's flags. write_keywords.py writes this file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypedDict

#: These take several words. Any other list is one word, with commas.
'''


def type_of(option: dict[str, Any]) -> str:
    form: str = option["form"]
    if "NAME=VALUE" in option["help"]:
        value = type_of(option | {"help": "", "repeated": False})
        return f"{value} | Mapping[str, {value}] | Sequence[float | str]"
    if option["repeated"]:
        return "str | Sequence[str]" + (" | Mapping[str, str]" if "=" in form else "")
    if option["flag"] == "--frame":
        return "float"
    if "|" in form:
        choices = [int(word) if word.isdigit() else word for word in form.split("|")]
        return f"Literal[{json.dumps(choices)[1:-1]}]"
    return "str | Sequence[float | str]" if "," in form else TYPES.get(form, "float")


def name_of(option: dict[str, Any]) -> str:
    name: str = option["flag"].removeprefix("--").replace("-", "_")
    return name + "_" * keyword.iskeyword(name)


def declaration(option: dict[str, Any]) -> str:
    comment = textwrap.fill(option["help"], LINE_LENGTH, initial_indent="    #: ", subsequent_indent="    #: ")
    line = f"    {name_of(option)}: {type_of(option)}"
    if len(line) > LINE_LENGTH:
        choices = re.sub(r" \| (?![^\[]*\])", "\n        | ", type_of(option))
        line = f"    {name_of(option)}: (\n        {choices}\n    )"
    return f"{comment}\n{line}\n"


def module(commands: dict[str, list[dict[str, Any]]]) -> str:
    repeated = sorted({name_of(option) for options in commands.values() for option in options if option["repeated"]})
    classes = (
        f"\n\nclass {name}(TypedDict, total=False):\n"
        + "".join(declaration(option) for option in commands[command] if option["flag"] not in LEFT_OUT)
        for command, name in CLASSES.items()
    )
    names = "".join(f'    "{name}",\n' for name in repeated)
    return f"{HEAD}REPEATED = [\n{names}]\n{''.join(classes)}"


if __name__ == "__main__":
    print(module(json.loads(Path(sys.argv[1]).read_text())), end="")

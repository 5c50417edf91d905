"""The rules of docs/reference/architecture.md that the build alone does not enforce."""

import re

import pytest
from program import TESTS

pytestmark = pytest.mark.quick

ROOT = TESTS.parent
KINDS = [path.name for path in (ROOT / "kinds").iterdir() if path.is_dir()]
# One kind shares its name with a word of C++. That is not naming it, unless it is in a path or a longer name.
CPP_FUNCTION = r"(?<![\w/])[Ff]unction(al)?\b(?!/)|_function\b"


def sources(*folders):
    found = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.suffix in (".cpp", ".hpp")]
    assert found
    return {path.relative_to(ROOT): path.read_text() for path in found}


def includes_among_kinds():
    """The kind and the part of each file that includes, then of the file included."""
    return {
        (*path.parts[1:3], *included)
        for path, text in sources("kinds").items()
        for included in re.findall(r'#include "kinds/(\w+)/(\w+)/', text)
    }


def test_a_model_includes_no_fitter_and_a_fitter_no_job():
    order = ["model", "fit", "jobs"].index
    assert [edge for edge in includes_among_kinds() if order(edge[3]) > order(edge[1])] == []


def test_only_sequences_use_another_kind():
    uses = {(user, used) for user, _, used, _ in includes_among_kinds() if used != user}
    assert uses == {("sequence", "volume")}


def test_only_the_list_of_kinds_names_one():
    name = re.compile("|".join(KINDS), re.IGNORECASE)
    naming = [
        str(path)
        for path, text in sources("api", "cli", "codec").items()
        if "include" not in path.parts and name.search(re.sub(r"io/image/\S+|io::\w+|" + CPP_FUNCTION, "", text))
    ]
    assert naming == ["api/kind_list.hpp"]

"""Fixtures that are made once for a whole run, whichever of its workers needs them first."""

import os
import pickle

import pytest
from filelock import FileLock


def shared(make):
    """`make` is given an empty folder, and returns what can be pickled. Tests must leave that folder as it is."""

    @pytest.fixture(scope="module", name=make.__name__)
    def fixture(tmp_path_factory):
        own = tmp_path_factory.getbasetemp()
        folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / f"{make.__module__}-{make.__name__}"
        saved = folder.with_suffix(".pickle")
        with FileLock(folder.with_suffix(".lock")):
            if not saved.exists():
                folder.mkdir(exist_ok=True)
                saved.write_bytes(pickle.dumps(make(folder)))
        return pickle.loads(saved.read_bytes())

    return fixture

import sys
import tempfile

import pytest
from program import BUILD

sys.path.insert(0, str(BUILD / "python"))


@pytest.fixture
def no_temporary_files(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "missing"))
    yield
    assert list(tmp_path.iterdir()) == []

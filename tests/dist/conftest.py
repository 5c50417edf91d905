import os
import subprocess

import pytest


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    os.environ.update(WINEPREFIX=str(tmp_path_factory.mktemp("wine")), WINEDEBUG="-all", LC_ALL="C.UTF-8")
    subprocess.run(["wineserver", "--persistent"], check=True)
    subprocess.run(["wineboot", "--init"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    yield
    subprocess.run(["wineserver", "--kill"], check=True)

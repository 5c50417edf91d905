"""Runs the commands that each guide starts with, and follows the manual's links."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from manual import blocks_of
from program import BUILD, TESTS
from smoke import write_frames

ROOT = TESTS.parent
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These start with no command of the program, or have a test of their own.
OTHERS = {"README", "benchmarks", "cuda", "install", "python", "tutorial"}
GUIDES = [page.name for page in sorted((ROOT / "docs").glob("*.md")) if page.stem not in OTHERS]


@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_starts_with_commands_that_work(page):
    prefix = Path("installed").absolute()
    subprocess.run(["cmake", "--install", BUILD, "--prefix", prefix], check=True, capture_output=True)
    for name in ("example_scenes", "examples"):
        Path(name).symlink_to(prefix / "share/doc/skewfield" / name)
    write_frames("fire_{}.vdb", range(1, 5), 10)
    points = np.random.default_rng(0).random((2000, 3))
    np.save("table.npy", np.column_stack([points, np.sin(points.sum(1))]))
    np.savetxt("points.csv", points[:4], delimiter=",")
    given = set(Path().iterdir())
    script = blocks_of(page, "sh")[0]
    assert (ROOT / "docs" / page).read_text().split("```")[1] == "sh\n" + script
    libraries = next(prefix.rglob("pkgconfig")).parent
    variables = os.environ | {
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "PKG_CONFIG_PATH": f"{libraries}/pkgconfig",
        "LD_LIBRARY_PATH": str(libraries),
    }
    result = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, env=variables, check=False)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
    assert set(Path().iterdir()) - given


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_has_one():
    broken, reached = [], set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
            target = (page.parent / path).resolve() if path else page
            reached.add(target)
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    assert set(PAGES[1:]) <= reached

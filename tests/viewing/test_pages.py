"""A model's page, in headless Chromium."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
from PIL import Image
from program import PROGRAM, TESTS, public_data, report, run
from smoke import fog, level_set, puff
from solids import ball, box, write_obj
from viewers import opened, picture_of, settled

FROZEN = TESTS / "frozen"
SIZE = ("--width", 160, "--height", 120)


def rendered(model, *flags):
    run("render", model, "-o", "picture.png", *SIZE, *flags)
    return np.asarray(Image.open("picture.png").convert("RGB"), float)


def psnr(one, other):
    return 20 * np.log10(255 / (np.sqrt(np.mean((one - other) ** 2)) + 1e-9))


def fitted(*grids):
    vdb.write("a.vdb", grids=list(grids))
    run("fit", "a.vdb", "-o", "a.skf")
    return "a.skf"


def faces():
    write_obj("a.obj", box((0, 0, 0), (3, 0.4, 1)), ball((1, 1.3, 0.5), 0.7, 12))
    run("fit", "a.obj", "-o", "a.skf", "--storage", "faces")
    return "a.skf"


def moving_puff():
    for frame in (3, 4, 7):
        grid = puff(frame, 10)
        grid.transform.translate((0.4 * frame, 0, 0))
        vdb.write(f"s_{frame}.vdb", grids=[grid])
    run("fit", "s_#.vdb", "-o", "a.skf")
    return "a.skf"


MODELS = {
    "field": lambda: FROZEN / "box_v2.skf",
    "linear field": lambda: FROZEN / "box_linear_v2.skf",
    "room": lambda: FROZEN / "room_v2.skf",
    "faces": faces,
    "smoke": lambda: fitted(puff(0, 20)),
    "fire": lambda: fitted(puff(0, 20), puff(30, 12, "flames")),
    "density field": lambda: FROZEN / "density_v2.skf",
    "level set": lambda: fitted(level_set(np.linalg.norm(np.indices((40,) * 3) - 20, axis=0) - 14)),
    "capture": lambda: FROZEN / "radiance_v2.skf",
}


@pytest.mark.parametrize("name", MODELS)
def test_it_draws_what_render_does(name):
    model = MODELS[name]()
    run("render", model, "-o", "a.html", *SIZE)
    expected = rendered(model)
    with opened("a.html") as page:
        found = picture_of(page)
    Image.fromarray(np.uint8(np.hstack([found, expected]))).save("both.png")
    # A level set has other lights there, and a capture has its sheen.
    assert psnr(found, expected) > (24 if name in ("level set", "capture") else 30)
    assert psnr(found, np.broadcast_to(expected[:, :1], expected.shape)) < 22


def test_the_mouse_and_fingers_turn_it_and_zoom():
    model = faces()
    run("render", model, "-o", "a.html", *SIZE)
    with opened("a.html") as page:
        page.add_style_tag(content="footer { visibility: hidden }")
        start, touch = picture_of(page), page.context.new_cdp_session(page)

        def cover():
            picture = picture_of(page)
            return (picture[..., 0] > picture[..., 2]).mean()

        def fingers(*moments):
            for kind, places in zip(("touchStart", "touchMove", "touchEnd"), (*moments, []), strict=True):
                points = [{"x": x, "y": y, "id": at} for at, (x, y) in enumerate(places)]
                touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            page.wait_for_timeout(100)

        page.mouse.move(120, 40), page.mouse.down(), page.mouse.move(20, 100), page.mouse.up()
        assert page.evaluate("[view.azimuth, view.elevation]") == pytest.approx([65, 39])
        assert psnr(picture_of(page), start) < 22
        fingers([(20, 100)], [(120, 40)])
        assert psnr(picture_of(page), start) > 38
        before = cover()
        page.mouse.wheel(0, 600), page.wait_for_timeout(100)
        assert cover() == pytest.approx(before / 4, rel=0.25)
        fingers([(60, 60), (100, 60)], [(40, 60), (120, 60)])
        assert cover() == pytest.approx(before, rel=0.05)


@pytest.mark.quick
def test_the_timeline_the_density_and_the_slice():
    model = moving_puff()
    run("render", model, "-o", "a.html", *SIZE)
    first, middle = rendered(model, "--frame", 3), rendered(model)
    with opened("a.html") as page:
        start = picture_of(page)
        assert (page.text_content("output"), psnr(start, middle) > 30) == ("4", True)
        page.fill("#frame", "0")
        assert psnr(picture_of(page), first) > 30 > psnr(first, middle)
        page.fill("#frame", "1"), page.fill("#density", "-5")
        assert psnr(picture_of(page), start) < 28
        page.dispatch_event("#reset", "click"), page.fill("#slice", "0.5")
        cuts = []
        for axis in "XY":
            page.dispatch_event(f"button:text-is('{axis}')", "click")
            cuts.append(picture_of(page))
        assert max(psnr(cuts[1], start), psnr(*cuts)) < 28
        page.dispatch_event("#reset", "click")
        assert psnr(picture_of(page), start) > 38
        page.dispatch_event("#play", "click")
        for frame in "734":
            page.wait_for_selector(f"output:text-is('{frame}')", state="attached")
        page.dispatch_event("#play", "click")
        settled(page)


def test_a_slice_shows_the_inside_of_a_solid():
    run("render", FROZEN / "box_v2.skf", "-o", "a.html", *SIZE)
    with opened("a.html") as page:
        assert not page.is_visible("#density") and not page.is_visible("#frame")
        whole = picture_of(page)
        page.fill("#slice", "0.5")
        shares = [(picture[..., 0] > 1.6 * picture[..., 2]).mean() for picture in (whole, picture_of(page))]
    assert shares[0] == 0 and shares[1] > 0.05


def test_names_stay_text_and_the_page_gives_the_size_and_the_error():
    name = "</script><!--<script>alert(1)</script>\u2028&amp;"
    model = Path(fitted(puff(0, 8, name))).rename("<img src=x onerror=alert(1)>.skf")
    run("render", model.absolute(), "-o", "a.html")
    assert os.getcwd() not in Path("a.html").read_text()
    error = report("eval", model, "a.vdb")["grids"][0]["psnr"]
    with opened("a.html") as page:
        settled(page)
        assert (page.title(), page.text_content("#grids")) == (model.name, f"Showing {name}")
        assert f"a PSNR of {error:.1f} dB" in page.text_content("#error")
        assert page.text_content("#size") == f"{model.stat().st_size / 1000:.1f} KB"


@pytest.mark.parametrize(
    "make", [lambda: FROZEN / "box_v2.skf", lambda: fitted(fog(np.random.default_rng(0).random((60,) * 3)))]
)
def test_over_its_size_limit_it_lowers_the_resolution_and_says_so(make):
    model = make()
    whole = report("render", model, "-o", "a.html")
    smaller = report("render", model, "-o", "a.html", "--max-size", whole["bytes"] // 2)
    assert (whole["notes"], "lower resolution" in smaller["notes"][0]) == ([], True)
    assert Path("a.html").stat().st_size == smaller["bytes"] <= whole["bytes"] // 2
    with opened("a.html") as page:
        settled(page)
        assert "lower resolution" in page.text_content("#lowered")
    assert "--max-size" in run("render", model, "-o", "b.html", "--max-size", 1000, code=1).stderr


def test_the_fire_s_page_is_within_12_mb():
    run("fit", public_data() / "vdb/fire", "-o", "a.skf")
    assert report("render", "a.skf", "-o", "a.html")["bytes"] <= 12e6


def test_what_has_no_page_is_refused_and_a_user_s_own_is_kept():
    for model in ("image_v2.skf", "function_v2.skf"):
        run("render", FROZEN / model, "-o", "a.html", code=2)
    Path("index.html").write_text("<!DOCTYPE html><title>Our Skewfield models</title>")
    assert "--overwrite" in run("render", FROZEN / "box_v2.skf", "-o", "index.html", code=1).stderr


@pytest.mark.quick
def test_view_hands_a_private_page_to_the_browser():
    opener = Path("xdg-open").absolute()
    opener.write_text(f'#!/bin/sh\nprintf %s "$1" > "{opener}.log"\n')
    opener.chmod(0o755)
    command, folder = [PROGRAM, "view", FROZEN / "box_v2.skf"], os.getcwd()
    subprocess.run(command, env={"PATH": folder, "TMPDIR": folder}, check=True, capture_output=True)
    while not (log := Path("xdg-open.log")).exists() or not log.read_text():
        time.sleep(0.01)
    page = Path(log.read_text())
    assert (page.name, page.parent.stat().st_mode & 0o777) == ("box_v2.html", 0o700)
    assert page.read_text().startswith("<!DOCTYPE html>")
    alone = subprocess.run(command, env={"PATH": "/none", "TMPDIR": folder}, check=True, capture_output=True, text=True)
    assert "open the page yourself" in alone.stderr and "box_v2.html" in alone.stdout

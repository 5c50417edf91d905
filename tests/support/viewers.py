"""Other people's programs that draw or read what a bake writes. `scripts/install.sh hosts` installs them."""

import contextlib
import importlib
import io
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from program import BUILD

sys.path.append(str(BUILD / "viewers/lib/python/site-packages"))
SOFTWARE_GRAPHICS = ["--enable-unsafe-swiftshader", "--use-angle=swiftshader", "--use-gl=angle"]


def package(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        return pytest.skip(f"{name} is not installed")


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def computed(includes, expression, points):
    """A vec4 `expression` of each point `p`, from a compute shader on llvmpipe. Include n has binding 2 + n."""
    context = package("moderngl").create_context(standalone=True, backend="egl", require=430)
    head = ""
    for at, path in enumerate(includes):
        code = Path(path).read_text()
        head += f"#define {code.split('#ifndef ')[1].split('INCLUDED')[0]}BINDING {2 + at}\n{code}"
    shader = context.compute_shader(
        f"#version 430\n{head}layout(local_size_x = 1) in;\n"
        "layout(std430, binding = 0) buffer Rows { vec4 rows[]; };\n"
        f"void main() {{ vec3 p = rows[gl_GlobalInvocationID.x].xyz; rows[gl_GlobalInvocationID.x] = {expression}; }}"
    )
    rows = context.buffer(np.float32(np.c_[points, np.zeros(len(points))]).tobytes())
    rows.bind_to_storage_buffer(0)
    for at, path in enumerate(includes):
        context.buffer(Path(f"{path}.bin").read_bytes()).bind_to_storage_buffer(2 + at)
    shader.run(len(points))
    context.memory_barrier()
    answers = np.frombuffer(rows.read(), np.float32).reshape(-1, 4)
    context.release()
    return answers


@contextlib.contextmanager
def opened(path, width=160, height=120):
    """The page in headless Chromium, with a touch screen. It must print nothing, and ask for no other file."""
    with package("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=SOFTWARE_GRAPHICS)
        page = browser.new_page(viewport={"width": width, "height": height}, has_touch=True, offline=True)
        address, complaints = Path(path).absolute().as_uri(), []
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.on("request", lambda request: request.url != address and complaints.append(request.url))
        page.goto(address)
        yield page
        browser.close()
        assert complaints == []


def settled(page):
    page.wait_for_selector("canvas[aria-busy=false]", timeout=100_000)
    assert page.text_content("#failure") == ""


def picture_of(page):
    """Of its canvas alone, once that has come to rest."""
    settled(page)
    png = page.evaluate(
        "async () => [...new Uint8Array(await (await new Promise(r => canvas.toBlob(r))).arrayBuffer())]"
    )
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"), float)

"""Work that goes on behind the interface, with no operator waiting for it."""

import bpy

from .runner.program import SkewfieldError, Work
from .stepping import STEP_SECONDS, redraw, running

queue: list[Work[None]] = []


def step() -> float | None:
    if not queue:
        return None
    try:
        running[id(queue)] = next(queue[0])
    except StopIteration:
        queue.pop(0)
    except (SkewfieldError, OSError) as error:
        print(f"Skewfield: {error}")
        bpy.context.scene.skewfield.summary = str(error)
        queue.pop(0)
    if not queue:
        running.pop(id(queue), None)
    redraw(bpy.context)
    return STEP_SECONDS if queue else None


def finish_all() -> None:
    while queue:
        step()


def start(work: Work[None]) -> None:
    """With no interface there are no timers, so it runs to its end."""
    queue.append(work)
    if bpy.app.background:
        finish_all()
    elif not bpy.app.timers.is_registered(step):
        bpy.app.timers.register(step, persistent=True)


@bpy.app.handlers.persistent
def cancel_all(*_arguments: object) -> None:
    while queue:
        queue.pop().close()
    running.pop(id(queue), None)


def register() -> None:
    bpy.app.handlers.load_pre.append(cancel_all)


def unregister() -> None:
    cancel_all()
    bpy.app.handlers.load_pre.remove(cancel_all)

"""Runs an operator's work a step at a time, so that the interface never waits for it."""

from typing import Any

import bpy

from .runner.program import Progress, SkewfieldError, Work, finish

STEP_SECONDS = 0.05
running: dict[int, Progress] = {}


def redraw(context: bpy.types.Context) -> None:
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if region.type == "UI":
                    region.tag_redraw()


class SteppedOperator:
    """Undo can free any of Blender's data between steps, so work holds names and looks them up again."""

    report: Any

    def work(self, context: bpy.types.Context) -> Work[None]:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        self.steps = self.work(context)
        try:
            if bpy.app.background or not context.window:
                finish(self.steps)
                return {"FINISHED"}
            running[id(self.steps)] = next(self.steps)
        except StopIteration:
            return {"FINISHED"}
        except (SkewfieldError, OSError) as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self.timer = context.window_manager.event_timer_add(STEP_SECONDS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC" and event.value == "PRESS":
            self.report({"WARNING"}, "Skewfield: cancelled")
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        try:
            progress = running[id(self.steps)] = next(self.steps)
        except StopIteration:
            self.cancel(context)
            return {"FINISHED"}
        except Exception as error:
            self.report({"ERROR"}, str(error))
            self.cancel(context)
            return {"CANCELLED"}
        context.workspace.status_text_set(f"Skewfield: {progress}. Esc cancels.")
        redraw(context)
        return {"PASS_THROUGH"}

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender also calls this when the window or the file closes."""
        self.steps.close()
        running.pop(id(self.steps), None)
        context.window_manager.event_timer_remove(self.timer)
        if context.workspace:
            context.workspace.status_text_set(None)
        redraw(context)

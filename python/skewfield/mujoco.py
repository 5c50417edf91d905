"""The MuJoCo plugin `skewfield.sdf`, whose key `file` names a distance field."""

from __future__ import annotations

import ctypes
import importlib
import re
from pathlib import Path

from ._errors import Error
from ._library import library

__all__ = ["register"]

# The callbacks of mjpPlugin, in the order that the library's own copy of it has.
_CALLBACKS = (
    *("nstate", "nsensordata", "init", "destroy", "copy", "reset", "compute", "advance", "visualize"),
    *("actuator_act_dot", "sdf_distance", "sdf_gradient", "sdf_staticdistance", "sdf_attribute", "sdf_aabb"),
)
# Those of skf_mujoco, in order.
_FUNCTIONS = ("mjp_registerPlugin", "mj_getPluginConfig", "mju_error")


def register() -> None:
    """Adds the plugin to the MuJoCo that is installed. Call it before loading a scene; a second call does nothing."""
    mujoco = importlib.import_module("mujoco")
    folder = Path(mujoco.__path__[0])
    header = (folder / "include/mujoco/mjplugin.h").read_text(encoding="utf-8")
    table = header[header.index("struct mjpPlugin_ {") :].split("\n}")[0]
    if tuple(re.findall(r"\(\*(\w+)\)\(", table)) != _CALLBACKS:
        raise Error(f"MuJoCo {mujoco.__version__} has another plugin interface than this Skewfield knows")
    engine = ctypes.CDLL(str(next(path for name in ("libmujoco.*", "mujoco.dll") for path in folder.glob(name))))
    addresses = [ctypes.cast(getattr(engine, name), ctypes.c_void_p) for name in _FUNCTIONS]
    library.skf_register_mujoco((ctypes.c_void_p * len(addresses))(*addresses))

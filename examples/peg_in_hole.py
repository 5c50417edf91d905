"""Drops a peg into a hole that clears it by 0.2 mm, in MuJoCo: peg_in_hole.py [PICTURE.png]"""

import sys
import tempfile
from pathlib import Path

import mujoco
import numpy as np
import skewfield
import skewfield.mujoco

SIDES = 96
# Outlines as (radius, height), in metres. The socket's mouth and the peg's tip are chamfered.
SOCKET = [(0, 0), (0.03, 0), (0.03, 0.04), (0.013, 0.04), (0.0102, 0.036), (0.0102, 0.01), (0, 0.01)]
PEG = [(0, 0), (0.008, 0), (0.01, 0.003), (0.01, 0.05), (0, 0.05)]

SCENE = """
<mujoco>
  <option timestep="0.0005" sdf_initpoints="40"/>
  <visual><headlight ambient="0.4 0.4 0.4"/></visual>
  <default><geom friction="0.1" solref="0.002 1"/></default>
  <extension>
    <plugin plugin="skewfield.sdf">
      <instance name="socket"><config key="file" value="{folder}/socket.skf"/></instance>
      <instance name="peg"><config key="file" value="{folder}/peg.skf"/></instance>
    </plugin>
  </extension>
  <asset>
    <texture type="skybox" builtin="flat" rgb1="1 1 1" rgb2="1 1 1" width="8" height="8"/>
    <mesh name="socket"><plugin instance="socket"/></mesh>
    <mesh name="peg"><plugin instance="peg"/></mesh>
  </asset>
  <worldbody>
    <camera name="side" pos="0 -0.16 0.12" xyaxes="1 0 0 0 0.45 1" fovy="40"/>
    <geom type="sdf" mesh="socket" rgba="0.6 0.7 0.8 0.5"><plugin instance="socket"/></geom>
    <body name="peg" pos="0.002 0 0.045" euler="0 3 0">
      <freejoint/>
      <geom type="sdf" mesh="peg" rgba="0.85 0.55 0.2 1"><plugin instance="peg"/></geom>
    </body>
  </worldbody>
</mujoco>
"""


def turned(outline: list[tuple[float, float]]) -> skewfield.Model:
    """The solid that an outline sweeps out around the z axis."""
    angles = np.linspace(0, 2 * np.pi, SIDES, endpoint=False)
    vertices = [(radius * np.cos(angle), radius * np.sin(angle), z) for radius, z in outline for angle in angles]
    faces = []
    for at in range((len(outline) - 1) * SIDES):
        beside = at - at % SIDES + (at + 1) % SIDES
        faces += [(at, beside, beside + SIDES), (at, beside + SIDES, at + SIDES)]
    return skewfield.fit((np.array(vertices), np.array(faces)))


def main(picture: str | None = None) -> None:
    skewfield.mujoco.register()
    with tempfile.TemporaryDirectory() as folder:
        turned(SOCKET).save(Path(folder, "socket.skf"))
        turned(PEG).save(Path(folder, "peg.skf"))
        model = mujoco.MjModel.from_xml_string(SCENE.format(folder=folder))
        data = mujoco.MjData(model)
    views = []
    for steps in (1, 100, 60, 2000):
        mujoco.mj_step(model, data, steps)
        if picture:
            with mujoco.Renderer(model, 400, 280) as renderer:
                renderer.update_scene(data, "side")
                views.append(renderer.render())
    print(f"The peg is {1000 * (0.04 - data.qpos[2]):.0f} mm deep, in a hole of 30 mm.")
    if picture:
        from PIL import Image

        Image.fromarray(np.hstack(views)).save(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Drops marbles on a model whose z is up, in MuJoCo: drop_marbles.py MODEL.skf [PICTURE.png]"""

import sys
from xml.sax.saxutils import quoteattr

import mujoco
import numpy as np
import skewfield
import skewfield.mujoco

MARBLES = 6
SCENE = """
<mujoco>
  <option timestep="0.0005" sdf_initpoints="40"/>
  <visual><headlight ambient="0.3 0.3 0.3"/></visual>
  <default><geom solref="0.002 1" condim="6" friction="1 0.005 0.0003"/></default>
  <extension>
    <plugin plugin="skewfield.sdf"><instance name="solid"><config key="file" value={file}/></instance></plugin>
  </extension>
  <asset>
    <texture type="skybox" builtin="flat" rgb1="1 1 1" rgb2="1 1 1" width="8" height="8"/>
    <mesh name="solid"><plugin instance="solid"/></mesh>
  </asset>
  <worldbody>
    <geom type="sdf" mesh="solid" rgba="0.7 0.68 0.62 1"><plugin instance="solid"/></geom>
    {marbles}
  </worldbody>
</mujoco>
"""
MARBLE = '<body pos="{} {} {}"><freejoint/><geom type="sphere" size="{}" rgba="0.2 0.45 0.85 1"/></body>'


def main(path: str, picture: str | None = None) -> None:
    low, high = skewfield.open(path).bounds
    middle, side = (low + high) / 2, (high - low).max()
    turns = 2 * np.pi * np.arange(MARBLES) / MARBLES
    starts = (*middle[:2], high[2]) + side * np.c_[0.15 * np.cos(turns), 0.15 * np.sin(turns), 0.1 + 0.02 * turns]
    skewfield.mujoco.register()
    marbles = "".join(MARBLE.format(*start, 0.05 * side) for start in starts)
    model = mujoco.MjModel.from_xml_string(SCENE.format(file=quoteattr(path), marbles=marbles))
    data, camera, views = mujoco.MjData(model), mujoco.MjvCamera(), []
    camera.lookat, camera.distance, camera.elevation = np.add(middle, (0, 0, 0.12 * side)), 1.7 * side, -38
    for steps in (1, 220, 4000):
        mujoco.mj_step(model, data, steps)
        if picture:
            with mujoco.Renderer(model, 270, 360) as renderer:
                renderer.update_scene(data, camera)
                views.append(renderer.render())
    print(f"It holds {(data.qpos[2::7] > low[2]).sum()} of {MARBLES} marbles.")
    if picture:
        from PIL import Image

        Image.fromarray(np.hstack(views)).save(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Drops a ball on each of three models in the working folder, and prints where they come to rest."""

import copy
import json

import mujoco
import skewfield.mujoco

PLACES = {"slab": "1.2 2.1 0.32", "card": "0.2 0.1 0.111", "dome": "-1 0 0.051"}


def scene(places):
    instances = "".join(
        f'<instance name="{name}"><config key="file" value="{name}.skf"/></instance>' for name in places
    )
    meshes = "".join(f'<mesh name="{name}"><plugin instance="{name}"/></mesh>' for name in places)
    bodies = "".join(
        f'<geom type="sdf" mesh="{name}"><plugin instance="{name}"/></geom>'
        f'<body pos="{place}"><joint type="slide"/><geom size=".01"/></body>'
        for name, place in places.items()
    )
    return mujoco.MjModel.from_xml_string(
        f'<mujoco><extension><plugin plugin="skewfield.sdf">{instances}</plugin></extension>'
        f"<asset>{meshes}</asset><worldbody>{bodies}</worldbody></mujoco>"
    )


def heights(data):
    mujoco.mj_step(model, data, 500)
    return data.xpos[1:, 2].tolist()


skewfield.mujoco.register()
skewfield.mujoco.register()
try:
    scene({"missing": "0 0 0"})
except ValueError as error:
    refusal = str(error)
model = scene(PLACES)
first = mujoco.MjData(model)
second = copy.copy(first)
rested = heights(first)
del first
print(json.dumps({"heights": rested, "copied": heights(second), "missing": refusal}))

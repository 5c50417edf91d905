"""Simulates slow smoke with Mantaflow: blender -b --factory-startup -P simulate_smoke.py -- FOLDER

The plume rises at the usual pace for 40 frames, and then at a tenth of it for 16, which end up in FOLDER/data.
"""

import sys
from pathlib import Path

import bpy

LEAD_IN, FRAMES, SLOW = 40, 16, 0.1


def fluid(kind: str) -> bpy.types.FluidModifier:
    modifier = bpy.context.object.modifiers.new("Fluid", "FLUID")
    modifier.fluid_type = kind
    return modifier


def main() -> None:
    folder = Path(sys.argv[-1]).absolute()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    bpy.ops.mesh.primitive_ico_sphere_add(radius=0.45, location=(0, 0, -1.4))
    flow = fluid("FLOW").flow_settings
    flow.flow_type, flow.flow_behavior = "SMOKE", "INFLOW"
    bpy.ops.mesh.primitive_cube_add(size=4)
    domain = fluid("DOMAIN").domain_settings
    domain.resolution_max, domain.vorticity, domain.cache_type = 96, 0.15, "ALL"
    domain.cache_directory, domain.cache_frame_end = str(folder), LEAD_IN + FRAMES
    for frame, pace in ((LEAD_IN - 1, 1), (LEAD_IN, SLOW)):
        domain.time_scale = pace
        domain.keyframe_insert("time_scale", frame=frame)
    bpy.ops.fluid.bake_all()
    for frame in range(1, LEAD_IN + 1):
        (folder / "data" / f"fluid_data_{frame:04}.vdb").unlink()


if __name__ == "__main__":
    main()

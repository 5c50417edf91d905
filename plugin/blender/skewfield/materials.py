"""Materials that are wired to a model's grids."""

import bpy

from .runner.program import Report

FLAME_NAMES = ("flame", "flames", "fire", "burn")
HEAT_NAMES = ("temperature", "heat")
COLOUR_NAMES = ("color", "Cd", "albedo")
FIRE_KELVIN = (900, 2600)
FIRE_BRIGHTNESS = 40


class Shader:
    """A new material with one shader node, to which others are added from the left."""

    def __init__(self, name: str, kind: str, socket: str) -> None:
        self.material = bpy.data.materials.new(name)
        self.material.use_nodes = True
        self.tree = self.material.node_tree
        self.tree.nodes.clear()
        self.node = self.tree.nodes.new(kind)
        output = self.tree.nodes.new("ShaderNodeOutputMaterial")
        output.location = (350, 0)
        self.tree.links.new(self.node.outputs[0], output.inputs[socket])

    def add(self, kind: str) -> bpy.types.Node:
        node = self.tree.nodes.new(kind)
        column, row = divmod(len(self.tree.nodes) - 3, 2)
        node.location = (-750 + 220 * column, -300 * row)
        return node

    def attribute(self, name: str) -> bpy.types.Node:
        node = self.add("ShaderNodeAttribute")
        node.attribute_name = name
        return node

    def mapped(self, value: bpy.types.NodeSocket, limits: tuple[float, ...]) -> bpy.types.NodeSocket:
        node = self.add("ShaderNodeMapRange")
        self.tree.links.new(value, node.inputs[0])
        for index, limit in enumerate(limits, 1):
            node.inputs[index].default_value = limit
        return node.outputs[0]

    def feed(self, name: str, value: bpy.types.NodeSocket) -> None:
        self.tree.links.new(value, self.node.inputs[name])


def volume_shader(name: str) -> Shader:
    return Shader(name, "ShaderNodeVolumePrincipled", "Volume")


def radiance_material(name: str) -> bpy.types.Material:
    """Emission and absorption alone: the photos' light is already in the colours."""
    shader = volume_shader(name)
    shader.node.inputs["Color"].default_value = (0, 0, 0, 1)
    shader.feed("Emission Strength", shader.attribute("density").outputs["Fac"])
    shader.feed("Emission Color", shader.attribute("color").outputs["Color"])
    return shader.material


def fog_material(name: str, grids: list[Report], size: float, heat_glows: bool) -> bpy.types.Material:
    """Blender's usual smoke, glowing where there is flame. `size` is the volume's, which keeps any fire as bright."""
    shader = volume_shader(name)
    scalars = {grid["name"]: grid for grid in grids if grid["type"] in ("float", "double")}
    lit = [scalars[key] for key in FLAME_NAMES + HEAT_NAMES * heat_glows if key in scalars and scalars[key]["range"]]
    fire = next((grid for grid in lit if grid["range"][1] > max(grid["range"][0], 0)), None)
    others = [key for key in scalars if key not in FLAME_NAMES + HEAT_NAMES]
    # Heat alone is shown as smoke, or there would be nothing to see.
    others += [key for key in HEAT_NAMES if key in scalars and not fire]
    density = "density" if "density" in scalars else next(iter(others), "")
    shader.node.inputs["Density Attribute"].default_value = density
    if not density:
        shader.node.inputs["Density"].default_value = 0
    colours = [grid["name"] for grid in grids if grid["name"] in COLOUR_NAMES and grid["type"].startswith("vec3")]
    if colours:
        shader.node.inputs["Color"].default_value = (1, 1, 1, 1)
        shader.node.inputs["Color Attribute"].default_value = colours[0]
    if fire:
        low, high = max(fire["range"][0], 0), fire["range"][1]
        heat = shader.attribute(fire["name"]).outputs["Fac"]
        shader.feed(
            "Emission Strength", shader.mapped(heat, (0.85 * low + 0.15 * high, high, 0, FIRE_BRIGHTNESS / size))
        )
        if not density:
            # Light alone has no alpha, and would vanish from a render with a transparent film.
            shader.node.inputs["Color"].default_value = (0, 0, 0, 1)
            shader.feed("Density", shader.mapped(heat, (low, high, 0, FIRE_BRIGHTNESS / size)))
        glow = shader.add("ShaderNodeBlackbody")
        shader.tree.links.new(shader.mapped(heat, (low, high, *FIRE_KELVIN)), glow.inputs[0])
        shader.feed("Emission Color", glow.outputs[0])
    return shader.material


def settings_of(material: bpy.types.Material | None) -> object:
    """Changes when someone edits the material."""
    if not (material and material.node_tree):
        return None
    sockets = [socket for node in material.node_tree.nodes for socket in node.inputs]
    values = [socket.default_value for socket in sockets if hasattr(socket, "default_value")]
    return (
        material.name,
        len(material.node_tree.links),
        [value[:] if hasattr(value, "__len__") else value for value in values],
    )


def vertex_colour_material(name: str, colours: str) -> bpy.types.Material:
    shader = Shader(name, "ShaderNodeEmission", "Surface")
    shader.feed("Color", shader.attribute(colours).outputs["Color"])
    return shader.material

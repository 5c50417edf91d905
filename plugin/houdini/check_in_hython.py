"""Tries the SOPs in a real Houdini that has the package: hython check_in_hython.py"""

import tempfile

import hou
from skewfield_houdini import sops


def sop(parent: hou.OpNode, kind: str, source: hou.SopNode | None = None) -> hou.SopNode:
    node = parent.createNode(kind)
    assert isinstance(node, hou.SopNode)
    if source:
        node.setFirstInput(source)
    return node


def round_trip(parent: hou.OpNode, source: hou.SopNode, folder: str, animated: bool) -> None:
    fitter, importer = sops.make_fit(sop(parent, "python", source)), sops.make_import(sop(parent, "python"))
    model = f"{folder}/{source.name()} {animated}.skf"
    fitter.setParms({"model": model, "quality": 0, "sequence": int(animated)})
    for name, frame in (("framesx", 1), ("framesy", 3)):
        sops.parameter(fitter, name).deleteAllKeyframes()
        sops.parameter(fitter, name).set(frame)
    print(*sops.fit(fitter), sep="\n")
    importer.setParms({"model": model, "cache": folder})
    result, original = sops.geometry_of(importer, 2), sops.geometry_of(source, 2)
    assert result.containsPrimType(hou.primType.VDB), importer.errors()
    assert result.boundingBox().center().distanceTo(original.boundingBox().center()) < 0.1
    assert result.boundingBox().sizevec().distanceTo(original.boundingBox().sizevec()) < 0.2


def main() -> None:
    root = hou.node("/obj")
    assert isinstance(root, hou.OpNode)
    parent = root.createNode("geo")
    box = sop(parent, "box")
    sops.parameter(box, "tx").setExpression("$F")
    volume = sop(parent, "vdbfrompolygons", box)
    with tempfile.TemporaryDirectory() as folder:
        for source, animated in ((box, False), (sop(parent, "pack", box), False), (volume, False), (volume, True)):
            round_trip(parent, source, folder, animated)
        combiner = sops.make_combine(sop(parent, "python", box))
        combiner.setInput(1, volume)
        combiner.setParms({"model": f"{folder}/both.skf", "quality": 0})
        print(*sops.combine(combiner), sep="\n")
    print("The Skewfield SOPs work in Houdini", hou.applicationVersionString())


if __name__ == "__main__":
    main()

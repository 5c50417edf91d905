"""Writes plain OpenEXR files, and reads their headers."""

import struct
from pathlib import Path

import numpy as np


def write_exr(name, channels, origin=(0, 0), display=None, chromaticities=None, interop_id=None):
    """`channels` maps names to arrays of one shape. `display` is its lowest and highest pixel."""
    height, width = np.shape(next(iter(channels.values())))
    data = (*origin, origin[0] + width - 1, origin[1] + height - 1)
    listed = b"".join(key.encode() + b"\0" + struct.pack("<4i", 2, 0, 1, 1) for key in sorted(channels)) + b"\0"
    fields = [
        ("channels", "chlist", listed),
        ("compression", "compression", b"\0"),
        ("dataWindow", "box2i", struct.pack("<4i", *data)),
        ("displayWindow", "box2i", struct.pack("<4i", *(display or data))),
        ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)),
        ("screenWindowCenter", "v2f", bytes(8)),
        ("screenWindowWidth", "float", struct.pack("<f", 1)),
    ]
    fields += [("chromaticities", "chromaticities", struct.pack("<8f", *chromaticities))] if chromaticities else []
    fields += [("colorInteropID", "string", interop_id.encode())] if interop_id else []
    head = b"v/1\x01\x02\0\0\0"
    head += b"".join(f"{key}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value for key, kind, value in fields)
    planes = np.stack([channels[key] for key in sorted(channels)], 1).astype("<f4")
    rows = [struct.pack("<2i", origin[1] + y, row.nbytes) + row.tobytes() for y, row in enumerate(planes)]
    offsets = len(head) + 1 + 8 * height + len(rows[0]) * np.arange(height, dtype="<u8")
    Path(name).write_bytes(head + b"\0" + offsets.tobytes() + b"".join(rows))


def exr_field(name, key, kind, layout):
    data, mark = Path(name).read_bytes(), f"{key}\0{kind}\0".encode()
    return struct.unpack_from(layout, data, data.index(mark) + len(mark) + 4)

"""A Display P3 colour profile, worked out here."""

import struct

import numpy as np

# The primaries in XYZ under D50, as columns.
P3 = np.array([[0.5151, 0.2920, 0.1571], [0.2412, 0.6922, 0.0666], [-0.0011, 0.0419, 0.7841]])
SRGB = np.array([[0.4361, 0.3851, 0.1431], [0.2225, 0.7169, 0.0606], [0.0139, 0.0971, 0.7141]])


def decoded(values):
    return np.where(values <= 0.04045, values / 12.92, ((np.maximum(values, 0) + 0.055) / 1.055) ** 2.4)


def encoded(light):
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


def in_p3(colours):
    return encoded(decoded(colours) @ np.linalg.solve(P3, SRGB).T)


def profile(primaries=P3):
    def fixed(*numbers):
        return np.rint(np.multiply(numbers, 65536)).astype(">i4").tobytes()

    white = fixed(0.9642, 1, 0.8249)
    curve = b"para\0\0\0\0\0\3\0\0" + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    tags = {b"wtpt": b"XYZ \0\0\0\0" + white, b"desc": b"desc\0\0\0\0\0\0\0\x0bDisplay P3\0" + bytes(81)}
    for letter, column in zip((b"r", b"g", b"b"), primaries.T, strict=True):
        tags |= {letter + b"XYZ": b"XYZ \0\0\0\0" + fixed(*column), letter + b"TRC": curve}
    table, body = struct.pack(">I", len(tags)), b""
    for name, data in tags.items():
        table += name + struct.pack(">II", 132 + 12 * len(tags) + len(body), len(data))
        body += data
    head = struct.pack(">I4xI12s12x4s28x", 128 + len(table + body), 0x2400000, b"mntrRGB XYZ ", b"acsp") + white
    return head.ljust(128, b"\0") + table + body

"""The Hilbert curve, along which places that follow each other lie close together."""

import numpy as np

from scnd_cli.core.tables import Floats, Ints

_BITS = 16


def curve_positions(points: Floats, angle: float = 0.0) -> Ints:
    """How far along the curve each point lies, once the plane is turned by an angle."""
    turned = points @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    turned -= turned.min(axis=0)
    x, y = (turned.T / (turned.max() or 1.0) * (2**_BITS - 1)).astype(np.int64)
    position = np.zeros(len(points), dtype=np.int64)
    for bit in reversed(range(_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        position = 4 * position + ((3 * right) ^ up)
        mirror = -(right & ~up)  # All bits, or none.
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return position


def curve_order(points: Floats) -> Ints:
    return curve_positions(points).argsort(kind="stable")

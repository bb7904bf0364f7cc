"""Nodes that stand where someone put them."""

import numpy as np

from pwgc_core.figures.layout.geometry import CLEARANCE

# Wide enough for a line to pass between any two boxes.
_LEAST_GAP = 2 * CLEARANCE + 5


def parted(centres: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """`centres`, with each box that crowds an earlier one moved to the nearest free place."""
    centres = centres.copy()
    for node in range(1, len(centres)):
        others, reach = centres[:node], (boxes[:node] + boxes[node]) / 2 + _LEAST_GAP
        if (np.abs(centres[node] - others) < reach - 0.1).all(axis=1).any():
            # Slide along one axis to just beside some box. Beyond the outermost there is always room.
            spots = np.tile(centres[node], (4, node, 1))
            for spot, (axis, side) in zip(spots, ((0, 1), (0, -1), (1, 1), (1, -1)), strict=True):
                spot[:, axis] = others[:, axis] + side * reach[:, axis]
            free = spots[~(np.abs(spots[:, :, None] - others) < reach - 0.1).all(axis=3).any(axis=2)]
            centres[node] = free[np.linalg.norm(free - centres[node], axis=1).argmin()]
    return centres

"""Whether lines pass through boxes, by brute force. A box is its centre's x and y, its width and its height."""

import numpy as np


def trespasses(lines, ends, boxes, margin=0.0):
    """Each (ends, box) where a line comes within `margin` of a box that it does not join."""
    boxes, found = np.asarray(boxes), []
    for line, pair in zip(lines, ends, strict=True):
        run = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
        x, y = (np.interp(np.arange(0, run[-1], 1.0), run, axis)[:, None] for axis in np.transpose(line))
        inside = (abs(x - boxes[:, 0]) < boxes[:, 2] / 2 + margin) & (abs(y - boxes[:, 1]) < boxes[:, 3] / 2 + margin)
        found += [(pair, box) for box in np.flatnonzero(inside.any(axis=0)).tolist() if box not in pair]
    return found


def overlaps(boxes):
    boxes = np.asarray(boxes)
    meet = (abs(boxes[:, None, :2] - boxes[:, :2]) < (boxes[:, None, 2:] + boxes[:, 2:]) / 2).all(axis=2)
    return np.argwhere(np.triu(meet, 1)).tolist()

"""Routes, and whether they keep clear of nodes.

A route is a chain of cubic Bézier curves, as 3k + 1 control points, from within its source's box to within its
target's. Each renderer cuts it at the rims of the boxes that it draws.
"""

from functools import cache

import numpy as np

# The least room between the middle of a line and a box that it passes.
CLEARANCE = 3.0


def arcs(start: np.ndarray, control: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Quadratic curves as routes: [curve, control point, axis]."""
    return np.stack([start, (start + 2 * control) / 3, (stop + 2 * control) / 3, stop], axis=-2)


@cache
def bernstein(steps: int) -> np.ndarray:
    """The weights of a cubic's control points at `steps` + 1 places along it."""
    t = np.linspace(0, 1, steps + 1)
    return np.column_stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])


def flattened(route: np.ndarray) -> np.ndarray:
    """Points along a route, close enough to be joined by straight lines."""
    pieces = route[np.arange(0, len(route) - 1, 3)[:, None] + np.arange(4)]
    weights = bernstein(24 if len(pieces) == 1 else 10)
    return np.vstack([route[:1], (weights[1:] @ pieces).reshape(-1, 2)])


def along(line: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The points that lie these `shares` of the way along a (point × 2) line."""
    run = np.append(0, np.cumsum(np.hypot(*(line[1:] - line[:-1]).T)))
    return np.column_stack([np.interp(shares * run[-1], run, axis) for axis in line.T])


def blocked(lines: np.ndarray, ends: np.ndarray, centres: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Whether each of the [line, point, axis] `lines` enters a box other than those of its `ends`."""
    low, high = centres - boxes / 2, centres + boxes / 2
    near = ((lines.min(axis=1)[:, None] < high) & (lines.max(axis=1)[:, None] > low)).all(axis=2)
    near[np.arange(len(ends))[:, None], ends] = False
    line, node = np.nonzero(near)
    # A segment misses a box only if they lie apart along x, along y, or along the segment's normal.
    x, y = (lines[line, :, axis] - centres[node, axis, None] for axis in (0, 1))
    dx, dy, mx, my = np.diff(x), np.diff(y), x[:, 1:] + x[:, :-1], y[:, 1:] + y[:, :-1]
    width, height = boxes[node, :1], boxes[node, 1:]
    meets = (np.abs(mx) < width + np.abs(dx)) & (np.abs(my) < height + np.abs(dy))
    meets &= np.abs(mx * dy - my * dx) <= width * np.abs(dy) + height * np.abs(dx)
    return np.bincount(line[meets.any(axis=1)], minlength=len(ends)) > 0


def crossings(segments: np.ndarray) -> int:
    """How many pairs of the [segment, end, axis] `segments` cross. Those that only share an end do not."""
    start, run = segments[:, 0], segments[:, 1] - segments[:, 0]
    # On which side of each segment's line lies each end of every other.
    offset = segments[None] - start[:, None, None]
    sides = np.sign(run[:, None, None, 0] * offset[..., 1] - run[:, None, None, 1] * offset[..., 0])
    parts = sides.prod(axis=2) < 0
    return int((parts & parts.T).sum()) // 2


def spread(wanted: np.ndarray, room: np.ndarray, left: float, right: float) -> np.ndarray:
    """The positions near `wanted`, in the same order, that give each its `room`, or its share of what there is."""
    room = room * min(1.0, (right - left) / room.sum())
    order = np.argsort(wanted, kind="stable")
    packed = np.cumsum(room[order]) - room[order] / 2
    shift = wanted[order] - packed
    # The mean of pushing right and pushing left is monotone, and favours neither side.
    shift = (np.maximum.accumulate(shift) + np.minimum.accumulate(shift[::-1])[::-1]) / 2
    x = np.empty(len(wanted))
    x[order] = packed + np.minimum(np.maximum(shift, left), right - room.sum())
    return x

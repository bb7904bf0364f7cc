"""The course of each edge: a simple arc where one clears the nodes, and a detour where none does."""

import numpy as np

from pwgc_core.figures.layout.geometry import CLEARANCE, arcs, bernstein, blocked
from pwgc_core.figures.layout.graphviz import free_routes
from pwgc_core.figures.layout.lanes import lane_routes

_BENDS = np.array([0, 9, -9, 17, -17, 28, -28, 42, -42, 60, -60, 82, -82, 110, -110], dtype=np.float32)
_CELL = 5
_HEAD = 13.0
_NEIGHBOURS = 100.0


def route(
    points: np.ndarray,
    boxes: np.ndarray,
    layers: np.ndarray | None,
    ends: np.ndarray,
    main: np.ndarray,
    canvas: tuple[float, float],
) -> list[np.ndarray]:
    """Each edge's route. None enters the box of a node that it does not join.

    Args:
        points, boxes: Each node's centre, and its width and height.
        layers: Each node's band, or None if they do not stand in rows.
        ends, main: Each edge's source and target, and whether it chooses before the others.
    """
    if len(ends) == 0:
        return []
    skip = np.ones(len(ends)) if layers is None else np.abs(layers[ends[:, 0]] - layers[ends[:, 1]])
    controls = _controls(points, boxes, skip, ends, main, canvas)
    ports = _ports(points, boxes, ends[:, 1], controls, main)
    simple = arcs(points[ends[:, 0]], controls, points[ends[:, 1]] + ports[:, None] * (1, 0))
    routes, berths = list(simple), boxes + 2 * CLEARANCE
    stuck = np.flatnonzero(blocked(bernstein(24) @ simple, ends, points, berths))
    if len(stuck):
        # Graphviz takes some 3 ms an edge and lays neighbours on top of one another, so rows have their own way.
        if layers is None:
            detours = free_routes(points, berths, ends[stuck])
        else:
            detours = lane_routes(points, boxes, ends[stuck], ports[stuck], canvas[0])
        for edge, detour in zip(stuck, detours, strict=True):
            routes[edge] = detour
    return routes


def _ports(
    points: np.ndarray, boxes: np.ndarray, targets: np.ndarray, controls: np.ndarray, main: np.ndarray
) -> np.ndarray:
    """How far right of its target's centre each edge ends, so that no arrowhead hides a bar. Only `main` ones move."""
    dx, dy = (controls - points[targets]).T
    sides, ports = np.where(main, 2 * targets + (dy > 0), -1), np.zeros(len(targets))
    for side in np.flatnonzero(np.bincount(sides[main]) > 1):
        sharing = np.flatnonzero(sides == side)
        reach = min(boxes[side // 2, 0] / 4, _HEAD * (len(sharing) - 1) / 2)
        ports[sharing[np.argsort(np.arctan2(dx, np.abs(dy))[sharing])]] = np.linspace(-reach, reach, len(sharing))
    return ports


def _controls(
    points: np.ndarray,
    boxes: np.ndarray,
    skip: np.ndarray,
    ends: np.ndarray,
    main: np.ndarray,
    canvas: tuple[float, float],
) -> np.ndarray:
    """Each edge's best quadratic control point. Opposite edges, and any that `skip` other than 1 layer, bend."""
    start, stop = points[ends[:, 0]], points[ends[:, 1]]
    length = np.linalg.norm(stop - start, axis=1)
    normal = (stop - start)[:, ::-1] * (1, -1) / length[:, None]
    cover = _cover(points, boxes, canvas)

    # The grid cells along each [edge, bend]. In a crowd, a rough look is enough.
    t = np.linspace(0.03, 0.97, 64 if len(ends) <= 120 else 20, dtype=np.float32)
    bulge = _BENDS[:, None] * 4 * t * (1 - t)
    a, b, across = ((values / _CELL).astype(np.float32).T[:, :, None, None] for values in (start, stop, normal))
    column, row = (
        np.clip((a[k] + (b[k] - a[k]) * t + 1 + across[k] * bulge).astype(np.int32), 0, cover.shape[k] - 1)
        for k in (0, 1)
    )
    cells = column * cover.shape[1] + row
    hit = cover.ravel()[cells]
    blocked = (hit >= 0) & (hit != ends[:, :1, None]) & (hit != ends[:, 1:, None])
    cost = (
        np.minimum(blocked.mean(axis=2), 0.3) * 900 + 30 * blocked.any(axis=2) + 400 * (hit == len(points)).any(axis=2)
    )

    wanted = np.where(skip == 1, 0, np.where(main, 12, np.minimum(0.13 * length, 50)))
    wanted[(skip == 0) & (length < _NEIGHBOURS)] = 28  # the gap between them is too short to show a line
    cost += np.abs(np.abs(_BENDS) - wanted[:, None])
    cost -= (
        3 * np.sign(_BENDS) * np.sign(normal[:, :1] * ((start + stop)[:, :1] - canvas[0]))
    )  # outwards, to free space
    cost[skip != 1, 0] = np.inf
    # Between layers, an edge that first climbs and then falls reads as going the wrong way.
    overshoot = np.abs(2 * _BENDS * normal[:, 1:]) - np.abs(stop - start)[:, 1:] / 2
    cost += np.where(skip > 0, np.where(main, 3, 0.5), 0)[:, None] * np.maximum(overshoot - 10, 0)

    pairs = [(source, target) for source, target in ends.tolist()]
    present = set(pairs)
    chosen: dict[tuple[int, int], int] = {}
    busy = np.zeros(cover.size, bool)
    beside = np.array([0, 1, -1, cover.shape[1], -cover.shape[1]])[:, None]
    for edge in np.lexsort((length, ~main)).tolist():
        reverse = pairs[edge][::-1]
        # A main edge stays straight beside a lesser opposite one, which bends for both.
        if reverse in present and (reverse in chosen or not main[edge] or main[pairs.index(reverse)]):
            cost[edge, 0] = np.inf
        if reverse in chosen:  # the normals are opposite, so the same sign is the other side
            cost[edge, np.abs(_BENDS + float(_BENDS[chosen[reverse]])) < 12] = np.inf
        if len(ends) <= 120:
            cost[edge] += (busy[cells[edge]] & (hit[edge] < 0)).sum(axis=1) * (1.0 if main[edge] else 2.5)
        bend = chosen[pairs[edge]] = int(cost[edge].argmin())
        if len(ends) <= 120:
            busy[np.clip(cells[edge, bend] + beside, 0, cover.size - 1)] = True
    return (start + stop) / 2 + 2 * _BENDS[[chosen[pair] for pair in pairs], None] * normal


def _cover(points: np.ndarray, boxes: np.ndarray, canvas: tuple[float, float]) -> np.ndarray:
    """The node on each cell of a coarse grid: -1 for none, and one past the last beyond the canvas."""
    cover = np.full((int(canvas[0] / _CELL) + 2, int(canvas[1] / _CELL) + 2), len(points), np.int32)
    cover[1:-1, 1:-1] = -1
    reach = boxes / 2 + CLEARANCE
    corners = (np.maximum(points + sign * reach, 0).astype(int) // _CELL + 1 for sign in (-1, 1))
    for node, (low, high) in enumerate(zip(*corners, strict=True)):
        cover[low[0] : high[0] + 1, low[1] : high[1] + 1] = node
    return cover

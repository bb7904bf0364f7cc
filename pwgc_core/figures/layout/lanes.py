"""Lead edges through the gaps in rows of nodes, side by side.

Within a row's height an edge is straight and stays in its gap. It turns only between rows, where there is no node.
So it cannot meet one, however crowded the picture.
"""

import numpy as np

from pwgc_core.figures.layout.geometry import CLEARANCE, spread

_LANE = 5.0
_BERTH = 6.0
_FEW = 40


def lane_routes(
    centres: np.ndarray, boxes: np.ndarray, ends: np.ndarray, ports: np.ndarray, width: float
) -> list[np.ndarray]:
    """A route for each of `ends`, among nodes of one height that stand in rows.

    `ports` says how far right of its target's centre each one ends.
    """
    levels, row = np.unique(centres[:, 1], return_inverse=True)
    reach = boxes[0, 1] / 2 + CLEARANCE
    upward = row[ends[:, 0]] > row[ends[:, 1]]
    first, last, edges = row[ends].min(axis=1), row[ends].max(axis=1), np.arange(len(ends))

    # Each is [edge, row]: where the edge is at the row's middle, and how far to either side it may stray there.
    x, leeway = np.zeros((2, len(ends), len(levels)))
    # One that runs up starts off centre, apart from the opposite edge.
    for node, offset in ((ends[:, 0], 4.0 * upward), (ends[:, 1], ports)):
        x[edges, row[node]] = centres[node, 0] + offset
        leeway[edges, row[node]] = boxes[node, 0] / 2 - np.abs(offset)
    leeway[edges, row[ends[:, 1]]] = np.minimum(leeway[edges, row[ends[:, 1]]], 2 * _BERTH)  # arrive near the port
    gaps = [_gaps(centres[row == k, 0], boxes[row == k, 0], width) for k in range(len(levels))]
    inner = range(1, len(levels) - 1)
    # The first pass heads for the far end. The others pull the line taut, and the last makes lanes.
    passes = [inner, *[inner[::-1], inner] * (1 if len(ends) > _FEW else 4)]
    for turn, rows in enumerate(passes):
        for k in rows:
            passing = np.flatnonzero((first < k) & (k < last))
            if len(passing):
                ahead = last[passing] if turn == 0 else k + 1
                slope = (x[passing, ahead] - x[passing, k - 1]) / (levels[ahead] - levels[k - 1])
                wanted = x[passing, k - 1] + slope * (levels[k] - levels[k - 1])
                berth = _BERTH + reach * np.minimum(np.abs(slope), 2)  # a slanting line needs more
                x[passing, k], leeway[passing, k] = _through(gaps[k], wanted, berth, lanes=turn == len(passes) - 1)

    routes = []
    for edge, (a, b) in enumerate(zip(first.tolist(), last.tolist(), strict=True)):
        if a == b:
            route = _along_row(centres[ends[edge]], boxes[ends[edge], 0], levels, reach)
        else:
            route = _down_rows(x[edge, a : b + 1], levels[a : b + 1], leeway[edge, a : b + 1], reach)
        routes.append(route[::-1] if upward[edge] else route)
    return routes


def _gaps(x: np.ndarray, widths: np.ndarray, width: float) -> np.ndarray:
    """The left and right of each free stretch of a row."""
    lefts, rights = np.sort(x + widths / 2) + CLEARANCE, np.sort(x - widths / 2) - CLEARANCE
    gaps = np.array([np.append(min(1.0, rights[0] - 1), lefts), np.append(rights, max(width - 1, lefts[-1] + 1))])
    return gaps[:, gaps[1] > gaps[0]]


def _through(gaps: np.ndarray, wanted: np.ndarray, berth: np.ndarray, *, lanes: bool) -> tuple[np.ndarray, np.ndarray]:
    """The free places nearest to `wanted`, with a `berth` if there is room, and their distance from the nearer wall."""
    berth = np.minimum((gaps[1] - gaps[0]) / 2, berth[:, None])
    nearest = np.minimum(np.maximum(wanted[:, None], gaps[0] + berth), gaps[1] - berth)
    gap = np.abs(nearest - wanted[:, None]).argmin(axis=1)
    x = nearest[np.arange(len(gap)), gap]
    for shared in np.flatnonzero(np.bincount(gap) > 1) if lanes else ():
        within = np.flatnonzero(gap == shared)
        within = within[np.argsort(wanted[within], kind="stable")]
        apart = spread(x[within], np.full(len(within), _LANE), *gaps[:, shared])
        x[within] += np.clip(apart - x[within], -_LANE, _LANE)  # a crowd would otherwise push its edges into zigzags
    return x, np.minimum(x - gaps[0, gap], gaps[1, gap] - x)


def _down_rows(x: np.ndarray, y: np.ndarray, leeway: np.ndarray, reach: float) -> np.ndarray:
    """A straight piece through each row, and a curve from one row to the next."""
    falls = y[1:] - y[:-1]
    chords = (x[1:] - x[:-1]) / falls
    # The harmonic mean of the chords, and upright at a turn, never overshoots (Fritsch and Butland).
    product = chords[1:] * chords[:-1]
    between = np.divide(2 * product, chords[1:] + chords[:-1], out=np.zeros(len(product)), where=product > 0)
    slope = np.concatenate([chords[:1], between, chords[-1:]])
    steepest = np.maximum(leeway, 1e-6) / reach
    # A soft limit, so that edges which share an end still fan out.
    slope /= (1 + (slope / steepest) ** 4) ** 0.25
    # [row, control point]: how far below the row's middle, along the edge's straight piece there.
    below = np.tile(reach * np.array([-1, -1, -1 / 3, 1 / 3, 1, 1]), (len(x), 1))
    handles = (falls - 2 * reach) / 2
    below[1:, 0] -= handles
    below[:-1, 5] += handles
    below[0, 1:4], below[-1, 2:5] = reach * np.array([0, 1 / 3, 2 / 3]), reach * np.array([-2 / 3, -1 / 3, 0])
    return np.stack([x[:, None] + slope[:, None] * below, y[:, None] + below], axis=2).reshape(-1, 2)[1:-1]


def _along_row(ends: np.ndarray, widths: np.ndarray, levels: np.ndarray, reach: float) -> np.ndarray:
    """An arch over the row if it runs right, and under it if it runs left."""
    (start, y), (stop, _) = ends
    way = 1 if stop > start else -1
    beyond = (y - levels) * way
    free = min(beyond[beyond > 0].min(initial=np.inf) - 2 * reach, 30) if (beyond > 0).any() else 5
    rise = free * (0.5 + 0.75 * np.tanh(abs(stop - start) / 400))  # a cubic reaches 3/4 of the way to its handles
    out, back = start + way * widths[0] / 4, stop - way * widths[1] / 4
    x = [start, start, out, out, out + way * rise / 2, back - way * rise / 2, back, back, stop, stop]
    return np.column_stack(
        [x, y - way * np.array([0, 0, reach, reach, reach + rise, reach + rise, reach, reach, 0, 0])]
    )

"""Place nodes in layered bands with few crossings, and bend edges round the nodes in their way.

Lengths are pixels on a nominal canvas, y pointing down. A drawing may stretch either axis.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

WIDTH, HEIGHT = 700.0, 440.0
NODE_HEIGHT = 24.0
_GAP = 10.0
_LEAST_ROW = 40.0
_BENDS = np.array([0, 14, -14, 26, -26, 40, -40, 58, -58, 80, -80, 110, -110], dtype=float)


@dataclass(frozen=True)
class Layout:
    """Centres and widths of the nodes, (top, bottom) of each band, and each edge's quadratic control point."""

    x: np.ndarray
    y: np.ndarray
    widths: np.ndarray
    bands: list[tuple[float, float]]
    controls: np.ndarray
    width: float
    height: float


def layered_layout(
    labels: Sequence[str], layer: Sequence[int], edges: Sequence[tuple[int, int]], main: Sequence[bool]
) -> Layout:
    """Lay out nodes by `layer` (0, 1, ... with none empty). Crossings among the `main` edges matter most."""
    layers = np.asarray(layer)
    ends, is_main = np.array(edges, dtype=int).reshape(-1, 2), np.array(main, dtype=bool)
    widths = np.array([max(30.0, 14 + 7.6 * len(label)) for label in labels])
    members = [np.flatnonzero(layers == k) for k in range(layers.max() + 1)]
    x = _arrange(members, layers, widths, ends, is_main)

    # A layer too wide for one row is dealt out over several, like bricks.
    rows = [int(np.ceil((widths[nodes] + _GAP).sum() / (WIDTH - _GAP))) for nodes in members]
    extra = sum(rows) - len(rows)
    band_height = max(_LEAST_ROW, (HEIGHT - extra * (NODE_HEIGHT + 8)) / len(rows))
    y, bands, top = np.zeros(len(x)), [], 0.0
    for nodes, row_count in zip(members, rows, strict=True):
        ordered = nodes[np.argsort(x[nodes], kind="stable")]
        for row in range(row_count):
            dealt = ordered[row::row_count]
            x[dealt] = _spread(x[dealt], widths[dealt], 4.5)
            y[dealt] = top + band_height / 2 + row * (NODE_HEIGHT + 8)
        bands.append((top, top + band_height + (row_count - 1) * (NODE_HEIGHT + 8)))
        top = bands[-1][1]
    return Layout(x, y, widths, bands, _controls(x, y, widths, layers, ends, is_main, top), WIDTH, top)


def _arrange(
    members: list[np.ndarray], layers: np.ndarray, widths: np.ndarray, ends: np.ndarray, main: np.ndarray
) -> np.ndarray:
    """Barycentre sweeps from several starts; the tidiest wins, and is polished by swapping neighbours."""
    n = len(layers)
    pull = np.zeros((n, n))
    np.add.at(pull, tuple(ends.T), np.where(main, 1.0, 0.02))
    pull += pull.T + 1e-3 * np.eye(n)
    pull /= pull.sum(axis=1, keepdims=True)
    roominess = min(4.5, WIDTH / max((widths[nodes] + _GAP).sum() for nodes in members))
    rng = np.random.default_rng(0)
    tries = []
    for _ in range(max(2, min(12, 600 // (n + 4 * len(members))))):
        # Smoothing a random start gathers each branch before the sweeps fix an order.
        x = np.linalg.matrix_power((pull + np.eye(n)) / 2, 16) @ rng.random(n)
        x = WIDTH * (x.argsort().argsort() + 0.5) / n
        for nodes in [*members, *members[::-1]] * 3:
            wanted = pull[nodes] @ x
            order = np.argsort(wanted, kind="stable")
            x[nodes[order]] = _spread(wanted[order], widths[nodes[order]], roominess)
        tries.append(x)
    x = min(tries, key=lambda x: _untidiness(x, layers, ends[main]))
    if main.sum() <= 70:
        _swap_neighbours(x, members, layers, ends[main])
    span = np.ptp(x)
    stretch = min(1.6, (WIDTH - widths.max() - 60) / span) if span else 1.0
    return WIDTH / 2 + (x - x.min() - span / 2) * max(stretch, 1.0)


def _swap_neighbours(x: np.ndarray, members: list[np.ndarray], layers: np.ndarray, ends: np.ndarray) -> None:
    best = _untidiness(x, layers, ends)
    for nodes in members * 2:
        for place in range(len(nodes) - 1):
            pair = nodes[np.argsort(x[nodes])][place : place + 2]
            x[pair] = x[pair[::-1]]
            if (cost := _untidiness(x, layers, ends)) < best:
                best = cost
            else:
                x[pair] = x[pair[::-1]]


def _untidiness(x: np.ndarray, y: np.ndarray, ends: np.ndarray) -> float:
    """The number of crossings, with the edges' sideways length to break ties."""
    a, b = ends.T
    dx, dy = (x[b] - x[a])[:, None], (y[b] - y[a])[:, None]
    sides = [dx * (y[end] - y[a, None]) - dy * (x[end] - x[a, None]) for end in (a, b)]
    parted = sides[0] * sides[1] < -1e-6
    return float((parted & parted.T).sum() / 2 + np.abs(dx).sum() / (2 * WIDTH))


def _spread(wanted: np.ndarray, widths: np.ndarray, roominess: float) -> np.ndarray:
    """Positions near `wanted`, in the same order, inside the canvas and as far apart as there is room for."""
    slots = np.minimum((widths + _GAP) * roominess, np.maximum(widths + _GAP, 110))
    if slots.sum() > WIDTH:
        tight = widths + _GAP
        slots = np.maximum(tight + (WIDTH - tight.sum()) / len(tight), 0) if tight.sum() <= WIDTH else tight
        slots = slots * WIDTH / slots.sum()
    packed = np.cumsum(slots) - slots / 2
    shift = wanted - packed
    # The mean of pushing right and pushing left is monotone, and favours neither side.
    shift = (np.maximum.accumulate(shift) + np.minimum.accumulate(shift[::-1])[::-1]) / 2
    return packed + np.minimum(np.maximum(shift, 0), WIDTH - slots.sum())


def _controls(
    x: np.ndarray,
    y: np.ndarray,
    widths: np.ndarray,
    layers: np.ndarray,
    ends: np.ndarray,
    main: np.ndarray,
    height: float,
) -> np.ndarray:
    """For each edge, the gentlest bend that clears other nodes. Opposite and layer-skipping edges always bend."""
    if len(ends) == 0:
        return np.zeros((0, 2))
    points = np.column_stack([x, y])
    start, stop = points[ends[:, 0]], points[ends[:, 1]]
    length = np.linalg.norm(stop - start, axis=1)
    normal = (stop - start)[:, ::-1] * (1, -1) / length[:, None]
    controls = (start + stop)[:, None] / 2 + 2 * _BENDS[:, None] * normal[:, None]

    # Which node, if any, covers each cell of a coarse grid; beyond the canvas counts as covered.
    cell, outside = 4, len(x)
    cover = np.full((int(WIDTH / cell) + 3, int(height / cell) + 3), outside)
    cover[1:-1, 1:-1] = -1
    reach = np.column_stack([widths, np.full(len(x), NODE_HEIGHT)]) / 2 + 4
    corners = (np.maximum(points + sign * reach, 0).astype(int) // cell + 1 for sign in (-1, 1))
    for node, (low, high) in enumerate(zip(*corners, strict=True)):
        cover[low[0] : high[0] + 1, low[1] : high[1] + 1] = node
    t = np.linspace(0.04, 0.96, 28)[:, None]
    curve = (1 - t) ** 2 * start[:, None, None] + 2 * t * (1 - t) * controls[:, :, None] + t**2 * stop[:, None, None]
    at = np.clip((curve / cell + 1).astype(int), 0, np.array(cover.shape) - 1)
    hit = cover[at[..., 0], at[..., 1]]
    cost = 40.0 * ((hit >= 0) & (hit != ends[:, :1, None]) & (hit != ends[:, 1:, None])).sum(axis=2)

    skip = np.abs(layers[ends[:, 0]] - layers[ends[:, 1]])
    wanted = np.where(skip == 1, 0, np.where(main, 14, np.minimum(0.16 * length, 70)))
    cost += np.abs(np.abs(_BENDS) - wanted[:, None])
    cost[skip != 1, 0] = np.inf
    cost -= 3 * np.sign(_BENDS) * np.sign(normal[:, :1] * ((start + stop)[:, :1] - WIDTH))  # outwards, to free space
    choice = np.zeros(len(ends), int)
    placed: dict[tuple[int, int], int] = {}
    present = set(map(tuple, ends.tolist()))
    for edge in np.argsort(~main, kind="stable").tolist():
        source, target = ends[edge].tolist()
        if (target, source) in present:
            cost[edge, 0] = np.inf
            if (target, source) in placed:  # the normals are opposite, so the same sign is the other side
                cost[edge, _BENDS == -_BENDS[placed[target, source]]] = np.inf
        choice[edge] = placed[source, target] = int(cost[edge].argmin())
    return controls[np.arange(len(ends)), choice]

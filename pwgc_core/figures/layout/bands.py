"""Place nodes in layered bands with few crossings, and bend edges round the nodes in their way.

Lengths are pixels on a nominal canvas, y pointing down. A drawing may stretch either axis.
"""

import unicodedata
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from pwgc_core.figures.layout.routing import route
from pwgc_core.runtime.parallel import one_blas_thread

WIDTH, HEIGHT = 700.0, 440.0
NODE_HEIGHT = 24.0
_GAP = 10.0
_LEAST_BAND = 40.0
_ROW = NODE_HEIGHT + 10
_STARTS = 16
# Moving nodes one by one costs the square of the edges, so only this many have a say in it.
_MOST_JUDGED = 160
_MOVES = 260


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


def node_width(label: str) -> float:
    """The width of a node that holds `label`, estimated for a bold sans-serif type of 13.5 pixels."""

    def letter(char: str) -> float:
        if char in "MWmw@%…" or unicodedata.east_asian_width(char) in "WF":
            return 13.0
        return 4.5 if char in "iljtfrI.,:;|!'() -" else 9.2 if char.isupper() else 7.6

    return max(30.0, 15 + sum(map(letter, label)))


def rows_needed(labels: Sequence[str]) -> int:
    """How many rows a band takes to hold these labels."""
    return int(np.ceil(sum(node_width(label) + _GAP for label in labels) / (WIDTH - _GAP)))


@one_blas_thread()
def layered_layout(
    labels: Sequence[str], layer: Sequence[int], edges: Sequence[tuple[int, int]], main: Sequence[bool]
) -> Layout:
    """Lay out nodes by `layer` (0, 1, ... with none empty). Crossings among the `main` edges matter most."""
    layers = np.asarray(layer)
    ends, is_main = np.array(edges, dtype=int).reshape(-1, 2), np.array(main, dtype=bool)
    widths = np.array([node_width(label) for label in labels])
    members = [np.flatnonzero(layers == k) for k in range(layers.max() + 1)]
    depths = np.array([rows_needed([labels[node] for node in nodes.tolist()]) for nodes in members])
    room = widths + _GAP
    # Nodes get more than their width where the fullest band allows it.
    roominess = min(3.0, WIDTH / max(room[nodes].sum() for nodes in members))
    room = np.maximum(room, np.minimum(room * roominess, 120))

    margin = max(_LEAST_BAND, (HEIGHT - (depths - 1).sum() * _ROW) / len(members))
    bottoms = np.cumsum(margin + (depths - 1) * _ROW)
    tops = np.append(0.0, bottoms[:-1])
    y = tops[layers] + margin / 2

    starts = _sweep(members, room / depths[layers], ends, is_main)
    if len(ends) == 0:
        starts = np.arange(len(y), dtype=float)[None]
    if depths.max() > 1:
        # A band too wide for one row is dealt out over several, like bricks, which ties it to one start.
        starts = starts[[_Untidiness(y, widths, ends, is_main).of(starts).argmin()]]
        for nodes, depth in zip(members, depths, strict=True):
            y[nodes[np.argsort(starts[0, nodes], kind="stable")]] += np.arange(len(nodes)) % depth * _ROW
    rows = [np.flatnonzero(y == level) for level in np.unique(y)]
    for nodes in rows:
        starts[:, nodes] = _spread(starts[:, nodes], room[nodes])
    x = _centred(_polish(starts, rows, room, _Untidiness(y, widths, ends, is_main)), widths)

    boxes = np.column_stack([widths, np.full(len(x), NODE_HEIGHT)])
    controls = route(np.column_stack([x, y]), boxes, layers, ends, is_main, (WIDTH, bottoms[-1]))
    bands = list(zip(tops.tolist(), bottoms.tolist(), strict=True))
    return Layout(x, y, widths, bands, controls, WIDTH, float(bottoms[-1]))


def _sweep(members: list[np.ndarray], room: np.ndarray, ends: np.ndarray, main: np.ndarray) -> np.ndarray:
    """Positions as [start, node]: from several starts, each band in turn moves to the mean of its neighbours."""
    n = len(room)
    pull = np.zeros((n, n))
    np.add.at(pull, tuple(ends.T), np.where(main, 1.0, 0.02))
    pull += pull.T + 1e-3 * np.eye(n)
    pull /= pull.sum(axis=0)
    x = np.random.default_rng(0).random((_STARTS, n))
    for _ in range(24):  # smoothing gathers each branch before the sweeps fix an order
        x = (x + x @ pull) / 2
    x = WIDTH * (x.argsort().argsort() + 0.5) / n
    for nodes in [*members, *members[::-1]] * 3:
        x[:, nodes] = _spread(x @ pull[:, nodes], room[nodes])
    return x


def _spread(wanted: np.ndarray, room: np.ndarray) -> np.ndarray:
    """For each line of `wanted`, the nearby positions in the same order that give each node its `room`."""
    room = room * min(1.0, WIDTH / room.sum())
    lines, order = np.arange(len(wanted))[:, None], np.argsort(wanted, kind="stable")
    packed = np.cumsum(room[order], axis=1) - room[order] / 2
    shift = wanted[lines, order] - packed
    # The mean of pushing right and pushing left is monotone, and favours neither side.
    shift = (np.maximum.accumulate(shift, axis=1) + np.minimum.accumulate(shift[:, ::-1], axis=1)[:, ::-1]) / 2
    x = np.empty_like(wanted)
    x[lines, order] = packed + np.minimum(np.maximum(shift, 0), WIDTH - room.sum())
    return x


class _Untidiness:
    """The cost of positions: crossings, edges that brush past nodes, and sideways length.

    Heights are fixed, so every gap that matters is linear in x, and many positions are judged by one product.
    """

    def __init__(self, y: np.ndarray, widths: np.ndarray, ends: np.ndarray, main: np.ndarray) -> None:
        judged = np.argsort(~main, kind="stable")[: _MOST_JUDGED if len(ends) > 70 else None]
        judged = judged[main[judged] | (len(ends) <= 70)]
        a, b = np.where(y[ends[judged, :1]] <= y[ends[judged, 1:]], ends[judged], ends[judged, ::-1]).T
        weight, node = np.where(main[judged], 1.0, 0.3), np.eye(len(y), dtype=np.float32)

        def along(edge: np.ndarray, height: np.ndarray) -> np.ndarray:
            share, x = (height - y[a[edge]]) / (y[b[edge]] - y[a[edge]]), np.zeros((len(y), len(edge)), np.float32)
            x[a[edge], np.arange(len(edge))], x[b[edge], np.arange(len(edge))] = 1 - share, share
            return x

        top, bottom = np.maximum.outer(y[a], y[a]), np.minimum.outer(y[b], y[b])
        e, f = np.nonzero(np.triu((top < bottom) & (a[:, None] != a) & (b[:, None] != b)))
        passing, passed = np.nonzero((y[a, None] < y) & (y < y[b, None]))
        berth = widths[passed] / 2 + max(4.0, 320 / len(y))
        # Each term is [node, gap] matrices and a weight for each gap.
        self.terms = [
            ([along(e, level[e, f]) - along(f, level[e, f]) for level in (top, bottom)], weight[e] * weight[f]),
            ([(along(passing, y[passed]) - node[:, passed]) / berth.astype(np.float32)], 0.7 * weight[passing]),
            ([(node[:, a] - node[:, b]) / np.float32(WIDTH)], 3 * weight),
        ]

    def of(self, x: np.ndarray) -> np.ndarray:
        """The cost of each line of `x`."""
        x = x.astype(np.float32)
        ((above, below), crossing), ((beside,), brushing), ((sideways,), length) = self.terms
        crossed, near = (x @ above) * (x @ below) <= 0, np.maximum(1 - np.abs(x @ beside), 0)
        return crossed @ crossing + near @ brushing + (x @ sideways) ** 2 @ length

    def felt_by(self, nodes: np.ndarray) -> "_Untidiness":
        """Only the part of the cost that moving `nodes` can change."""
        part = copy(self)
        part.terms = []
        for matrices, weight in self.terms:
            felt = np.flatnonzero(np.any([matrix[nodes].any(axis=0) for matrix in matrices], axis=0))
            part.terms.append(([matrix.take(felt, axis=1) for matrix in matrices], weight[felt]))
        return part


def _polish(starts: np.ndarray, rows: list[np.ndarray], room: np.ndarray, untidiness: _Untidiness) -> np.ndarray:
    """From the tidiest starts, try each node all along its row, pushing the others aside, while that helps."""
    n, parts = len(room), [untidiness.felt_by(nodes) for nodes in rows]
    places, moves = np.linspace(0, WIDTH, 15), _MOVES if n <= 60 else n
    for x in (starts[start] for start in np.argsort(untidiness.of(starts), kind="stable")):
        improved = True
        while improved and moves > 0:
            improved, moves = False, moves - n
            for nodes, part in zip(rows, parts, strict=True):
                for node in nodes:
                    tries = np.tile(x, (len(places) + 5, 1))
                    tries[:, node] = [*(x[node] + np.array([0, -24, 24, -8, 8])), *places]
                    tries[:, nodes] = _spread(tries[:, nodes], room[nodes])
                    cost = part.of(tries)
                    if cost.min() < cost[0] - 0.004:
                        x[:], improved = tries[cost.argmin()], True
    return starts[untidiness.of(starts).argmin()]


def _centred(x: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Centre a narrow picture and stretch it. Earlier names go left, so that similar results look alike."""
    offset = x - (x.min() + x.max()) / 2
    if offset @ (np.arange(len(x)) - (len(x) - 1) / 2) < 0:
        x, offset = WIDTH - x, -offset
    stretch = min(1.7, (WIDTH - widths.max() - 90) / max(np.ptp(x), 1))
    return WIDTH / 2 + offset * stretch if stretch >= 1 else x

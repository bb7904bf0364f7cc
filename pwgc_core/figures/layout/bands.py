"""Place nodes in layered bands with few crossings, or where they stood in the picture before.

Lengths are pixels on a nominal canvas, y pointing down. A drawing may stretch either axis.
"""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pwgc_core.figures.layout.geometry import crossings, spread
from pwgc_core.figures.layout.graphviz import dot_positions
from pwgc_core.figures.layout.routing import route

WIDTH, HEIGHT = 700.0, 440.0
NODE_HEIGHT = 24.0
_GAP = 12.0
_ROW = 40.0
_BERTH = 36.0
_MOST_GROWTH = 1.3
# Held places may cost this many times the crossings of a fresh layout, and a few more.
_MOST_TANGLE, _SPARE_CROSSINGS = 1.25, 4


class Place(NamedTuple):
    """Where a node stands: its band, its row within that band, and its centre."""

    band: int
    row: int
    x: float


def read_places(saved: Mapping[str, Sequence[float]]) -> dict[str, Place]:
    """Places that were saved as lists of numbers, but for any that cannot be one."""
    sound = {name: place for name, place in saved.items() if len(place) == 3 and all(0 <= k <= WIDTH for k in place)}
    return {name: Place(int(band), int(row), float(x)) for name, (band, row, x) in sound.items()}


@dataclass(frozen=True)
class Layout:
    """Places, heights and widths of the nodes, (top, bottom) of each band, and each edge's route.

    Attributes:
        growth: Boxes may be drawn this many times their size, and the routes still clear them.
        held: Whether the nodes kept earlier places, so that laying them out afresh might tidy them.
    """

    places: list[Place]
    x: np.ndarray
    y: np.ndarray
    widths: np.ndarray
    growth: float
    bands: list[tuple[float, float]]
    routes: list[np.ndarray]
    width: float
    height: float
    held: bool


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


def layered_layout(
    labels: Sequence[str],
    layer: Sequence[int],
    edges: Sequence[tuple[int, int]],
    main: Sequence[bool],
    *,
    before: Sequence[Place | None] = (),
    untangle: bool = True,
    size: tuple[float, float] = (WIDTH, HEIGHT),
) -> Layout:
    """Lay out nodes by `layer` (0, 1, ... with none empty). Crossings among the `main` edges matter most.

    Args:
        before: Each node's place in an earlier picture, if it had one. They are kept, unless most nodes are new.
        untangle: Give those places up, too, if they cost many more crossings than a fresh layout.
        size: The canvas, which grows if the nodes need more.
    """
    layers = np.asarray(layer)
    ends, is_main = np.array(edges, dtype=int).reshape(-1, 2), np.array(main, dtype=bool)
    widths = np.array([node_width(label) for label in labels])
    room = widths + _GAP
    width = float(np.clip(np.bincount(layers, room).max() + 40, size[0], WIDTH))
    if held := 2 * sum(place is not None for place in before) >= len(labels):
        x, row = _as_before(before, layers, room, ends[np.argsort(~is_main, kind="stable")], width)
    else:
        x, row = _afresh(layers, room, ends, is_main, width)
    if held and untangle and (tangle := _crossings(x, row, layers, ends[is_main])) > _SPARE_CROSSINGS:
        fresh = _afresh(layers, room, ends, is_main, width)
        if tangle > _SPARE_CROSSINGS + _MOST_TANGLE * _crossings(*fresh, layers, ends[is_main]):
            (x, row), held = fresh, False

    depths = np.array([row[layers == k].max() for k in range(layers.max() + 1)])
    margin = max(_ROW, (size[1] - depths.sum() * _ROW) / len(depths))
    bottoms = np.cumsum(margin + depths * _ROW)
    tops = np.append(0.0, bottoms[:-1])
    y = tops[layers] + margin / 2 + row * _ROW

    growth = _growth(x, y, widths, _ROW if depths.any() else margin)
    boxes = growth * np.column_stack([widths, np.full(len(x), NODE_HEIGHT)])
    routes = route(np.column_stack([x, y]), boxes, layers, ends, is_main, (width, bottoms[-1]))
    places = list(map(Place, layers.tolist(), row.tolist(), x.tolist()))
    bands = list(zip(tops.tolist(), bottoms.tolist(), strict=True))
    return Layout(places, x, y, widths, growth, bands, routes, width, float(bottoms[-1]), held)


def _afresh(
    layers: np.ndarray, room: np.ndarray, ends: np.ndarray, main: np.ndarray, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's x and row: dot's picture, fitted to the canvas."""
    # Nodes get more than their width where the fullest band allows it.
    roominess = min(3.0, width / np.bincount(layers, room).max())
    ample = np.maximum(room, np.minimum(room * roominess, 120))
    x = dot_positions(ample, layers, ends, main) if len(ends) else np.cumsum(ample)
    x -= ((x - ample / 2).min() + (x + ample / 2).max()) / 2
    x = width / 2 + x * min(1.4, (width - ample.max()) / max(np.ptp(x), 1))
    row = np.zeros(len(x), int)
    for k in range(layers.max() + 1):
        nodes = np.flatnonzero(layers == k)
        nodes = nodes[np.argsort(x[nodes], kind="stable")]
        # A band too wide for one row is dealt out over several, like bricks.
        depth = int(np.ceil(room[nodes].sum() / (WIDTH - _GAP)))
        while max(room[nodes[start::depth]].sum() for start in range(depth)) > width:
            depth += 1
        if depth > 1:
            x[nodes] = spread(x[nodes], (room[nodes] + 2 * _GAP) / depth, 0, width)
        for start in range(depth):
            dealt = nodes[start::depth]
            # Between the least room and the ample, as far as the row allows.
            extra = np.maximum(ample - room, _GAP * (2 if depth == 1 else 0.5))[dealt]
            given = room[dealt] + extra * min(1.0, (width - room[dealt].sum()) / extra.sum())
            row[dealt], x[dealt] = start, spread(x[dealt], given, 0, width)
    return x, row


def _as_before(
    before: Sequence[Place | None], layers: np.ndarray, room: np.ndarray, ends: np.ndarray, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's x and row. Those that stay in their band choose first, then the other old ones, then the new."""
    x, row = np.full(len(room), np.nan), np.full(len(room), -1)
    turns = [2 if place is None else int(place.band != k) for place, k in zip(before, layers, strict=True)]
    for node in np.argsort(turns, kind="stable").tolist():
        if place := before[node]:
            wanted, wanted_row = place.x, place.row
        else:
            partners = x[ends[:, ::-1][ends == node]]
            wanted, wanted_row = next(iter(partners[~np.isnan(partners)]), width / 2), 0
        band = layers == layers[node]
        depth = max(row[band].max(), wanted_row if turns[node] == 0 else 0) + 1
        rows = [np.flatnonzero(band & (row == k)) for k in range(depth)]
        # In a sparse band a newcomer stands off, or a link to its neighbour could not be seen.
        berth = _BERTH if turns[node] and (room[band] + 2 * _BERTH).sum() <= width else 0
        spots = np.array(
            [_free_spot(wanted, room[node], x[others], room[others] + 2 * berth, width) for others in rows]
        )
        costs = np.abs(spots - wanted) + (np.arange(depth) != wanted_row)
        emptiest = int(np.argmin([room[others].sum() for others in rows]))
        if np.isfinite(costs.min()):
            row[node], x[node] = costs.argmin(), spots[costs.argmin()]
        elif room[rows[emptiest]].sum() + room[node] <= width:
            row[node], x[node], pushed = emptiest, wanted, np.append(rows[emptiest], node)
            x[pushed] = spread(x[pushed], room[pushed], 0, width)
        else:
            row[node], x[node] = depth, np.clip(wanted, room[node] / 2, width - room[node] / 2)
    for k in range(layers.max() + 1):
        row[layers == k] = np.unique(row[layers == k], return_inverse=True)[1]
    return x, row


def _crossings(x: np.ndarray, row: np.ndarray, layers: np.ndarray, ends: np.ndarray) -> int:
    """Of these edges, if they ran straight between evenly spaced rows."""
    y = np.unique(layers * (row.max() + 1) + row, return_inverse=True)[1]
    return crossings(np.column_stack([x, y])[ends])


def _free_spot(wanted: float, room: float, x: np.ndarray, rooms: np.ndarray, width: float) -> float:
    """The x nearest to `wanted` that has `room` in a row of nodes; infinite if there is none."""
    lefts = np.append(0, np.sort(x + rooms / 2)) + room / 2 - 1e-6
    rights = np.append(np.sort(x - rooms / 2), width) - room / 2 + 1e-6
    spots = np.where(lefts <= rights, np.minimum(np.maximum(wanted, lefts), rights), np.inf)
    return float(spots[np.abs(spots - wanted).argmin()])


def _growth(x: np.ndarray, y: np.ndarray, widths: np.ndarray, pitch: float) -> float:
    """As large as leaves a gap between neighbours, and room for an arrow between rows."""
    order = np.lexsort((x, y))
    sideways = (np.diff(x[order]) - 2 * _GAP) / ((widths[order][1:] + widths[order][:-1]) / 2)
    tightest = min(sideways[np.diff(y[order]) == 0].min(initial=np.inf), pitch / (2.1 * NODE_HEIGHT))
    return float(np.clip(tightest, 1, _MOST_GROWTH))

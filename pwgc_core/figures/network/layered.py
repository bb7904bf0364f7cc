"""A `Drawing` as a Plotly figure.

It is redrawn at each step of alpha, so it has few traces and markers, and no annotations or shapes, which are slow.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.layout.geometry import along
from pwgc_core.figures.network.drawing import LABEL_HEIGHT, Drawing, Node, Pen, label_width
from pwgc_core.figures.network.theme import LEGEND_BELOW, WASH, Inks, figure_json, figure_spec, inks
from pwgc_core.figures.style import plotly_text

Trace = dict[str, Any]

_LEGEND_HEIGHT = 36
_LEAST_STRETCH, _MOST_STRETCH = 0.8, 1.6
_MARK = 15
_STILL = {"hoverinfo": "skip", "showlegend": False}
_GAP = np.full((1, 2), np.nan)
_TURNS = np.linspace(0, np.pi / 2, 4) + np.pi / 2 * np.arange(4)[:, None]
_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
_ROUNDING = np.stack([np.cos(_TURNS), np.sin(_TURNS)], axis=2) - _CORNERS[:, None]


def network_figure(drawing: Drawing, *, dark: bool = False) -> go.Figure:
    """The layered view. A clicked point's ``customdata`` is one place in ``drawing.nodes``, or two for a link."""
    return go.Figure(_spec(drawing, dark), _validate=False)


def network_json(drawing: Drawing, *, dark: bool = False) -> str:
    """That figure's `figure_json`."""
    names, height = [node.name for node in drawing.nodes], drawing.height
    return figure_json(_spec(drawing, dark), names, _LEAST_STRETCH * height, _MOST_STRETCH * height)


def _spec(drawing: Drawing, dark: bool) -> dict[str, Any]:
    ink = inks(dark)
    # As wide for P₉ as for P₁₀, so that a further layer shifts nothing.
    margin = 6.5 * max((max(len(label), 3) for label, _, _ in drawing.bands if label), default=0)
    left = -margin - 8 * bool(margin)
    # An edge may curve beyond the outermost nodes, and so may the mark on it.
    points = np.vstack([(drawing.width / 2, drawing.height / 2), *drawing.curves])
    x0, y0 = np.minimum(points.min(axis=0) - _MARK / 2, (left, 0)).tolist()
    x1, y1 = np.maximum(points.max(axis=0) + _MARK / 2, (drawing.width, drawing.height)).tolist()
    traces = [
        *(_bands(drawing, left, ink) if margin else ()),
        *_links(drawing, ink),
        *_nodes(drawing, ink),
        *_hotspots(drawing),
        *_legend(drawing),
    ]
    return figure_spec(
        [{"uid": str(place)} | trace for place, trace in enumerate(traces)],  # or a redrawn trace could inherit "names"
        dark,
        xaxis={"visible": False, "range": [x0, x1]},
        yaxis={"visible": False, "range": [y1, y0]},
        height=int(drawing.height) + _LEGEND_HEIGHT,
        margin={"l": 4, "r": 4, "t": 4, "b": _LEGEND_HEIGHT + 4},
        hoverdistance=14,
        showlegend=True,
        legend=LEGEND_BELOW | {"itemwidth": 34},
    )


def _points(points: Any) -> Trace:
    """The x and y of (point × 2) places, in which NaN leaves a gap."""
    x, y = np.where(np.isnan(points), np.array(None), np.round(points, 2)).T.tolist()
    return {"x": x, "y": y}


def _joined(pieces: Iterable[np.ndarray]) -> Trace:
    """Several lines as one trace."""
    return _points(np.vstack([part for piece in pieces for part in (piece, _GAP)]))


def _box(x: float, y: float, width: float, height: float, radius: float = 0) -> np.ndarray:
    corners = _CORNERS * (width / 2, height / 2) + (x, y)
    return (corners[:, None] + radius * _ROUNDING).reshape(-1, 2) if radius else corners


def _filled(polygons: Iterable[np.ndarray], fill: str, rim: str = "") -> Trace:
    line = {"color": rim, "width": 1.2} if rim else {"width": 0}
    closed = _joined(np.vstack([corners, corners[:1]]) for corners in polygons)
    return _STILL | closed | {"mode": "lines", "fill": "toself", "fillcolor": fill, "line": line}


def _words(placed: list[tuple[str, float, float]], size: int, colour: str) -> Trace:
    text, font = [plotly_text(words) for words, _, _ in placed], {"size": size, "color": colour}
    return _STILL | _points([(x, y) for _, x, y in placed]) | {"mode": "text", "text": text, "textfont": font}


def _bands(drawing: Drawing, left: float, ink: Inks) -> Iterator[Trace]:
    x, width = (left + drawing.width) / 2, drawing.width - left
    yield _filled((_box(x, (top + bottom) / 2, width, bottom - top - 2) for _, top, bottom in drawing.bands), WASH)
    labels = [(label, left + 6, (top + bottom) / 2) for label, top, bottom in drawing.bands if label]
    yield _words(labels, 13, ink.faint) | {"textposition": "middle right"}


def _line(pen: Pen, width: float) -> Trace:
    return {"color": pen.colour, "width": width, "dash": ",".join(f"{length}px" for length in pen.dashes) or "solid"}


def _links(drawing: Drawing, ink: Inks) -> Iterator[Trace]:
    shafts, heads, middles = defaultdict(list), defaultdict(list), defaultdict(list)
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        shaft, head = link.arrow(curve)
        shafts[link.pen, round(link.width * 2) / 2].append(shaft)
        heads[link.pen].append(head)
        if link.pen.mark:
            middles[link.pen].append(along(shaft, np.array([0.5]))[0])
    for (pen, width), curves in shafts.items():
        yield _STILL | _joined(curves) | {"mode": "lines", "line": _line(pen, width), "opacity": pen.opacity}
    for pen, polygons in heads.items():
        yield _filled(polygons, pen.colour) | {"opacity": pen.opacity}
    for pen, points in middles.items():
        font = {"color": pen.colour, "size": 11, "weight": 700}
        marker = {"size": _MARK, "color": ink.paper, "line": {"color": pen.colour, "width": 1.2}}
        look = {"mode": "markers+text", "text": pen.mark, "textfont": font, "marker": marker, "cliponaxis": False}
        yield _STILL | _points(points) | look
    if labels := drawing.link_labels:
        yield _filled((_box(x, y, label_width(text), LABEL_HEIGHT) for text, x, y in labels), ink.paper)
        yield _words(labels, 11, ink.text)


def _nodes(drawing: Drawing, ink: Inks) -> Iterator[Trace]:
    alike: dict[tuple[str, str], list[Node]] = defaultdict(list)
    for node in drawing.nodes:
        alike[node.colours(ink)].append(node)
    for (fill, rim), nodes in alike.items():
        yield _filled((_box(node.x, node.y, node.width, NODE_HEIGHT, 6) for node in nodes), fill, rim)
    yield _words([(node.label, node.x, node.y) for node in drawing.nodes], 13, ink.text) | {"uid": "names"}


def _hotspots(drawing: Drawing) -> Iterator[Trace]:
    """Points that are not drawn, but give tooltips and clicks."""
    place = {node.name: index for index, node in enumerate(drawing.nodes)}
    on_links, on_nodes = [], []
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        most = min(max(200 // len(drawing.links), 1), 6)
        spots = min(int(np.linalg.norm(curve[-1] - curve[0]) // 24), most)
        ends, hint = [place[link.source], place[link.target]], plotly_text(link.hint)
        on_links += [(at, ends, hint) for at in along(curve, np.arange(1, 2 * spots + 2) / (2 * spots + 2))]
    for index, node in enumerate(drawing.nodes):
        reach, hint = node.width / 2 - 8, plotly_text(node.hint)
        offsets = np.linspace(-reach, reach, 2 * int(reach // 16) + 3)
        on_nodes += [((node.x + offset, node.y), [index], hint) for offset in offsets]
    for found, kind in ((on_links, "links"), (on_nodes, "nodes")):
        if found:
            points, subjects, hints = map(list, zip(*found, strict=True))
            told = {"name": kind, "customdata": subjects, "hovertext": hints, "hoverinfo": "text"}
            yield _STILL | _points(points) | {"mode": "none"} | told


def _legend(drawing: Drawing) -> Iterator[Trace]:
    for sample in drawing.legend:
        pen, sign = sample.pen, sample.head
        head = {"symbol": {-1: "line-ns", 0: "diamond", 1: "triangle-right"}[sign], "size": 10, "color": pen.colour}
        yield {
            "x": [None],
            "y": [None],
            "name": f"{pen.label} ({pen.mark})" if pen.mark else pen.label,
            "mode": "lines" if pen.dashes or pen.headless else "lines+markers",
            "opacity": pen.opacity,
            "line": _line(pen, 2.2),
            "marker": head | {"line": {"color": pen.colour, "width": 2.5 * (sign < 0)}},
            "hoverinfo": "skip",
        }

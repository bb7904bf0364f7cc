"""A `Drawing` as a Plotly figure."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.layout.geometry import along
from pwgc_core.figures.network.drawing import Drawing, Node, Pen
from pwgc_core.figures.network.theme import WASH, Inks, figure_spec, hotspots, inks, lines
from pwgc_core.figures.style import plotly_text

Trace = dict[str, Any]

LEGEND_HEIGHT = 36
# A click selects a point, and Plotly would then fade all the others.
_STILL = {"hoverinfo": "skip", "showlegend": False, "unselected": {"marker": {"opacity": 1}}}


def network_figure(drawing: Drawing, *, dark: bool = False) -> go.Figure:
    """The layered view. A clicked point's ``customdata`` is one place in ``drawing.nodes``, or two for a link."""
    ink = inks(dark)
    # As wide for P₉ as for P₁₀, so that a further layer shifts nothing.
    margin = 6.5 * max((max(len(label), 3) for label, _, _ in drawing.bands if label), default=0)
    left = -margin - 8 * bool(margin)
    bands = [
        {"type": "rect", "x0": left, "x1": drawing.width, "y0": top + 1, "y1": bottom - 1, "fillcolor": WASH}
        | {"line": {"width": 0}, "layer": "below"}
        for _, top, bottom in drawing.bands
        if margin
    ]
    labels = [
        {"text": label, "x": left + 4, "y": (top + bottom) / 2, "xanchor": "left", "showarrow": False}
        | {"font": {"color": ink.faint, "size": 13}}
        for label, top, bottom in drawing.bands
        if label
    ]
    labels += [
        {"text": plotly_text(text), "x": x, "y": y, "showarrow": False, "bgcolor": ink.paper, "borderpad": 0}
        | {"font": {"color": ink.text, "size": 11}}
        for text, x, y in drawing.link_labels
    ]
    spec = figure_spec(
        [*_links(drawing), *_marks(drawing, ink), *_nodes(drawing, ink), *_hotspots(drawing), *_legend(drawing)],
        dark,
        xaxis={"visible": False, "range": [left, drawing.width]},
        yaxis={"visible": False, "range": [drawing.height, 0]},
        shapes=bands,
        annotations=labels,
        height=int(drawing.height) + LEGEND_HEIGHT,
        dragmode="pan",
        hoverdistance=10,
        showlegend=True,
    )
    spec["layout"]["legend"] |= {"y": 0, "yanchor": "top", "itemwidth": 34}
    # Checking it would slow each step of alpha. Unchecked, Plotly's shorthands such as line_width do not work.
    return go.Figure(spec, _validate=False)


def _joined(pieces: Iterable[np.ndarray]) -> Trace:
    """Several lines as one trace, with gaps between them."""
    # Plotly checks a list value by value, and an array at once.
    x, y = np.vstack([part for piece in pieces for part in (piece, [(np.nan, np.nan)])]).astype(np.float32).T
    return {"x": x, "y": y}


def _line(pen: Pen, width: float) -> Trace:
    return {"color": pen.colour, "width": width, "dash": ",".join(f"{length}px" for length in pen.dashes) or "solid"}


def _links(drawing: Drawing) -> Iterator[Trace]:
    groups = defaultdict(list)
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        groups[link.pen, round(link.width * 2) / 2, link.head].append(curve)
    for (pen, width, sign), curves in groups.items():
        barred = sign < 0
        shafts = curves if barred or pen.headless else [_short_of_tip(curve) for curve in curves]
        yield _STILL | _joined(shafts) | {"mode": "lines", "line": _line(pen, width), "opacity": pen.opacity}
        if pen.headless:
            continue
        # A marker turns to face away from the point before it, however the axes are stretched.
        # A diamond, unlike an arrow, is placed by its centre.
        x, y = np.concatenate([curve[-2:] for curve in (curves if sign else shafts)]).T
        head = {
            "symbol": {-1: "line-ew", 0: "diamond", 1: "arrow"}[sign],
            "angleref": "previous",
            "size": np.tile([0, (8 + width) if sign < 1 else 8 + 2.2 * width], len(curves)),
            "color": pen.colour,
            "opacity": 1,
            "line": {"color": pen.colour, "width": np.tile([0, max(2.5, width) * barred], len(curves))},
        }
        yield _STILL | {"x": x, "y": y, "mode": "markers", "marker": head, "opacity": pen.opacity}


def _short_of_tip(curve: np.ndarray) -> np.ndarray:
    """A thick line would blunt its arrowhead."""
    way = curve[-1] - curve[-2]
    clear = np.linalg.norm(curve - curve[-1], axis=1) > 7
    return np.vstack([curve[clear], curve[-1] - 7 * way / max(float(np.linalg.norm(way)), 1e-9)])


def _marks(drawing: Drawing, ink: Inks) -> Iterator[Trace]:
    middles = defaultdict(list)
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        if link.pen.mark:
            middles[link.pen].append(along(curve, np.array([0.5]))[0])
    for pen, points in middles.items():
        x, y = np.array(points).T.tolist()
        font = {"color": pen.colour, "size": 11, "weight": 700}
        yield _STILL | {
            "x": x,
            "y": y,
            "mode": "markers+text",
            "text": pen.mark,
            "textfont": font,
            "marker": {"size": 15, "color": ink.paper, "line": {"color": pen.colour, "width": 1.2}},
            "unselected": {"marker": {"opacity": 1}, "textfont": {"color": pen.colour}},
        }


def _box(node: Node, radius: float = 6) -> np.ndarray:
    turns = np.linspace(0, np.pi / 2, 4) + np.pi / 2 * np.arange(4)[:, None]
    corners = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) * (node.width / 2 - radius, NODE_HEIGHT / 2 - radius)
    rim = (corners[:, None] + radius * np.stack([np.cos(turns), np.sin(turns)], axis=2)).reshape(-1, 2)
    return np.vstack([rim, rim[:1]]) + np.array([node.x, node.y])


def _nodes(drawing: Drawing, ink: Inks) -> Iterator[Trace]:
    for fill, rim in dict.fromkeys(node.colours(ink) for node in drawing.nodes):
        boxes = _joined(_box(node) for node in drawing.nodes if node.colours(ink) == (fill, rim))
        yield (
            _STILL
            | boxes
            | {"mode": "lines", "fill": "toself", "fillcolor": fill, "line": {"color": rim, "width": 1.2}}
        )
    yield _STILL | {
        "x": [node.x for node in drawing.nodes],
        "y": [node.y for node in drawing.nodes],
        "mode": "text",
        "text": [plotly_text(node.label) for node in drawing.nodes],
        "textfont": {"size": 13, "color": ink.text},
        "unselected": {"textfont": {"color": ink.text}},
    }


def _hotspots(drawing: Drawing) -> Iterator[Trace]:
    place = {node.name: index for index, node in enumerate(drawing.nodes)}
    on_links, on_nodes = [], []
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        spots = int(np.clip(np.linalg.norm(curve[-1] - curve[0]) // 24, 0, np.clip(200 // len(drawing.links), 1, 6)))
        for point in along(curve, np.arange(1, 2 * spots + 2) / (2 * spots + 2)).round(1).tolist():
            on_links.append((*point, [place[link.source], place[link.target]], link.hint))
    for index, node in enumerate(drawing.nodes):
        reach = node.width / 2 - 12
        for offset in np.linspace(-reach, reach, 2 * int(reach // 20) + 3).tolist():
            on_nodes.append((round(node.x + offset, 1), node.y, [index], node.hint))
    for found, size, kind in ((on_links, 10, "links"), (on_nodes, 24, "nodes")):
        if found:
            x, y, subjects, hints = map(list, zip(*found, strict=True))
            yield hotspots(x, y, subjects, size, name=kind, hovertext=list(map(lines, hints)), hoverinfo="text")


def _legend(drawing: Drawing) -> Iterator[Trace]:
    for pen, sign in drawing.legend:
        head = {"symbol": {-1: "line-ns", 0: "diamond", 1: "triangle-right"}[sign], "size": 10, "color": pen.colour}
        yield {
            "x": [None],
            "y": [None],
            "name": f"{pen.label} {pen.mark}".strip(),
            "mode": "lines" if pen.dashes or pen.headless else "lines+markers",
            "opacity": pen.opacity,
            "line": _line(pen, 2.2),
            "marker": head | {"line": {"color": pen.colour, "width": 2.5 * (sign < 0)}},
            "hoverinfo": "skip",
        }

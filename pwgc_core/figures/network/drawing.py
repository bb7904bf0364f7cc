"""A drawn network, in terms that any renderer can follow.

Lengths are pixels on a nominal canvas, y pointing down. All text is plain: each renderer escapes it in its own way.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pwgc_core.figures.layout.bands import NODE_HEIGHT, Layout, layered_layout
from pwgc_core.figures.style import shorten

_POINTS = 17
_CLEARANCE = 2.5


class Pen(NamedTuple):
    """How a kind of link looks, and its words in the legend.

    Attributes:
        dashes: Lengths on and off; empty for a solid line.
        mark: A character to put half-way along, so that colour is not the only sign.
    """

    label: str
    colour: str
    dashes: tuple[int, ...] = ()
    mark: str = ""


class Link(NamedTuple):
    """A link between two variables, by name.

    Attributes:
        sign: 1 or -1 for an edge with a sign, else 0. Only -1 ends in a bar rather than an arrowhead.
        main: Whether it is an edge of the network, which the layout keeps tidy, rather than laid over it.
        hint: Its tooltip, in lines.
    """

    source: str
    target: str
    pen: Pen
    sign: int
    width: float
    main: bool
    hint: str


@dataclass(frozen=True)
class Node:
    """A box of `NODE_HEIGHT`, centred on x and y. `label` is the name, shortened to fit."""

    name: str
    label: str
    x: float
    y: float
    width: float
    chosen: bool
    hint: str


@dataclass(frozen=True, eq=False)
class Drawing:
    """Nodes in bands, and the links between them.

    Attributes:
        links, curves: The links in drawing order, each with its (point × 2) line from the source's rim to the target's.
        bands: Label (perhaps empty), top and bottom of each.
        caption: What is drawn and what is hidden, in sentences.
        cut: Whether something was left out for want of room.
    """

    nodes: list[Node]
    links: list[Link]
    curves: list[np.ndarray]
    bands: list[tuple[str, float, float]]
    width: float
    height: float
    caption: str = ""
    cut: bool = False

    @property
    def legend(self) -> list[tuple[Pen, int]]:
        """Each pen in use, with the sign whose head its sample should have."""
        signs: dict[Pen, int] = {}
        for link in sorted(self.links, key=lambda link: (not link.main, link.pen.label)):
            signs[link.pen] = max(signs.get(link.pen, -1), link.sign)
        return list(signs.items())


def arrange(
    levels: dict[str, int],
    links: list[Link],
    *,
    labels: dict[int, str] | None = None,
    chosen: tuple[str, ...] = (),
    hints: dict[str, str] | None = None,
    caption: str = "",
    size: tuple[float, float] | None = None,
) -> Drawing:
    """Place the named nodes by their `levels`, lowest on top.

    `labels` names the levels' bands. A `size` shrinks the canvas towards it, as far as the boxes allow.
    """
    names, used = list(levels), sorted(set(levels.values()))
    place = {name: index for index, name in enumerate(names)}
    links = sorted(links, key=lambda link: (link.main, link.width))
    ends = [(place[link.source], place[link.target]) for link in links]
    short = [shorten(name) for name in names]
    layout = layered_layout(short, [used.index(levels[name]) for name in names], ends, [link.main for link in links])
    if size:
        layout = _shrunk(layout, *size)
    nodes = [
        Node(name, label, float(x), float(y), float(width), name in chosen, (hints or {}).get(name, name))
        for name, label, x, y, width in zip(names, short, layout.x, layout.y, layout.widths, strict=True)
    ]
    curves = [_curve(nodes[a], control, nodes[b]) for (a, b), control in zip(ends, layout.controls, strict=True)]
    bands = [((labels or {}).get(level, ""), *band) for level, band in zip(used, layout.bands, strict=True)]
    return Drawing(nodes, links, curves, bands, layout.width, layout.height, caption)


def rearranged(drawing: Drawing, centres: Sequence[Sequence[float]]) -> Drawing:
    """The same nodes and links, without bands, with each node at its place in `centres`."""
    widths = np.array([node.width for node in drawing.nodes])
    boxes = np.column_stack([widths, np.full(len(widths), NODE_HEIGHT)])
    points = np.array(centres, float)
    points -= (points - boxes / 2).min(axis=0) - 30
    width, height = ((points + boxes / 2).max(axis=0) + 30).tolist()
    nodes = {n.name: replace(n, x=x, y=y) for n, (x, y) in zip(drawing.nodes, points.tolist(), strict=True)}
    curves = []
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        a, b = nodes[link.source], nodes[link.target]
        control = np.array([a.x + b.x, a.y + b.y]) / 2 + 2 * bend(curve) * np.array([a.y - b.y, b.x - a.x])
        curves.append(_curve(a, control, b))
    return replace(drawing, nodes=list(nodes.values()), curves=curves, bands=[], width=width, height=height)


def bend(curve: np.ndarray) -> float:
    """How far a curve's middle lies to one side of its chord, as a share of the chord."""
    (dx, dy), (mx, my) = curve[-1] - curve[0], curve[len(curve) // 2] - curve[0]
    return float(dx * my - dy * mx) / max(float(dx**2 + dy**2), 1.0)


def _shrunk(layout: Layout, width: float, height: float) -> Layout:
    apart, needed = np.abs(layout.x - layout.x[:, None]), (layout.widths + layout.widths[:, None]) / 2 + 8
    beside = (layout.y == layout.y[:, None]) & (apart > 0)
    across = min(1.0, (needed[beside] / apart[beside]).max(initial=width / layout.width * 1.2))
    down = min(1.0, max(height, 44 * len(set(layout.y))) / layout.height)
    x, controls = layout.x * across, layout.controls * (across, down)
    left, right = (x - layout.widths / 2).min(), (x + layout.widths / 2).max()
    width = max(width, right - left + 60)
    shift = (width - left - right) / 2
    bands = [(top * down, bottom * down) for top, bottom in layout.bands]
    moved = {"x": x + shift, "y": layout.y * down, "controls": controls + np.array([shift, 0])}
    return replace(layout, **moved, bands=bands, width=width, height=layout.height * down)


def _curve(source: Node, control: np.ndarray, target: Node) -> np.ndarray:
    """The part of the quadratic curve that lies outside both boxes."""
    corners = np.array([(source.x, source.y), control, (target.x, target.y)])

    def at(t: np.ndarray) -> np.ndarray:
        return np.column_stack([(1 - t) ** 2, 2 * t * (1 - t), t**2]) @ corners

    fine = np.linspace(0, 1, 400)
    points, outside = at(fine), np.ones(len(fine), bool)
    for node, gap in ((source, 0), (target, _CLEARANCE)):
        outside &= (np.abs(points - (node.x, node.y)) > (node.width / 2 + gap, NODE_HEIGHT / 2 + gap)).any(axis=1)
    free = fine[outside] if outside.sum() > 1 else fine
    return at(np.linspace(free[0], free[-1], _POINTS))

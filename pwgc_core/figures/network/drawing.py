"""A drawn network, in terms that any renderer can follow.

Lengths are pixels on a nominal canvas, y pointing down. All text is plain: each renderer escapes it in its own way.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pwgc_core.figures.layout.bands import HEIGHT, NODE_HEIGHT, WIDTH, Place, layered_layout
from pwgc_core.figures.layout.free import parted
from pwgc_core.figures.layout.geometry import along, flattened
from pwgc_core.figures.layout.routing import route
from pwgc_core.figures.network.theme import Inks, tinted
from pwgc_core.figures.style import short_labels
from pwgc_core.runtime.cache import cached_property

_ROOM = 24  # between a label and other lines; more does not help
_HEAD_GAP = 2.5
_BORDER = 30.0
LABEL_HEIGHT = 14.0
# A dragged layout that is larger than this is drawn together.
_WIDEST = 4000.0
# By sign, a head's corners as (lengths back from the tip, half-widths aside), and how far back its shaft ends.
# A bar is set back, so that a slanting one clears the box.
_HEADS = {
    1: (np.array([(0, 0), (1, 1), (1, -1)]), 0.93),
    0: (np.array([(0, 0), (1, 1), (2, 0), (1, -1)]), 0.93),
    -1: (np.array([(0.2, 1.2), (0.2, -1.2), (0.45, -1.2), (0.45, 1.2)]), 0.4),
}


class Pen(NamedTuple):
    """How a kind of link looks, and its words in the legend.

    Attributes:
        dashes: Lengths on and off; empty for a solid line.
        mark: A character to put half-way along, so that colour is not the only sign.
        headless: Whether it ends in nothing, as its direction is unknown.
    """

    label: str
    colour: str
    dashes: tuple[float, ...] = ()
    mark: str = ""
    opacity: float = 1.0
    headless: bool = False


class Link(NamedTuple):
    """A link between two variables, by name.

    Attributes:
        sign: -1 ends in a bar, 0 (not monotone) in a diamond, and 1 or None (not an edge) in an arrowhead.
        main: Whether it is an edge of the network, which the layout keeps tidy, rather than laid over it.
        hint: Its tooltip, in lines.
        label: A few characters to write on it, such as its probability.
    """

    source: str
    target: str
    pen: Pen
    sign: int | None
    width: float
    main: bool
    hint: str
    label: str = ""

    @property
    def head(self) -> int:
        """The sign whose head it ends in."""
        return 1 if self.sign is None else self.sign

    def arrow(self, curve: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points of its shaft along `curve`, and the corners of its head, if it has one."""
        if self.pen.headless:
            return curve, curve[:0]
        tip, (corners, shaft_end) = curve[-1], _HEADS[self.head]
        to_tip = np.hypot(*(curve - tip).T)
        length = min(6 + 1.5 * self.width, 0.65 * to_tip[0])
        last = np.flatnonzero(to_tip > length)[-1]
        share = (to_tip[last] - length) / (to_tip[last] - to_tip[last + 1])
        back = curve[last] + share * (curve[last + 1] - curve[last]) - tip
        aside = back[::-1] * (1, -1) * (3 + 0.9 * self.width) / length
        return np.vstack([curve[: last + 1], tip + shaft_end * back]), tip + corners @ (back, aside)


@dataclass(frozen=True)
class Node:
    """A box of `NODE_HEIGHT`, centred on x and y. `label` is the name, shortened to fit.

    Attributes:
        colour: That of the group that it stands for; empty for a single variable.
    """

    name: str
    label: str
    x: float
    y: float
    width: float
    chosen: bool
    hint: str
    colour: str = ""

    def colours(self, ink: Inks) -> tuple[str, str]:
        """Its fill and its rim. A chosen group keeps its fill."""
        fill = tinted(ink.box, self.colour) if self.colour else ink.chosen if self.chosen else ink.box
        return fill, ink.chosen_rim if self.chosen else self.colour or ink.rim


@dataclass(frozen=True, eq=False)
class Drawing:
    """Nodes in bands, and the links between them.

    Attributes:
        links, routes: The links in drawing order, each with its route.
        bands: Label (perhaps empty), top and bottom of each.
        caption: What is drawn and what is hidden, in sentences.
        cut: Whether something was left out for want of room.
        places: Where each node stands in the bands, so that the next picture can hold it there.
        held: Whether they are those of an earlier picture.
        origin: Where the canvas's corner lies in the layout that the nodes were dragged to.
    """

    nodes: list[Node]
    links: list[Link]
    routes: list[np.ndarray]
    bands: list[tuple[str, float, float]]
    width: float
    height: float
    caption: str = ""
    cut: bool = False
    places: dict[str, Place] = field(default_factory=dict)
    held: bool = False
    origin: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def curves(self) -> list[np.ndarray]:
        """Each link's (point × 2) line, from the source's rim to the target's."""
        at = {node.name: node for node in self.nodes}
        return [
            _from_rim(_from_rim(flattened(path), at[link.source], 0)[::-1], at[link.target], _HEAD_GAP)[::-1]
            for link, path in zip(self.links, self.routes, strict=True)
        ]

    @cached_property
    def link_labels(self) -> list[tuple[str, float, float]]:
        """Text, x and y of each label that finds a place on its link, clear of the nodes and of other labels."""
        boxes = [(node.x, node.y, node.width, NODE_HEIGHT + 16) for node in self.nodes]  # with room for the heads
        placed: list[tuple[str, float, float]] = []
        if not (labelled := [index for index, link in enumerate(self.links) if link.label]):
            return placed
        dots = np.array([along(curve, np.linspace(0, 1, 40)) for curve in self.curves]).transpose(2, 0, 1).copy()
        for index in labelled:
            text = self.links[index].label
            width = label_width(text)
            spots, taken = along(self.curves[index], np.linspace(0.1, 0.9, 17)), np.array(boxes)
            apart = np.abs(spots[:, None] - taken[:, :2]) > (taken[:, 2:] + (width, LABEL_HEIGHT)) / 2
            # As far from other lines as helps, so that it is plain which link it belongs to; else in the middle.
            low, high = spots.min(axis=0)[:, None, None] - _ROOM, spots.max(axis=0)[:, None, None] + _ROOM
            near = ((dots > low) & (dots < high)).all(axis=0)
            near[index] = False
            across, down = spots.T[:, :, None] - dots[:, None, near]
            room = np.sqrt((across**2 + down**2).min(axis=1, initial=_ROOM**2))
            merit = np.where(apart.any(axis=2).all(axis=1), room - np.abs(np.linspace(-1, 1, len(spots))), 0)
            if merit.max() > 4:
                x, y = spots[merit.argmax()].tolist()
                boxes.append((x, y, width, LABEL_HEIGHT))
                placed.append((text, x, y))
        return placed

    @property
    def legend(self) -> list[Link]:
        """A sample link for each pen in use. It ends in an arrowhead if any of its links does."""
        pens = sorted((not link.main, link.pen.dashes, -link.pen.opacity, link.pen) for link in self.links)
        return [
            Link("", "", pen, max(link.head for link in self.links if link.pen == pen), 2.0, False, "")
            for pen in dict.fromkeys(pen for *_, pen in pens)
        ]


def label_width(text: str) -> float:
    """The width of the box behind a link's label."""
    return 6.5 * len(text) + 4


def arrange(
    levels: dict[str, int],
    links: list[Link],
    *,
    labels: Mapping[int, str] = {},
    chosen: tuple[str, ...] = (),
    hints: Mapping[str, str] = {},
    colours: Mapping[str, str] = {},
    caption: str = "",
    size: tuple[float, float] = (WIDTH, HEIGHT),
    before: Mapping[str, Place] | None = None,
) -> Drawing:
    """Place the named nodes by their `levels`, lowest on top.

    `labels` names the levels' bands. Nodes keep the `places` of the drawing `before`, unless that tangles it.
    """
    names, used = list(levels), sorted(set(levels.values()))
    place = {name: index for index, name in enumerate(names)}
    links = sorted(links, key=lambda link: (link.main, link.width))
    ends = [(place[link.source], place[link.target]) for link in links]
    short = short_labels(names)
    layers, main = [used.index(levels[name]) for name in names], [link.main for link in links]
    earlier = list(map((before or {}).get, names))
    layout = layered_layout(short, layers, ends, main, before=earlier, size=size)
    nodes = [
        Node(name, label, x, y, width, name in chosen, hints.get(name, name), colours.get(name, ""))
        for name, label, x, y, width in zip(names, short, layout.x, layout.y, layout.widths, strict=True)
    ]
    bands = [(labels.get(level, ""), *band) for level, band in zip(used, layout.bands, strict=True)]
    places = dict(zip(names, layout.places, strict=True))
    return Drawing(
        nodes, links, layout.routes, bands, layout.width, layout.height, caption, places=places, held=layout.held
    )


def rearranged(drawing: Drawing, layout: Mapping[str, Sequence[float]]) -> Drawing:
    """The same nodes and links, without bands, with the nodes that `layout` names at its x and y.

    Where two boxes would touch, the one that it names later, or not at all, gives way.
    """
    turn = {name: index for index, name in enumerate(layout)}
    nodes = sorted(drawing.nodes, key=lambda node: turn.get(node.name, len(turn)))
    boxes = np.array([(node.width, NODE_HEIGHT) for node in nodes])
    points = np.array([layout.get(node.name, (node.x, node.y)) for node in nodes], float)
    points = parted(points / max(1.0, np.ptp(points, axis=0).max() / _WIDEST), boxes)
    origin = (points - boxes / 2).min(axis=0) - _BORDER
    points -= origin
    width, height = ((points + boxes / 2).max(axis=0) + _BORDER).tolist()
    place = {node.name: index for index, node in enumerate(nodes)}
    ends = np.array([(place[link.source], place[link.target]) for link in drawing.links], int).reshape(-1, 2)
    routes = route(points, boxes, None, ends, np.array([link.main for link in drawing.links]), (width, height))
    moved = [replace(n, x=float(points[place[n.name], 0]), y=float(points[place[n.name], 1])) for n in drawing.nodes]
    return replace(
        drawing, nodes=moved, routes=routes, bands=[], width=width, height=height, origin=tuple(origin.tolist())
    )


def _from_rim(line: np.ndarray, node: Node, gap: float) -> np.ndarray:
    """`line` from where it leaves the node's box, widened by `gap`."""
    offset = (line - (node.x, node.y)) / (node.width / 2 + gap, NODE_HEIGHT / 2 + gap)
    out = max(int((np.abs(offset).max(axis=1) > 1).argmax()), 1)
    inside, outside = offset[out - 1].tolist(), offset[out].tolist()
    shares = [(np.copysign(1, b) - a) / (b - a) for a, b in zip(inside, outside, strict=True) if abs(a) <= 1 < abs(b)]
    return np.vstack([line[out - 1] + min([*shares, 0.999]) * (line[out] - line[out - 1]), line[out:]])

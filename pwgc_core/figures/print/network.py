"""A `Drawing` for print."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon, Rectangle

from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.network.drawing import LABEL_HEIGHT, Drawing, Node, Pen
from pwgc_core.figures.network.theme import LIGHT, tinted
from pwgc_core.figures.print.canvas import FAINT, INK, POINTS, Page, layer_words, text_width

_SAMPLE = 40.0
_LEAST_WIDTH = 330.0  # one column of a journal
_DROP, _MOST_STRETCH = 66.0, 1.6


def draw_network(drawing: Drawing) -> Page:
    drawing = cropped(_stretched(drawing), _LEAST_WIDTH)
    page = Page(drawing.width, drawing.height)
    labels = [label for label, _, _ in drawing.bands if label]
    if labels:
        _draw_bands(page, drawing)
    draw_links_and_nodes(page, drawing)
    page.caption(draw_key(page, drawing, page.width), f"{drawing.caption} {layer_words(labels)}")
    return page


def draw_links_and_nodes(page: Page, drawing: Drawing) -> None:
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        _draw_link(page, curve, link.pen, link.head, link.width * 0.8, link.hint)
    for text, x, y in drawing.link_labels:
        width = text_width(text, 10) + 4
        page.add(Rectangle((x - width / 2, y - LABEL_HEIGHT / 2), width, LABEL_HEIGHT, color="white", lw=0))
        page.text(x, y, text, 10, ha="center")
    for node in drawing.nodes:
        _draw_node(page, node)


def draw_key(page: Page, drawing: Drawing, width: float) -> float:
    """The legend, below the drawing. Returns where it ends."""

    def sample(pen: Pen, sign: int, x: float, y: float) -> None:
        _draw_link(page, np.linspace((x, y), (x + _SAMPLE, y), 3), pen, sign, 1.8)

    entries = [(pen.label, partial(sample, pen, sign)) for pen, sign in drawing.legend]
    return page.key(drawing.height + 8, entries, _SAMPLE, width)


def _stretched(drawing: Drawing) -> Drawing:
    """Taller if its rows were squeezed to fit a screen, since paper has room."""
    y = {node.name: node.y for node in drawing.nodes}
    drops = [abs(y[link.target] - y[link.source]) for link in drawing.links if link.main]
    factor = float(np.clip(_DROP / max(np.median(drops), 1), 1, _MOST_STRETCH)) if drops and drawing.bands else 1.0
    routes = [route * (1, factor) for route in drawing.routes]
    nodes = [replace(node, y=node.y * factor) for node in drawing.nodes]
    bands = [(label, top * factor, bottom * factor) for label, top, bottom in drawing.bands]
    return replace(drawing, nodes=nodes, routes=routes, bands=bands, height=drawing.height * factor)


def cropped(drawing: Drawing, least_width: float) -> Drawing:
    """Without the empty sides that a small network leaves."""
    rims = [node.x + side * node.width / 2 for node in drawing.nodes for side in (-1, 1)]
    x = np.concatenate([rims, *(curve[:, 0] for curve in drawing.curves)])
    width = max(float(np.ptp(x)) + 24, least_width)
    shift = (width - x.min() - x.max()) / 2
    nodes = [replace(node, x=node.x + shift) for node in drawing.nodes]
    return replace(drawing, nodes=nodes, routes=[route + np.array([shift, 0]) for route in drawing.routes], width=width)


def _draw_bands(page: Page, drawing: Drawing) -> None:
    margin = 14 + max(text_width(label, 12) for label, _, _ in drawing.bands)
    for label, top, bottom in drawing.bands:
        page.add(Rectangle((-margin, top + 1.5), drawing.width + margin, bottom - top - 3, color="#F4F6F8", lw=0))
        page.text(7 - margin, (top + bottom) / 2, label, color=FAINT)


def _draw_node(page: Page, node: Node) -> None:
    box = FancyBboxPatch(
        (node.x - node.width / 2, node.y - NODE_HEIGHT / 2),
        node.width,
        NODE_HEIGHT,
        "round,pad=0,rounding_size=7",
        facecolor=node.colours(LIGHT)[0],
        edgecolor=INK if node.chosen else node.colour or FAINT,
        linewidth=1.3 if node.chosen else 0.7,
    )
    page.add(box, node.hint)
    weight = "bold" if node.chosen else "normal"
    fits = (node.width - 6) / max(text_width(node.label, 1, weight), 0.1)
    page.text(node.x, node.y, node.label, min(13, fits), ha="center", weight=weight)


def _draw_link(page: Page, curve: np.ndarray, pen: Pen, sign: int, width: float, hint: str = "") -> None:
    """A line that ends in an arrowhead; in a bar if it represses, or a diamond if it has no sign."""
    run = np.r_[0, np.cumsum(np.linalg.norm(np.diff(curve, axis=0), axis=1))]

    def at(distance: float) -> np.ndarray:
        return np.array([np.interp(distance, run, axis) for axis in curve.T])

    head = min(6 + 1.5 * width, 0.65 * run[-1])
    tip, neck = curve[-1], at(run[-1] - head)
    along = (tip - neck) / max(float(np.linalg.norm(tip - neck)), 1e-9)
    across = along[::-1] * (1, -1) * (3 + 0.9 * width)
    if sign < 0:
        head = 4.0  # set back, so that a slanting bar clears the box
        tip, neck, across = tip - 2 * along, tip - (3.4 + 0.35 * width) * along, 1.2 * across
        corners = [tip + across, tip - across, neck - across, neck + across]
    elif sign == 0:
        corners = [tip, neck + across, 2 * neck - tip, neck - across]
    else:
        corners = [tip, neck + across, neck - across]
    stop = run[-1] if pen.headless else run[-1] - head + 0.6
    x, y = np.vstack([curve[run < stop], at(stop)]).T
    # Matplotlib scales dashes by the width.
    dashes: Any = (0, [length / width for length in pen.dashes]) if pen.dashes else "-"
    ink = pen.colour if pen.opacity == 1 else tinted(LIGHT.paper, pen.colour, pen.opacity)
    page.add(Line2D(x, y, color=ink, linewidth=width * POINTS, linestyle=dashes, solid_capstyle="butt"), hint)
    if not pen.headless:
        page.add(Polygon(corners, color=ink, linewidth=0))
    if pen.mark:
        middle = at(stop / 2)
        page.add(Circle(tuple(middle), 6.5, facecolor="white", edgecolor=pen.colour, linewidth=0.6), hint)
        page.text(middle[0], middle[1], pen.mark, 9.5, color=pen.colour, ha="center", family="DejaVu Sans")

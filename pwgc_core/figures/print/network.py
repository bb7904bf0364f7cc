"""A `Drawing` for print."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon, Rectangle

from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.layout.geometry import along
from pwgc_core.figures.network.drawing import LABEL_HEIGHT, Drawing, Link, Node
from pwgc_core.figures.network.theme import LIGHT, tinted
from pwgc_core.figures.print.canvas import FAINT, INK, POINTS, Page, layer_words, text_width

_SAMPLE = 40.0
_LEAST_WIDTH = 330.0  # one column of a journal
_DROP, _MOST_STRETCH = 66.0, 1.6


def draw_network(drawing: Drawing, least_width: float = _LEAST_WIDTH) -> Page:
    drawing = cropped(drawing, least_width, _stretch(drawing))
    page, labels = Page(drawing.width, drawing.height), [label for label, _, _ in drawing.bands if label]
    for label, top, bottom in drawing.bands if labels else ():
        margin = 14 + max(text_width(label, 12) for label in "\n".join(labels).splitlines())
        page.add(Rectangle((-margin, top + 1.5), drawing.width + margin, bottom - top - 3, color="#F4F6F8", lw=0))
        page.text(7 - margin, (top + bottom) / 2, label, color=FAINT)
    page.caption(draw_graph(page, drawing), f"{drawing.caption} {layer_words(labels)}")
    return page


def draw_graph(page: Page, drawing: Drawing) -> float:
    """The links and nodes, with their legend below. Returns where that ends."""
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        _draw_link(page, link._replace(width=0.8 * link.width), curve)
    for text, x, y in drawing.link_labels:
        width = text_width(text, 10) + 4
        page.add(Rectangle((x - width / 2, y - LABEL_HEIGHT / 2), width, LABEL_HEIGHT, color="white", lw=0))
        page.text(x, y, text, 10, ha="center")
    for node in drawing.nodes:
        _draw_node(page, node)

    def sample(link: Link, x: float, y: float) -> None:
        _draw_link(page, link, np.array([(x, y), (x + _SAMPLE, y)]))

    entries = [(link.pen.label, partial(sample, link)) for link in drawing.legend]
    return page.key(drawing.height + 8, entries, _SAMPLE, drawing.width)


def _stretch(drawing: Drawing) -> float:
    """How much taller to draw rows that were squeezed to fit a screen, since paper has room."""
    y = {node.name: node.y for node in drawing.nodes}
    drops = [abs(y[link.target] - y[link.source]) for link in drawing.links if link.main]
    return float(np.clip(_DROP / max(float(np.median(drops)), 1), 1, _MOST_STRETCH)) if drops and drawing.bands else 1.0


def cropped(drawing: Drawing, least_width: float, stretch: float = 1) -> Drawing:
    """Without the empty sides that a small network leaves, and `stretch` times as tall."""
    rims = [node.x + side * node.width / 2 for node in drawing.nodes for side in (-1, 1)]
    x = np.concatenate([rims, *(curve[:, 0] for curve in drawing.curves)])
    width = max(float(np.ptp(x)) + 24, least_width)
    shift = (width - x.min() - x.max()) / 2
    nodes = [replace(node, x=node.x + shift, y=node.y * stretch) for node in drawing.nodes]
    routes = [route * (1, stretch) + (shift, 0) for route in drawing.routes]
    bands = [(label, top * stretch, bottom * stretch) for label, top, bottom in drawing.bands]
    return replace(drawing, nodes=nodes, routes=routes, bands=bands, width=width, height=drawing.height * stretch)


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


def _draw_link(page: Page, link: Link, curve: np.ndarray) -> None:
    pen, (shaft, head) = link.pen, link.arrow(curve)
    ink = tinted(LIGHT.paper, pen.colour, pen.opacity)
    line = Line2D(*shaft.T, color=ink, linewidth=link.width * POINTS, solid_capstyle="butt")
    line.set_dashes([length / link.width for length in pen.dashes])  # Matplotlib scales dashes by the width
    page.add(line, link.hint)
    if len(head):
        page.add(Polygon(head, color=ink, linewidth=0))
    if pen.mark:
        x, y = along(shaft, np.array([0.5]))[0]
        page.add(Circle((x, y), 6.5, facecolor="white", edgecolor=pen.colour, linewidth=0.6), link.hint)
        page.text(x, y, pen.mark, 9.5, color=pen.colour, ha="center", family="DejaVu Sans")

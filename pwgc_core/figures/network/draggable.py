"""A `Drawing` whose nodes can be dragged, on a pyvis page that needs no internet."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.layout.geometry import along
from pwgc_core.figures.network.drawing import Drawing, Link
from pwgc_core.figures.network.theme import inks

_TEMPLATE = Path(__file__).with_name("draggable.html")


@cache
def draggable_page(*, dark: bool = False) -> str:
    """An empty page for a frame, which shows each `draggable_data` that is posted to it without loading again.

    It tells its parent of ``{ready: true}``, ``{picked: [name, ...]}`` and ``{layout: [[name, x, y], ...]}``.
    """
    from pyvis.network import Network

    # Each of pyvis's own pages links a CDN, and shows a tooltip that holds "href" as HTML.
    template = Network().templateEnv.from_string(_TEMPLATE.read_text(encoding="utf-8"))
    return template.render(ink=inks(dark), node_height=NODE_HEIGHT)


def draggable_data(drawing: Drawing, *, dark: bool = False) -> dict[str, Any]:
    """The drawing as that page reads it, in the coordinates that the nodes were dragged to."""
    ink, (left, top) = inks(dark), drawing.origin
    place = {node.name: index for index, node in enumerate(drawing.nodes)}
    return {
        "nodes": [
            vars(node) | {"x": node.x + left, "y": node.y + top, "colours": node.colours(ink)} for node in drawing.nodes
        ],
        "links": [
            _shaped(link, curve + drawing.origin) | {"from": place[link.source], "to": place[link.target]}
            for link, curve in zip(drawing.links, drawing.curves, strict=True)
        ],
        "labels": [[text, x + left, y + top] for text, x, y in drawing.link_labels],
        "legend": [_shaped(sample, np.array([(0, 7), (35, 7)])) for sample in drawing.legend],
    }


def _shaped(link: Link, curve: np.ndarray) -> dict[str, Any]:
    shaft, head = (points.round(1).tolist() for points in link.arrow(curve))
    middle = along(np.array(shaft), np.array([0.5]))[0].tolist()
    return link._asdict() | {"pen": link.pen._asdict(), "shaft": shaft, "head": head, "middle": middle}

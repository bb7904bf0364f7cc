"""A `Drawing` as a pyvis network whose nodes can be dragged, on a page that needs no internet."""

from pathlib import Path
from typing import Any

from pwgc_core.figures.network.drawing import Drawing, bend
from pwgc_core.figures.network.theme import inks

_TEMPLATE = Path(__file__).with_name("draggable.html")


def draggable_network(drawing: Drawing, *, dark: bool = False) -> Any:
    """A ``pyvis.network.Network`` that starts from the drawing's positions. Node ids are places in its nodes."""
    from jinja2 import ChoiceLoader, DictLoader
    from pyvis.network import Network

    ink = inks(dark)
    network = Network(directed=True, bgcolor=ink.paper, cdn_resources="in_line")
    # Each of pyvis's own pages links a CDN, and shows a tooltip that holds "href" as HTML.
    ours = DictLoader({network.path: _TEMPLATE.read_text(encoding="utf-8")})
    network.templateEnv.loader = ChoiceLoader([ours, network.templateEnv.loader])
    network.templateEnv.globals |= {"ink": ink, "legend": drawing.legend}
    place = {node.name: index for index, node in enumerate(drawing.nodes)}
    for index, node in enumerate(drawing.nodes):
        colour = {"background": ink.chosen, "border": ink.chosen_rim}
        resting = colour if node.chosen else {"background": ink.box, "border": ink.rim}
        colours = resting | {"highlight": colour, "hover": colour}
        network.add_node(index, node.label, "box", colours, title=node.hint, x=node.x, y=node.y)
    for link, curve in zip(drawing.links, drawing.curves, strict=True):
        side = bend(curve)
        network.add_edge(
            place[link.source],
            place[link.target],
            title=link.hint,
            label=link.pen.mark,
            color=link.pen.colour,
            width=link.width,
            dashes=list(link.pen.dashes) or False,
            arrows={"to": {"enabled": True, "type": "bar" if link.sign < 0 else "arrow", "scaleFactor": 0.6}},
            smooth=abs(side) > 0.01
            and {"type": "curvedCCW" if side > 0 else "curvedCW", "roundness": min(0.5, 0.06 + 1.3 * abs(side))},
        )
    network.options = {
        "physics": {"enabled": False, "stabilization": False, "solver": "forceAtlas2Based"},
        "interaction": {"hover": True, "tooltipDelay": 120, "selectConnectedEdges": False},
        "nodes": {"font": {"color": ink.text, "size": 14, "face": "sans-serif"}, "margin": 6},
        "edges": {"font": {"color": ink.text, "strokeColor": ink.paper, "strokeWidth": 5}, "arrowStrikethrough": False},
    }
    return network


def draggable_html(drawing: Drawing, *, dark: bool = False) -> str:
    """A whole page. In a frame, it tells its parent of ``{picked: [place, ...]}`` and ``{centres: [[x, y], ...]}``."""
    return draggable_network(drawing, dark=dark).generate_html()

"""The active regulators, in bands by wave or round a clock face, and the links between them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from pwgc_core.explanation.response import PROPOSED, graded
from pwgc_core.figures.layout.bands import NODE_HEIGHT
from pwgc_core.figures.network.drawing import Drawing, Link, Node, Pen, arrange, rearranged
from pwgc_core.figures.print.canvas import FAINT, Page
from pwgc_core.figures.print.network import draw_graph, draw_network
from pwgc_core.figures.response.heatmap import time_span
from pwgc_core.figures.style import DIRECTION_COLOURS, SERIES_COLOURS
from pwgc_core.notes import coded
from pwgc_core.response.regulators import Activities
from pwgc_core.response.wording import LIMITS
from pwgc_core.text import LIKELY

_MOST_DRAWN = 60
_LEAST_WIDTH, _HEIGHT, _BAND, _RADIUS = 480.0, 330.0, 66.0, 105.0
_PENS = {
    True: Pen("Target in the prior", "#7A8088"),
    # Dotted, since a dashed line is a lead on the other pages.
    False: Pen("Proposed, not in the prior", "#7A8088", (1.5, 3.5)),
}


@dataclass(frozen=True, eq=False)
class Cascade:
    """`regulators` has a row for each node of the `drawing`, in the same order."""

    found: Activities
    regulators: pd.DataFrame
    drawing: Drawing
    caption: str

    def draw(self) -> Page:
        drawing, genes = replace(self.drawing, caption=self.caption), self.found.genes
        if drawing.bands:
            return draw_network(drawing, _LEAST_WIDTH)
        page, centre = Page(max(drawing.width, _LEAST_WIDTH), drawing.height), -np.array(drawing.origin)
        if drawing.nodes and genes.period:
            page.add(Circle(tuple(centre), _RADIUS, facecolor="#F4F6F8", edgecolor=FAINT, linewidth=0.6), "One cycle")
            for share in np.arange(4) / 4:
                x, y = centre + _round_clock(share) * (_RADIUS - 30, _RADIUS - 14)
                page.text(x, y, genes.with_unit(share * genes.period), 11, color=FAINT, ha="center")
            for node, phase in zip(drawing.nodes, self.regulators["phase"], strict=True):
                x, y = centre + _RADIUS * _round_clock(phase / genes.period)
                page.add(Line2D([x, node.x], [y, node.y], color=node.colour, lw=0.6, marker="o", ms=4, markevery=[0]))
        page.caption(draw_graph(page, drawing), drawing.caption)
        return page


def cascade(found: Activities) -> Cascade:
    genes, active = found.genes, found.regulators[found.regulators["active"]]
    drawn = active.head(_MOST_DRAWN).sort_values("onset" if genes.period is None else "phase", kind="stable")
    if drawn.empty:
        return Cascade(found, drawn, Drawing([], [], [], [], _LEAST_WIDTH, 1), f"No regulator stands out. {LIMITS}")
    labels, hints, colours = {}, {}, {}
    for row in drawn.itertuples():
        if genes.period is None:
            mark, colour = " ↑" if row.direction > 0 else " ↓", DIRECTION_COLOURS[row.direction]
            when = f"{'up' if row.direction > 0 else 'down'}, onset at {genes.moment(row.onset)}"
        else:
            mark, colour, when = "", SERIES_COLOURS[2], f"peaks at {genes.moment(row.phase)}"
        label = labels[row.regulator] = row.regulator + mark
        hints[label], colours[label] = f"{row.regulator}: {when}, q = {row.q_value:.2g}", colour
    links = _links(found.edges, labels)
    waves = {
        int(wave): f"Wave {wave + 1}\n{time_span(genes, onsets.min(), onsets.max())}"
        for wave, onsets in drawn.groupby("wave")["onset"]
    }
    drawing = arrange(
        dict(zip(labels.values(), drawn["wave"].astype(int), strict=True)),
        links,
        labels=waves,
        hints=hints,
        colours=colours,
        size=(_LEAST_WIDTH, min(_BAND * len(waves), _HEIGHT)),
    )
    if genes.period is not None:
        drawing = _on_clock(drawing, drawn["phase"].to_numpy() / genes.period)
    return Cascade(found, drawn, drawing, _caption(found, len(active), links))


def _links(edges: pd.DataFrame, labels: dict[str, str]) -> list[Link]:
    between = edges[(edges["probability"] >= LIKELY) & edges["source"].isin(labels) & edges["target"].isin(labels)]
    links = []
    for row in between.itertuples():
        hint = f"The transcript of {row.target} follows {row.source}: {graded(row.probability)}"
        links.append(Link(labels[row.source], labels[row.target], _PENS[row.prior], int(row.sign), 1.8, True, hint))
    return links


def _caption(found: Activities, active: int, links: list[Link]) -> str:
    if found.genes.period is not None:
        words = ["Each regulator stands where its targets peak; the cycle runs clockwise from the top."]
    else:
        base = "at the start" if found.genes.versus is None else f"in {found.genes.versus}"
        subject = "its targets are higher" if coded(found.notes, "unsigned_prior") else "its activity is higher"
        words = [f"↑ means that {subject} than {base}, and ↓ lower. A wave holds onsets too close to tell apart."]
    if links:
        words.append(
            "An arrow (or a bar: repression) leads to a regulator whose transcript is a sure or likely target."
        )
    if any(link.pen.dashes for link in links):
        words.append(PROPOSED)
    if active > _MOST_DRAWN:
        words.append(f"The strongest {_MOST_DRAWN} of {active:,} are drawn.")
    return " ".join([*words, LIMITS])


def _round_clock(share: float | np.ndarray) -> np.ndarray:
    """The direction of a share of the cycle: clockwise from the top."""
    return np.stack([np.sin(2 * np.pi * share), -np.cos(2 * np.pi * share)], axis=-1)


def _on_clock(drawing: Drawing, shares: np.ndarray) -> Drawing:
    """Each node takes the free place outside the face that is nearest to its time."""
    rays = _round_clock(np.arange(120) / 120)
    places: dict[str, list[float]] = {}
    taken = np.empty((0, 4))
    for node, share in zip(drawing.nodes, shares, strict=True):
        box = np.array([node.width + 14, NODE_HEIGHT + 12])
        spots = np.vstack([rays * (radius + box / 2) for radius in np.arange(_RADIUS + 14, 5 * _RADIUS, 12)])
        is_free = (np.abs(spots[:, None] - taken[:, :2]) >= (taken[:, 2:] + box) / 2).any(axis=2).all(axis=1)
        spot = spots[np.where(is_free, np.hypot(*(spots - _RADIUS * _round_clock(share)).T), np.inf).argmin()]
        places[node.name], taken = spot.tolist(), np.vstack([taken, [*spot, *box]])
    # Unseen nodes at the face's corners make the canvas hold it.
    corners = [Node(f"\0{side}", "", side * 0.72 * _RADIUS, side * 0.72 * _RADIUS, 1, False, "") for side in (-1, 1)]
    placed = rearranged(replace(drawing, nodes=[*drawing.nodes, *corners]), places)
    return replace(placed, nodes=placed.nodes[: len(shares)])

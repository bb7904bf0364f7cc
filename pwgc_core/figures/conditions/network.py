"""A contrast as one `Drawing`, each link coloured by its verdict."""

from math import isnan
from typing import Any

import numpy as np

from pwgc_core.conditions.result import Contrast
from pwgc_core.conditions.verdicts import DIFFERENCES
from pwgc_core.figures.layout.bands import WIDTH
from pwgc_core.figures.network.drawing import Drawing, Link, Pen, arrange
from pwgc_core.figures.network.grades import REQUIRED_PEN
from pwgc_core.figures.network.levels import packed_levels
from pwgc_core.figures.style import SERIES_COLOURS
from pwgc_core.text import count

SIDE_COLOURS = SERIES_COLOURS[0], SERIES_COLOURS[5]
_ROWS, _MOST_ROWS = 6, 9  # more rows leave the links less room, so they are taken only for many differences
_LEAST_HEIGHT = 320
_LEAST_LINKS = 12  # undecided links are drawn only to make up this many


def contrast_drawing(contrast: Contrast, focus: str | None = None) -> Drawing:
    """The links, or those at `focus`: differences first, then as many others as stay legible."""
    edges, names = contrast.edges, contrast.data[0].names
    if focus is not None:
        edges = edges[(edges["source"] == focus) | (edges["target"] == focus)]
    place = {name: index for index, name in enumerate(names)}
    notable = (edges["verdict"] != "undecided") | edges.get("required", False)
    wanted = edges[notable | (np.arange(len(edges)) < _LEAST_LINKS)]
    rows = {(place[row.source], place[row.target]): row for row in wanted.itertuples()}
    most = _MOST_ROWS if edges["verdict"].isin(DIFFERENCES).sum() > _LEAST_LINKS else _ROWS
    levels = packed_levels(names, list(rows), (), most, min(len(rows), 4)) if rows else {}
    pens = _pens(contrast)
    links = [_link(contrast, row, pens) for pair, row in rows.items() if pair[0] in levels and pair[1] in levels]
    caption = "A bar marks repression, on the side with the larger effect."
    if len(links) < len(edges):
        caption = f"{len(links):,} of {count(len(edges), 'link')} are drawn, differences first. {caption}"
    return arrange(
        {names[node]: level for node, level in levels.items()} or {focus or names[0]: 0},
        links,
        chosen=() if focus is None else (focus,),
        caption=caption,
        size=(WIDTH, _LEAST_HEIGHT),
    )


def _pens(contrast: Contrast) -> dict[str, Pen]:
    words = {verdict: label[0].upper() + label[1:] for verdict, label in contrast.labels(16).items()}
    return {
        "first": Pen(words["first"], SIDE_COLOURS[0], mark="▲"),
        "second": Pen(words["second"], SIDE_COLOURS[1], mark="■"),
        "opposite": Pen(words["opposite"], SERIES_COLOURS[3], mark="±"),
        "shared": Pen(words["shared"], "#7A8088"),
        "undecided": Pen(words["undecided"], "#9AA0A6", (3, 4)),
    }


def _link(contrast: Contrast, row: Any, pens: dict[str, Pen]) -> Link:
    effects = row.effect_first, row.effect_second
    larger = max((effect for effect in effects if not isnan(effect)), key=abs, default=0)
    pen = pens[row.verdict]
    if getattr(row, "required", False):
        pen = pen._replace(label=f"{pen.label}, {REQUIRED_PEN.label.lower()}", mark=REQUIRED_PEN.mark)
    lines = [f"{row.source} → {row.target}", pen.label + f", q = {row.q_value:.2g}" * (not isnan(row.q_value))]
    lines += [
        f"{name}: {effect:+.2f}" for name, effect in zip(contrast.names, effects, strict=True) if not isnan(effect)
    ]
    width = {"undecided": 1.4, "shared": 1.8}.get(row.verdict, 3.2)
    return Link(row.source, row.target, pen, -1 if larger < 0 else 1, width, True, "\n".join(lines))

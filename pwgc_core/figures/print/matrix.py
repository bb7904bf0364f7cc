"""A `Matrix` for print."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from pwgc_core.figures.network.matrix import BLANK, Matrix
from pwgc_core.figures.print.canvas import FAINT, INK, POINTS, Entry, Page, layer_words, text_width
from pwgc_core.figures.style import shorten

_SIGNS = {1: ("Edge that activates", "^"), -1: ("Edge that represses", "v"), 0: ("Edge that acts up and down", "d")}
_SWATCH = 14.0


def draw_matrix(matrix: Matrix, *, fates: bool) -> Page:
    n = len(matrix.names)
    cell = min(44, max(8, 560 / n))  # the page grows rather than let names get too small to read
    side = n * cell
    page = Page(max(side, 340), side)
    entries = _draw_fates(page, matrix, cell) if fates else _draw_strength(page, matrix, cell)
    page.add(Line2D((0, side), (0, side), color="#B9BFC6", linewidth=0.5))
    page.add(Rectangle((0, 0), side, side, fill=False, edgecolor=FAINT, linewidth=0.6))
    _draw_layers(page, matrix, cell)
    for sign, (label, marker) in _SIGNS.items():
        rows, columns = np.nonzero(matrix.sign == sign)
        if len(rows):
            _draw_marks(page, marker, min(11, 0.62 * cell), (columns + 0.5) * cell, (rows + 0.5) * cell)
            entries.append((label, partial(_draw_mark_sample, page, marker)))
    _draw_names(page, matrix, cell)
    layers = layer_words([label for label, _, _ in matrix.layers])
    page.caption(page.key(side + 26, entries, _SWATCH, page.width), f"{matrix.caption} {layers}")
    return page


def _draw_strength(page: Page, matrix: Matrix, cell: float) -> list[Entry]:
    side = len(matrix.names) * cell
    scale = ScalarMappable(Normalize(0, matrix.ceiling), colormaps["Blues"].with_extremes(bad="#E3E5E8"))
    _draw_cells(page, scale.to_rgba(np.ma.masked_invalid(matrix.strength)), cell)
    beyond = "max" if (matrix.strength > matrix.ceiling).any() else "neither"
    page.figure.colorbar(
        scale, page.panel(side + 44, 0, 12, min(side, 220)), label=matrix.strength_label, extend=beyond
    )
    untested = np.isnan(matrix.strength).sum() > len(matrix.names)
    return [("Not tested", partial(_draw_swatch, page, "#E3E5E8"))] if untested else []


def _draw_fates(page: Page, matrix: Matrix, cell: float) -> list[Entry]:
    colours, entries = np.ones((*matrix.fate.shape, 4)), []
    for fate, (label, colour) in matrix.legend.items():
        colour = dict(zip(BLANK, ("#FAFBFC", "#E3E5E8"), strict=True)).get(fate, colour)
        colours[matrix.fate == fate] = to_rgba(colour)
        entries.append((label, partial(_draw_swatch, page, colour)))
    _draw_cells(page, colours, cell)
    return [*entries]


def _draw_cells(page: Page, colours: np.ndarray, cell: float) -> None:
    n = len(colours)
    colours[np.diag_indices(n)] = 1
    if n > 60:  # as shapes, this many cells would make a file of megabytes
        page.axes.imshow(colours, extent=(0, n * cell, n * cell, 0), interpolation="none", aspect="auto")
        page.axes.set(xlim=(0, page.width), ylim=(page.height, 0))
        return
    corners = np.array([(column, row) for row, column in np.ndindex(n, n)])[:, None] + [(0, 0), (1, 0), (1, 1), (0, 1)]
    page.add(PolyCollection(corners * cell, facecolors=colours.reshape(-1, 4), edgecolors="white", linewidths=0.3))


def _draw_layers(page: Page, matrix: Matrix, cell: float) -> None:
    side = len(matrix.names) * cell
    cuts = [first * cell for _, first, _ in matrix.layers[1:]]
    lines = [line for cut in cuts for line in ([(0, cut), (side, cut)], [(cut, 0), (cut, side)])]
    page.add(LineCollection(lines, colors=FAINT, linewidths=0.4))
    free = 0.0
    for label, first, past in matrix.layers:
        middle, room = (first + past) / 2 * cell, text_width(label, 11) / 2 + 1
        if middle - room >= free or not first:
            page.text(side + 5, middle, label, 11, color=FAINT)
            page.text(middle, side + 11, label, 11, color=FAINT, ha="center")
            free = middle + room


def _draw_names(page: Page, matrix: Matrix, cell: float) -> None:
    labels, size = [shorten(name, 32) for name in matrix.names], min(12, 0.88 * cell)
    longest = max(text_width(label, size, "bold") for label in labels)
    upright = longest < cell - 2
    for place, label in enumerate(labels):
        middle, weight = (place + 0.5) * cell, "bold" if place == matrix.chosen else "normal"
        page.text(-5, middle, label, size, ha="right", weight=weight)
        if upright:
            page.text(middle, -10, label, size, ha="center", weight=weight)
        else:
            page.text(middle, -5, label, size, rotation=90, weight=weight)
    half = len(labels) * cell / 2
    page.text(-longest - 20, half, "Source (regulator)", 13, ha="center", rotation=90, weight="bold")
    page.text(half, -(size if upright else longest) - 20, "Target", 13, ha="center", weight="bold")


def _draw_marks(page: Page, marker: str, size: float, x: np.ndarray, y: np.ndarray) -> None:
    face, rim = ("white", INK) if marker == "^" else (INK, "white")
    look: dict[str, Any] = {"markerfacecolor": face, "markeredgecolor": rim}
    page.add(Line2D(x, y, linestyle="", marker=marker, markersize=size * POINTS, markeredgewidth=0.5, **look))


def _draw_mark_sample(page: Page, marker: str, x: float, y: float) -> None:
    _draw_marks(page, marker, 10, np.array([x + _SWATCH / 2]), np.array([y]))


def _draw_swatch(page: Page, colour: str, x: float, y: float) -> None:
    page.add(Rectangle((x, y - _SWATCH / 2), _SWATCH, _SWATCH, facecolor=colour, edgecolor="#B9BFC6", linewidth=0.4))

"""A `Matrix` for print."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba_array
from matplotlib.lines import Line2D

from pwgc_core.figures.network.matrix import Matrix
from pwgc_core.figures.print.canvas import FAINT, INK, POINTS, Page, layer_words, text_width
from pwgc_core.figures.style import short_labels, xml_safe
from pwgc_core.inference.peeling.fates import Fate

_SYMBOLS = {
    "triangle-up": {"marker": "^", "mfc": "white", "mec": INK},
    "triangle-down": {"marker": "v", "mfc": INK, "mec": "white"},
    "diamond": {"marker": "d", "mfc": INK, "mec": "white"},
    "star": {"marker": "*", "mfc": "white", "mec": INK},
    "x": {"marker": "X", "mfc": INK, "mec": "white"},
}
_BLANK = {Fate.NOT_SIGNIFICANT: "#FAFBFC", Fate.NOT_TESTED: "#E3E5E8"}
_RULE = "#B9BFC6"


def draw_matrix(matrix: Matrix, *, fates: bool) -> Page:
    n = len(matrix.names)
    cell = min(44, max(8, 560 / n))  # the page grows rather than let names get too small to read
    side = n * cell
    page = Page(max(side, 340), side)
    axes = page.panel(0, 0, side, side)
    if fates:
        swatches = {label: _BLANK.get(fate, colour) for fate, (label, colour) in matrix.legend.items()}
        by_fate = [swatches[matrix.legend[fate][0]] if fate in matrix.legend else "white" for fate in Fate]
        colours = to_rgba_array(by_fate)[matrix.fate]
    else:
        swatches = {"Not tested": _BLANK[Fate.NOT_TESTED]} if Fate.NOT_TESTED in matrix.legend else {}
        scale = ScalarMappable(
            Normalize(0, matrix.ceiling), colormaps["Blues"].with_extremes(bad=_BLANK[Fate.NOT_TESTED])
        )
        colours = scale.to_rgba(matrix.strength)
        bar = page.figure.colorbar(scale, page.panel(side + 44, 0, 12, min(side, 220)), label=matrix.strength_label)
        bar.set_ticks(list(matrix.ticks), labels=list(matrix.ticks.values()))
    colours[np.diag_indices(n)] = 1
    if n > 60:  # as shapes, this many cells would make a file of megabytes
        axes.imshow(colours, interpolation="none")
    else:
        axes.pcolormesh(range(n), range(n), colours, edgecolors="white", linewidth=0.3)
    axes.axline((0, 0), (1, 1), color=_RULE, linewidth=0.5)
    looks = {label: {"marker": "s", "mfc": colour, "mec": _RULE} for label, colour in swatches.items()}
    for label, symbol, cells in matrix.marks:
        looks[label] = _SYMBOLS[symbol]
        axes.add_line(_marks(looks[label], min(11, 0.62 * cell), cells[:, 1], cells[:, 0]))
    _draw_names(axes, matrix, cell)
    _draw_layers(page, axes, matrix, cell)

    def sample(look: dict[str, Any], x: float, y: float) -> None:
        page.add(_marks(look, 12, [x + 7], [y]))

    top = page.key(side + 26, [(label, partial(sample, look)) for label, look in looks.items()], 14, page.width)
    page.caption(top, f"{matrix.caption} {layer_words([label for label, _, _ in matrix.layers])}")
    return page


def _marks(look: dict[str, Any], size: float, x: Any, y: Any) -> Line2D:
    return Line2D(x, y, linestyle="", markersize=size * POINTS, markeredgewidth=0.5, **look)


def _draw_layers(page: Page, axes: Axes, matrix: Matrix, cell: float) -> None:
    side, free = len(matrix.names) * cell, -np.inf
    for label, first, past in matrix.layers:
        axes.axhline(first - 0.5, color=FAINT, linewidth=0.4)
        axes.axvline(first - 0.5, color=FAINT, linewidth=0.4)
        middle, room = (first + past) / 2 * cell, text_width(label, 11) / 2 + 1
        if middle - room >= free:
            page.text(side + 5, middle, label, 11, color=FAINT)
            page.text(middle, side + 11, label, 11, color=FAINT, ha="center")
            free = middle + room


def _draw_names(axes: Axes, matrix: Matrix, cell: float) -> None:
    labels, size = [xml_safe(label) for label in short_labels(matrix.names, 32)], min(12, 0.88 * cell)
    for axis, title in ((axes.xaxis, "Target"), (axes.yaxis, "Source (regulator)")):
        axis.set_ticks(range(len(labels)), labels, size=size * POINTS)
        axis.set_label_text(title, size=13 * POINTS, weight="bold")
        if matrix.chosen is not None:
            axis.get_ticklabels()[matrix.chosen].set_fontweight("bold")
    axes.set(xlim=(-0.5, len(labels) - 0.5), ylim=(len(labels) - 0.5, -0.5))
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.tick_params(length=0)
    axes.tick_params("x", rotation=0 if max(text_width(label, size, "bold") for label in labels) < cell - 2 else 90)
    axes.spines[:].set(visible=True, color=FAINT)

"""The inspector's answer about one pair, as a figure of four panels."""

import math

import numpy as np

from pwgc_core.explanation.pair import PairFit, fit_pair
from pwgc_core.figures.network.describe import reason_drawing
from pwgc_core.figures.network.pair import POINTS_IN_VIEW, bic_figure, curve_figure, lag_figure, series_figure
from pwgc_core.figures.print.canvas import INK, Page
from pwgc_core.figures.print.charts import draw_chart
from pwgc_core.figures.print.network import cropped, draw_graph
from pwgc_core.figures.style import shorten, xml_safe
from pwgc_core.inference.result import Result
from pwgc_core.text import p_text

_LEAST_WIDTH = 700.0  # two columns of a journal
_AXIS = 60.0  # room for an axis's numbers and label
_SMALL, _SERIES_HEIGHT = 155.0, 105.0
_ACROSS, _MOST_SERIES = 4, 12


def draw_pair(result: Result, source: str, target: str) -> Page:
    forward, reverse = fit_pair(result, source, target), fit_pair(result, target, source)
    drawing = cropped(reason_drawing(result, source, target), 240)
    page = Page(max(_LEAST_WIDTH, drawing.width + 2 * (_SMALL + _AXIS + 15)), drawing.height)
    page.heading(0, -12, "A", "What decided it")
    top = draw_graph(page, drawing)
    if forward.tested:
        shape = curve_figure(result, forward) if forward.curve else bic_figure(forward, reverse)
        for left, letter, title, figure in (
            (page.width - 2 * _SMALL - _AXIS - 15, "B", "Fitted curve" if forward.curve else "BIC by order", shape),
            (page.width - _SMALL, "C", "Fitted lags, 95% CI", lag_figure(forward)),
        ):
            page.heading(left - _AXIS, -12, letter, title)
            draw_chart(page.panel(left, 36, _SMALL, _SMALL), figure, columns=1 + (len(figure.data) > 2))
        top = max(top, 36 + _SMALL + 42)
    page.heading(0, top + 18, "D" if forward.tested else "B", "Both series")
    top = _draw_series(page, top + 52, result, forward)
    top = page.caption(top, result.explain(source, target).text, INK)
    page.caption(top + 4, " ".join([*map(_test_words, (forward, reverse)), *_hidden(result)]))
    return page


def _draw_series(page: Page, top: float, result: Result, fit: PairFit) -> float:
    """One panel a replicate, on one scale. Returns where they end."""
    shown = min(len(result.data.series), _MOST_SERIES)
    rows = math.ceil(shown / _ACROSS)
    across = math.ceil(shown / rows)
    pitch, drop = (page.width - _AXIS + 14) / across, _SERIES_HEIGHT + 48
    for k in range(shown):
        row, column = divmod(k, across)
        axes = page.panel(_AXIS + column * pitch, top + row * drop, pitch - 14, _SERIES_HEIGHT)
        draw_chart(axes, series_figure(result, fit, replicates=[k]), columns=0)
        for line, marker in zip(axes.lines, "os", strict=True):
            line.set(marker=marker if pitch > 6 * np.size(line.get_xdata()) else "", markersize=3.3)
        axes.sharey(page.figure.axes[-1 - k])
        axes.autoscale(axis="y")
        axes.tick_params(labelleft=column == 0)
        axes.set_ylabel("" if column else "Level (SD)")
    labels = [
        xml_safe(f"{role}: {shorten(name, 32)}") for role, name in (("Source", fit.source), ("Target", fit.target))
    ]
    corner = page.width, top - 34
    page.axes.legend(
        axes.lines, labels, loc="right", bbox_transform=page.axes.transData, bbox_to_anchor=corner, ncols=2
    )
    return top + rows * drop - 4


def _test_words(fit: PairFit) -> str:
    found = ", ".join(filter(None, [fit.statistic_text, f"p = {p_text(fit.evidence)}"])) if fit.tested else ""
    return f"{fit.source} → {fit.target}: {found or 'not tested'}."


def _hidden(result: Result) -> list[str]:
    lengths = result.data.lengths
    words = ["SD: standard deviations."]
    if len(lengths) > _MOST_SERIES:
        words.append(f"The first {_MOST_SERIES} of {len(lengths):,} series are drawn.")
    if max(lengths) > POINTS_IN_VIEW:
        words.append(f"The first {POINTS_IN_VIEW} of {max(lengths):,} time points are drawn.")
    return words

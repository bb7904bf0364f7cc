"""The inspector's answer about one pair, as a figure of four panels."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pwgc_core.explanation.pair import PairFit, fit_pair
from pwgc_core.figures.network.describe import reason_drawing
from pwgc_core.figures.network.pair import POINTS_IN_VIEW, curve_points, curve_titles
from pwgc_core.figures.print import xml_safe
from pwgc_core.figures.print.canvas import FAINT, INK, Page
from pwgc_core.figures.print.network import cropped, draw_key, draw_links_and_nodes
from pwgc_core.figures.style import SERIES_COLOURS, shorten
from pwgc_core.inference.result import Result
from pwgc_core.text import p_text

_SOURCE, _TARGET = SERIES_COLOURS[1], "#7B61C9"
_LEAST_WIDTH = 700.0  # two columns of a journal
_AXIS = 52.0  # room for an axis's numbers and label
_SMALL, _SERIES_HEIGHT = 155.0, 105.0
_ACROSS, _MOST_SERIES = 4, 12


def draw_pair(result: Result, source: str, target: str) -> Page:
    forward, reverse = fit_pair(result, source, target), fit_pair(result, target, source)
    drawing = cropped(reason_drawing(result, source, target), 240)
    page = Page(max(_LEAST_WIDTH, drawing.width + 2 * (_SMALL + _AXIS + 15)), drawing.height)
    page.heading(0, -12, "A", "What decided it")
    draw_links_and_nodes(page, drawing)
    top = draw_key(page, drawing, drawing.width)
    if forward.tested:
        left = page.width - 2 * _SMALL - _AXIS - 15
        page.heading(left - _AXIS, -12, "B", "Fitted curve" if forward.curve else "BIC by order")
        if forward.curve:
            _draw_curve(page.panel(left, 36, _SMALL, _SMALL), result, forward)
        else:
            _draw_bic(page.panel(left, 36, _SMALL, _SMALL), forward, reverse)
        page.heading(page.width - _SMALL - _AXIS, -12, "C", "Fitted lags")
        _draw_lags(page.panel(page.width - _SMALL, 36, _SMALL, _SMALL), forward)
        top = max(top, 36 + _SMALL + 42)
    page.heading(0, top + 18, "D" if forward.tested else "B", "Both series")
    top = _draw_series(page, top + 52, result, (source, target))
    top = page.caption(top, result.explain(source, target).text, INK)
    page.caption(top + 4, " ".join([*map(_test_words, (forward, reverse)), *_hidden(result)]))
    return page


def _draw_bic(axes: Axes, forward: PairFit, reverse: PairFit) -> None:
    shared = np.allclose(forward.bic, reverse.bic)
    lines = [
        (forward, _SOURCE, ".-", "Both directions" if shared else "This direction"),
        (reverse, FAINT, ".:", "Reverse"),
    ]
    for fit, colour, style, label in lines[: 2 - shared]:
        axes.plot(fit.bic, style, color=colour, linewidth=1.2, label=label)
    used = [fit for fit, *_ in lines[: 2 - shared] if fit.tested]
    ring: dict[str, Any] = {"markerfacecolor": "none", "markersize": 8, "markeredgewidth": 0.8}
    axes.plot([fit.order for fit in used], [fit.bic[fit.order] for fit in used], "o", color=INK, label="Used", **ring)
    axes.margins(0.07)
    _finish(axes, "Number of lags (order p)", "BIC, against no lags")


def _draw_curve(axes: Axes, result: Result, fit: PairFit) -> None:
    points, (across, up) = curve_points(result, fit), map(xml_safe, curve_titles(fit))
    x, y, margin = points["level"], points["fitted"], points["margin"]
    axes.plot(x, points["observed"], ".", color=FAINT, markersize=2)
    axes.fill_between(x, y - margin, y + margin, color=_TARGET, alpha=0.25, linewidth=0)
    axes.plot(x, y, color=_TARGET, linewidth=1.4)
    axes.set(xlabel=across, ylabel=up)


def _draw_lags(axes: Axes, fit: PairFit) -> None:
    shift = 0 if fit.in_network is None else 0.19
    whiskers: dict[str, Any] = {"yerr": fit.margins, "error_kw": {"linewidth": 0.7, "ecolor": INK}}
    delays = np.arange(1, len(fit.bic))
    axes.bar(
        delays[: len(fit.weights)] - shift, fit.weights, 0.38, color=_SOURCE, label="Pair alone, 95% CI", **whiskers
    )
    if fit.in_network is not None:
        axes.bar(delays[: len(fit.in_network)] + shift, fit.in_network, 0.38, color=FAINT, label="In the network")
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.set_xlim(0.4, max(axes.dataLim.x1, min(3, delays[-1])) + 0.6)
    _finish(axes, "Delay (time steps)", "Effect on the target (SD)")


def _finish(axes: Axes, across: str, up: str) -> None:
    axes.set(xlabel=across, ylabel=up)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    spacing = {"borderaxespad": 0, "borderpad": 0.1, "labelspacing": 0.2, "columnspacing": 0.8, "handlelength": 1.4}
    columns = 1 + (len(axes.get_legend_handles_labels()[0]) > 2)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=columns, **spacing)


def _draw_series(page: Page, top: float, result: Result, names: tuple[str, str]) -> float:
    """One panel a replicate, on one scale. Returns where they end."""
    data, shown = result.data, min(len(result.data.series), _MOST_SERIES)
    rows = math.ceil(shown / _ACROSS)
    across = math.ceil(shown / rows)
    pitch, drop = (page.width - _AXIS + 14) / across, _SERIES_HEIGHT + 48
    first: Axes | None = None
    for k in range(shown):
        row, column = divmod(k, across)
        axes = page.panel(_AXIS + column * pitch, top + row * drop, pitch - 14, _SERIES_HEIGHT)
        times = data.times[k][:POINTS_IN_VIEW]
        for name, colour, marker in zip(names, (_SOURCE, _TARGET), "os", strict=True):
            values = result.fit().tests.series[k][:POINTS_IN_VIEW, result.index(name)]
            axes.plot(
                times, values, color=colour, linewidth=1, marker=marker, markersize=2.5 * (pitch > 6 * len(times))
            )
        first = first or axes
        axes.sharey(first)
        axes.tick_params(labelleft=column == 0)
        axes.set_ylabel("" if column else "Level (SD)")
        if row == rows - 1 or k + across >= shown:
            axes.set_xlabel(f"Time ({xml_safe(data.time_unit)})" if data.time_unit else "Time")
        if shown > 1:
            axes.set_title(xml_safe(shorten(data.labels[k], 24)), size=8, color=FAINT, pad=2)
    assert first
    labels = [xml_safe(f"{role}: {shorten(name, 32)}") for role, name in zip(("Source", "Target"), names, strict=True)]
    corner = page.axes.transData, (page.width, top - 34)
    first.legend(first.lines, labels, loc="center right", bbox_transform=corner[0], bbox_to_anchor=corner[1], ncols=2)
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

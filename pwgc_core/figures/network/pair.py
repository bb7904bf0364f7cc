"""The pair inspector's figures: the fate along alpha, both series, BIC by order, and the fitted lags and curve."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.explanation.pair import PairFit
from pwgc_core.figures.network.theme import chart, inks
from pwgc_core.figures.style import FATE_STYLES, SERIES_COLOURS, plotly_text, shorten
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.result import Result
from pwgc_core.text import count

# Neither is a colour of activation or repression.
_SOURCE, _TARGET = SERIES_COLOURS[1], "#7B61C9"
_MEASURED = "<br>%{customdata[1]:.4g} at time %{customdata[0]:.4g}<extra></extra>"
POINTS_IN_VIEW, MOST_PANELS = 80, 10
_MOST_POINTS = 600


def alpha_strip(result: Result, fates: Mapping[float, Fate | None]) -> str:
    """HTML of a named bar for each run of one fate, over its alphas. None is a fate that was not worked out."""
    alphas, bars = sorted(fates), []
    for fate, run in groupby(alphas, fates.get):
        style = FATE_STYLES[(fate or Fate.NOT_TESTED).key]
        label = "Too slow to try" if fate is None else fate_words(result, fate)
        bars.append(
            f'<div style="grid-column: span {len(list(run))}; border-bottom: 8px solid {style.colour}; '
            f'align-self: end">{label}</div>'
        )
    ticks = [f"<b>▲ {alpha:g}</b>" if alpha == result.settings.alpha else f"{alpha:g}" for alpha in alphas]
    ticks = [f"<span data-alpha>{tick.replace('e-0', 'e-')}</span>" for tick in ticks]
    return (
        f'<div style="display: grid; grid-template-columns: repeat({len(alphas)}, minmax(0, 1fr)); gap: 1px 2px; '
        f'font-size: 0.78rem; line-height: 1.2; text-align: center">{"".join(bars + ticks)}</div>'
    )


def fate_words(result: Result, fate: Fate) -> str:
    """A fate in a word or two. Unless the method builds on the peeling, the peeling's reasons are not its own."""
    if result.method.uses_peeling() or fate in (Fate.NOT_TESTED, Fate.REQUIRED, Fate.FORBIDDEN):
        return FATE_STYLES[fate.key].label
    return "Edge" if fate in EDGE_FATES else "No edge"


def series_figure(
    result: Result, fit: PairFit, *, replicates: Sequence[int] | None = None, lined_up: bool = False, dark: bool = False
) -> go.Figure:
    """Both series as analysed, one panel for each of `replicates`: by default the first `MOST_PANELS`, in two rows.

    `lined_up` draws the source later by its delay, and upside down if it lowers the target.
    """
    data, analysed = result.data, result.fit().tests.series
    shown = list(range(min(len(data.series), MOST_PANELS)) if replicates is None else replicates)
    across = len(shown) if len(shown) <= MOST_PANELS / 2 else math.ceil(len(shown) / 2)
    shift, flip = fit.delay * lined_up, lined_up and fit.monotone and fit.weights[fit.delay - 1] < 0
    moved = (f", {count(shift, 'step')} later" if lined_up else "") + (", upside down" if flip else "")
    traces, axes = [], {}
    for panel, k in enumerate(shown, 1):
        times = data.times[k]
        for name, colour, symbol, late, sign, note in (
            (fit.source, _SOURCE, "circle", shift, -1 if flip else 1, moved),
            (fit.target, _TARGET, "square", 0, 1, ""),
        ):
            node, points = result.index(name), max(len(times) - late, 0)
            traces.append(
                {
                    "x": times[late:],
                    "y": sign * analysed[k][:points, node],
                    "customdata": np.column_stack([times, data.series[k][:, node]])[:points],
                    "xaxis": f"x{panel}",
                    "yaxis": "y" if panel <= across else "y2",
                    "name": plotly_text(shorten(name, 28)) + note,
                    "showlegend": panel == 1,
                    "mode": "lines+markers" if len(times) * len(shown) <= 100 else "lines",
                    "line": {"color": colour, "width": 1.8},
                    "marker": {"size": 5, "symbol": symbol},
                    "hovertemplate": plotly_text(name) + _MEASURED,
                }
            )
        row, column = divmod(panel - 1, across)
        domain = [column / across + 0.02 * (column > 0), (column + 1) / across - 0.02 * (column + 1 < across)]
        unit = f"time ({data.time_unit})" if data.time_unit else "time"
        words = f"{shorten(data.labels[k], 18)}: {unit}" if len(data.series) > 1 else unit.capitalize()
        title = {"text": plotly_text(words), "font": {"size": 12}}
        in_view = [times[0], times[POINTS_IN_VIEW - 1]] if len(times) > POINTS_IN_VIEW else None
        axes[f"xaxis{panel}"] = {"domain": domain, "anchor": f"y{row + 1}", "title": title, "range": in_view}
    figure = chart(traces, dark, "", "Standard deviations", 216 if across == len(shown) else 300)
    if across < len(shown):
        figure.update_layout(yaxis={"domain": [0.62, 1], "title": {"text": "SD"}})
        axes["yaxis2"] = figure.layout.yaxis.to_plotly_json() | {
            "domain": [0, 0.38],
            "matches": "y",
            "anchor": f"x{across + 1}",
        }
    figure.update_layout(axes, dragmode="pan")
    figure.update_xaxes(fixedrange=False, zeroline=False, showgrid=False, showline=True, linecolor=inks(dark).rim)
    return figure.update_xaxes(nticks=12 // across + 2, tickangle=0)


def bic_figure(forward: PairFit, reverse: PairFit, *, dark: bool = False) -> go.Figure:
    """BIC by the number of lags, with a ring at the number that the test used. Lower is better."""
    lines = [(forward, "This direction", _SOURCE, "solid"), (reverse, "Reverse", inks(dark).rim, "dot")]
    if np.allclose(forward.bic, reverse.bic):
        lines = [(forward, "Both directions", _SOURCE, "solid")]
    orders, used = np.arange(len(forward.bic)), [fit for fit, *_ in lines if fit.tested]
    traces: list[dict[str, Any]] = [
        {"x": orders, "y": fit.bic, "name": name, "mode": "lines+markers", "line": {"color": colour, "dash": dash}}
        for fit, name, colour, dash in lines
    ]
    ring = {"symbol": "circle-open", "size": 15, "color": inks(dark).text, "line": {"width": 1.5}}
    x, y = [fit.order for fit in used], [fit.bic[fit.order] for fit in used]
    traces.append({"x": x, "y": y, "name": "Used", "mode": "markers", "marker": ring})
    figure = chart(traces, dark, "Number of lags (order p)", "BIC, against no lags", 205)
    figure.update_xaxes(dtick=1 + len(orders) // 13, showgrid=False).update_yaxes(zeroline=True)
    return figure.update_traces(hovertemplate="%{x} lags: %{y:+.1f}<extra></extra>")


def lag_figure(fit: PairFit, *, dark: bool = False) -> go.Figure:
    """The source's effect at each delay: for the pair alone, with 95% intervals, and in the final network."""
    whiskers = {"array": fit.margins, "color": inks(dark).text, "thickness": 1.2, "width": 3}
    bars: list[dict[str, Any]] = [
        {"y": fit.weights, "name": "Pair alone", "marker_color": _SOURCE, "error_y": whiskers}
    ]
    if fit.in_network is not None:
        bars.append({"y": fit.in_network, "name": "In the network", "marker_color": inks(dark).rim})
    traces = [each | {"type": "bar", "x": np.arange(len(each["y"])) + 1} for each in bars]
    figure, orders = chart(traces, dark, "Delay (time steps)", "Effect on the target (SD)", 205), len(fit.bic)
    figure.update_xaxes(dtick=1 + orders // 13, showgrid=False, range=[0.4, orders - 0.4]).update_yaxes(zeroline=True)
    figure.update_traces(hovertemplate="Delay %{x}: %{y:+.2f}<extra></extra>")
    return figure.update_layout(bargap=0.45 if orders > 2 else 0.7)


def curve_figure(result: Result, fit: PairFit, *, dark: bool = False) -> go.Figure:
    """The fitted curve with its 95% band, over the points that it was fitted to."""
    points = curve_points(result, fit)
    x, y, margin = points["level"], points["fitted"], points["margin"]
    dots, band = {"size": 4, "color": inks(dark).rim}, {"fill": "toself", "fillcolor": _TARGET, "line": {"width": 0}}
    traces: list[dict[str, Any]] = [
        {"x": x, "y": points["observed"], "mode": "markers", "marker": dots, "opacity": 0.55},
        band | {"x": np.r_[x, x[::-1]], "y": np.r_[y - margin, (y + margin)[::-1]], "opacity": 0.25},
        {"x": x, "y": y, "line": {"color": _TARGET, "width": 2.5}},
    ]
    across = f"{shorten(fit.source)}, {count(fit.delay, 'step')} earlier"
    figure = chart(traces, dark, across, f"Effect on {shorten(fit.target, 12)} (SD)", 216)
    return figure.update_traces(hoverinfo="skip").update_layout(showlegend=False)


def curve_points(result: Result, fit: PairFit) -> dict[str, np.ndarray]:
    """At most `_MOST_POINTS` of a curve's samples, by the source's level in its own units."""
    curve, values = fit.curve, np.concatenate([series[:, result.index(fit.source)] for series in result.data.series])
    assert curve
    shown = np.argsort(curve.levels)[:: 1 + len(curve.levels) // _MOST_POINTS]
    level = values.mean() + values.std() * curve.levels
    columns = {"level": level, "fitted": curve.fitted, "margin": curve.margins, "observed": curve.observed}
    return {name: column[shown] for name, column in columns.items()}

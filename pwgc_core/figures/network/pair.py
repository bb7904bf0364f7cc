"""The pair inspector's figures: both series, BIC by order, and the fitted lags and curve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.explanation.pair import PairFit
from pwgc_core.figures.network.theme import framed, inks
from pwgc_core.figures.style import SERIES_COLOURS, plotly_text, shorten
from pwgc_core.inference.result import Result
from pwgc_core.text import count

# Neither is a colour of activation or repression.
_SOURCE, _TARGET = SERIES_COLOURS[1], "#7B61C9"
_MEASURED = "<br>%{customdata[1]:.4g} at time %{customdata[0]:.4g}<extra></extra>"
POINTS_IN_VIEW = 80
_MOST_POINTS = 600


def series_figure(
    result: Result, fit: PairFit, *, replicates: Sequence[int] | None = None, lined_up: bool = False, dark: bool = False
) -> go.Figure:
    """Both series as analysed, one panel for each of `replicates`.

    `lined_up` draws the source later by its delay, and upside down if it lowers the target.
    """
    data = result.data
    shown = list(range(len(data.series)) if replicates is None else replicates)
    shift, flip = fit.delay * lined_up, bool(lined_up and fit.monotone and fit.weights[fit.delay - 1] < 0)
    moved = f", {count(shift, 'step')} later" * lined_up + ", upside down" * flip
    traces, layout = [], {}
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
                    "y": sign * result.fit().tests.series[k][:points, node],
                    "customdata": np.column_stack([times, data.series[k][:, node]])[:points],
                    "xaxis": f"x{panel}",
                    "name": plotly_text(shorten(name, 28)) + note,
                    "showlegend": panel == 1,
                    "mode": "lines+markers" if len(times) * len(shown) <= 100 else "lines",
                    "line": {"color": colour, "width": 1.8},
                    "marker": {"size": 5, "symbol": symbol},
                    "hovertemplate": plotly_text(name) + _MEASURED,
                }
            )
        domain = [(panel - 1) / len(shown) + 0.012 * (panel > 1), panel / len(shown) - 0.012 * (panel < len(shown))]
        axis: dict[str, Any] = {
            "domain": domain,
            "anchor": "y",
            "zeroline": False,
            "showgrid": False,
            "nticks": 12 // len(shown) + 2,
        }
        axis |= {"showline": True, "linecolor": inks(dark).rim, "tickangle": 0}
        if len(times) > POINTS_IN_VIEW:
            axis["range"] = [times[0], times[POINTS_IN_VIEW - 1]]
        unit = f"time ({data.time_unit})" if data.time_unit else "time"
        words = f"{shorten(data.labels[k], 18)}: {unit}" if len(data.series) > 1 else unit.capitalize()
        layout[f"xaxis{panel}"] = axis | {"title": {"text": plotly_text(words), "font": {"size": 12}}}
    y = {"title": {"text": "Standard deviations", "font": {"size": 12}}, "fixedrange": True, "zeroline": False}
    return framed(traces, dark, **layout, yaxis=y, height=216, dragmode="pan")


def bic_figure(forward: PairFit, reverse: PairFit, *, dark: bool = False) -> go.Figure:
    """BIC by the number of lags, with a ring at the number that the test used. Lower is better."""
    shared = np.allclose(forward.bic, reverse.bic)
    traces = []
    for fit, colour, dash in ((forward, _SOURCE, "solid"), (reverse, inks(dark).rim, "dot"))[: 2 - shared]:
        name = "Both directions" if shared else "This direction" if fit is forward else "Reverse"
        hover = {"hovertemplate": "%{x} lags: %{y:+.1f}<extra></extra>"}
        line = {"color": colour, "dash": dash}
        traces.append(hover | {"y": fit.bic, "name": name, "mode": "lines+markers", "line": line})
        if fit.tested:
            ring = {"symbol": "circle-open", "size": 15, "color": inks(dark).text, "line": {"width": 1.5}}
            traces.append(
                hover
                | {"x": [fit.order], "y": [fit.bic[fit.order]], "mode": "markers", "marker": ring, "name": "Used"}
                | {"showlegend": fit is forward, "legendrank": 2000}
            )
    return _small(traces, dark, "Number of lags (order p)", "BIC, against no lags", len(forward.bic))


def lag_figure(fit: PairFit, *, dark: bool = False) -> go.Figure:
    """The source's effect at each delay: for the pair alone, with 95% intervals, and in the final network."""
    bars = {"type": "bar", "x0": 1, "dx": 1, "hovertemplate": "Delay %{x}: %{y:+.2f}<extra></extra>"}
    whiskers = {"array": fit.margins, "color": inks(dark).text, "thickness": 1.2, "width": 3}
    traces = [bars | {"y": fit.weights, "name": "Pair alone", "marker": {"color": _SOURCE}, "error_y": whiskers}]
    if fit.in_network is not None:
        traces.append(bars | {"y": fit.in_network, "name": "In the network", "marker": {"color": inks(dark).rim}})
    figure = _small(traces, dark, "Delay (time steps)", "Effect on the target", len(fit.bic))
    return figure.update_layout(xaxis_range=[0.4, len(fit.bic) - 0.4], bargap=0.45 if len(fit.bic) > 2 else 0.7)


def curve_figure(result: Result, fit: PairFit, *, dark: bool = False) -> go.Figure:
    """The fitted curve with its 95% band, over the points that it was fitted to."""
    points = curve_points(result, fit)
    x, low, high = points["level"], points["fitted"] - points["margin"], points["fitted"] + points["margin"]
    still = {"hoverinfo": "skip", "mode": "lines"}
    traces = [
        still
        | {
            "x": x,
            "y": points["observed"],
            "mode": "markers",
            "marker": {"size": 4, "color": inks(dark).rim},
            "opacity": 0.55,
        },
        still
        | {
            "x": np.r_[x, x[::-1]],
            "y": np.r_[low, high[::-1]],
            "fill": "toself",
            "fillcolor": _TARGET,
            "opacity": 0.25,
            "line": {"width": 0},
        },
        still | {"x": x, "y": points["fitted"], "line": {"color": _TARGET, "width": 2.5}},
    ]
    across, up = (
        {"title": {"text": plotly_text(title), "font": {"size": 12}}, "fixedrange": True, "zeroline": False}
        for title in curve_titles(fit)
    )
    return framed(traces, dark, xaxis=across, yaxis=up, height=216, showlegend=False)


def curve_points(result: Result, fit: PairFit) -> dict[str, np.ndarray]:
    """At most `_MOST_POINTS` of a curve's samples, by the source's level in its own units."""
    curve, values = fit.curve, np.concatenate([series[:, result.index(fit.source)] for series in result.data.series])
    assert curve
    order = np.argsort(curve.levels)
    order = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_POINTS)).astype(int)]
    columns = {"fitted": curve.fitted, "margin": curve.margins, "observed": curve.observed}
    columns["level"] = values.mean() + values.std() * curve.levels
    return {name: column[order] for name, column in columns.items()}


def curve_titles(fit: PairFit) -> tuple[str, str]:
    """The titles of a curve's two axes."""
    return f"{shorten(fit.source)}, {count(fit.delay, 'step')} earlier", f"Effect on {shorten(fit.target, 12)} (SD)"


def _small(traces: list[dict[str, Any]], dark: bool, across: str, up: str, orders: int) -> go.Figure:
    x, y = ({"title": {"text": title, "font": {"size": 12}}, "fixedrange": True} for title in (across, up))
    x |= {"dtick": 1 + orders // 13, "showgrid": False, "zeroline": False}
    return framed(traces, dark, xaxis=x, yaxis=y, height=205, showlegend=True)

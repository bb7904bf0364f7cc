"""The picture behind each assumption."""

import numpy as np
import plotly.graph_objects as go
from scipy.special import betainc

from pwgc_core.checks.assumptions.delays import Delays
from pwgc_core.checks.assumptions.residuals import Residuals
from pwgc_core.checks.report import CheckReport
from pwgc_core.figures.checks.reruns import AMBER, BLUE, GREY, framed
from pwgc_core.figures.style import SERIES_COLOURS, plotly_text, shorten

_GENES_DRAWN = 5
_SERIES_DRAWN = 6
_POINTS_DRAWN = 600


def evidence_figure(report: CheckReport, key: str) -> tuple[go.Figure, str] | None:
    """The picture for the assumption `key`, and how to read it; None if it has none."""
    found, errors = report.diagnosis, report.diagnosis.residuals
    if key == "delays" and found.delays and len(found.delays.edges) and not errors.course.spline:
        return _bic(found.delays, report.result.p_max), (
            "The BIC curve: each edge's misfit as longer delays are allowed, from its worst (1) to its best (0). "
            "It should stop falling before p_max."
        )
    if not any(assumption.key == key and assumption.met is not None for assumption in report.assumptions):
        return None
    if key in ("trend", "cycle", "response", "offsets") and (pattern := getattr(found.patterns, key)):
        genes = np.argsort(-pattern.share, kind="stable")[:_GENES_DRAWN]
        figure = _courses(report, found.patterns.values[:, genes], [report.result.data.names[gene] for gene in genes])
        several = ", with a line for each replicate" if len(report.result.data.series) > 1 else ""
        return figure, f"The genes that come closest to this pattern{several}."
    if key == "programmes" and found.patterns.programmes is not None:
        leading = found.patterns.programmes[:, :3] * np.sqrt(len(found.patterns.values))
        names = [f"Course {k + 1}" for k in range(leading.shape[1])]
        return _courses(report, leading, names), "The commonest courses (principal components)."
    if key == "memory":
        return _autocorrelations(errors), "For pure noise, the bars end near the dotted line."
    if key == "spread":
        return _error_sizes(report, errors), "For steady noise, the line stays near 1."
    if key == "together":
        return _correlations(errors), "For genes that are disturbed independently, the bars follow the line."
    return None


def _time_title(report: CheckReport) -> str:
    unit = report.result.data.time_unit
    return f"Time ({plotly_text(unit)})" if unit else "Time"


def _courses(report: CheckReport, values: np.ndarray, names: list[str]) -> go.Figure:
    parts = list(zip(report.result.data.times, report.diagnosis.patterns.basis.split(values), strict=True))
    traces = [
        go.Scatter(
            x=times[:: 1 + len(times) // _POINTS_DRAWN],
            y=part[:: 1 + len(times) // _POINTS_DRAWN, k],
            mode="lines",
            line={"color": SERIES_COLOURS[k], "width": 1.6 if len(parts) == 1 else 1.1},
            name=plotly_text(shorten(name)),
            legendgroup=str(k),
            showlegend=replicate == 0,
            hovertemplate=f"{plotly_text(name)}<extra></extra>",
        )
        for k, name in enumerate(names)
        for replicate, (times, part) in enumerate(parts[:_SERIES_DRAWN])
    ]
    return framed(traces, _time_title(report), "Level (standardised)")


def _autocorrelations(errors: Residuals) -> go.Figure:
    lags = np.arange(1, errors.serial_lags + 1)
    sizes = [np.sqrt(np.mean((errors.errors * errors.earlier(lag)).sum(axis=0) ** 2)) for lag in lags.tolist()]
    chance = [np.sqrt(np.count_nonzero(errors.step >= lag)) / len(errors.step) for lag in lags]
    traces = [
        go.Bar(x=lags, y=sizes, name="Your data", marker_color=BLUE),
        go.Scatter(x=lags, y=chance, name="Chance", mode="lines+markers", line={"color": AMBER, "dash": "dot"}),
    ]
    return framed(traces, "Time steps between two errors", "Typical correlation").update_xaxes(tickvals=lags)


def _error_sizes(report: CheckReport, errors: Residuals) -> go.Figure:
    power = np.bincount(errors.step, (errors.errors**2).mean(axis=1)) / np.bincount(errors.step) * len(errors.step)
    times = max(report.result.data.times, key=len)[errors.p_max :]
    line = go.Scatter(x=times, y=np.sqrt(power), mode="lines", line_color=BLUE, hoverinfo="x+y")
    figure = framed([line], _time_title(report), "Relative size of errors").update_yaxes(rangemode="tozero")
    return figure.add_hline(1, line={"color": AMBER, "dash": "dot"})


def _correlations(errors: Residuals) -> go.Figure:
    pairs = errors.correlations()[np.triu_indices(len(errors.genes), 1)]
    counts, bounds = np.histogram(pairs, 21, (-1, 1))
    middles, half = (bounds[1:] + bounds[:-1]) / 2, errors.dof / 2
    chance = len(pairs) * np.diff(betainc(half, half, (bounds + 1) / 2))
    traces = [
        go.Bar(x=middles, y=counts, name="Your data", marker_color=BLUE),
        go.Scatter(x=middles, y=chance, name="Chance", mode="lines", line={"color": AMBER, "dash": "dot"}),
    ]
    return framed(traces, "Correlation between two genes' errors", "Pairs of genes")


def _bic(delays: Delays, p_max: int) -> go.Figure:
    curves = delays.bic - delays.bic.min(axis=1, keepdims=True)
    curves /= np.maximum(curves.max(axis=1, keepdims=True), 1e-12)
    orders = np.arange(curves.shape[1])
    # One trace for all, with a gap after each edge.
    each = go.Scatter(
        x=np.tile([*orders, np.nan], len(curves)),
        y=np.pad(curves, ((0, 0), (0, 1)), constant_values=np.nan).ravel(),
        name="Each edge",
        mode="lines",
        line={"color": GREY, "width": 1},
        opacity=0.35,
        hoverinfo="skip",
    )
    mean = go.Scatter(
        x=orders, y=curves.mean(axis=0), name="Mean", mode="lines+markers", line={"color": BLUE, "width": 3}
    )
    figure = framed([each, mean], "Longest delay allowed (order)", "Misfit (BIC)")
    figure.add_vline(p_max, line={"color": AMBER, "dash": "dot"}, annotation={"text": "p_max"})
    return figure.update_xaxes(dtick=1 + len(orders) // 22)

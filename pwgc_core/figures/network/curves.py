"""Precision-recall and ROC curves of the ranking, against chance."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.errors import InputError
from pwgc_core.figures.network.theme import framed, inks
from pwgc_core.figures.style import SERIES_COLOURS
from pwgc_core.scoring.comparison import Comparison
from pwgc_core.scoring.curves import Curves

_MOST_POINTS = 2000


def precision_recall_figure(comparison: Comparison, *, dark: bool = False) -> go.Figure:
    """Going down the ranking: the share of pairs so far that are right, against the share of known edges found."""
    curves, met = _curves(comparison), comparison.confusion
    line = _thinned(np.r_[0, curves.recall], np.r_[curves.precision[0], curves.precision])
    return _figure(
        line | {"name": f"Ranking, AUPR {curves.aupr:#.2g}", "line": {"shape": "vh"}},
        {"y": [curves.chance] * 2, "name": f"Chance, {curves.chance:#.2g}"},
        (met.right / (met.right + met.missed), 1 - met.fdp) if met.right + met.wrong else None,
        ("Known edges found (recall)", "Share right (precision)"),
        dark,
    )


def roc_figure(comparison: Comparison, *, dark: bool = False) -> go.Figure:
    """Going down the ranking: the share of known edges found, against the share of the other pairs let in."""
    curves, met = _curves(comparison), comparison.confusion
    true = met.right + met.missed
    return _figure(
        _thinned(curves.false_rate, curves.true_rate) | {"name": f"Ranking, AUROC {curves.auroc:.2f}", "line": {}},
        {"y": [0, 1], "name": "Chance, 0.5"},
        (met.wrong / (met.pairs - true), met.right / true),
        ("Other pairs let in (false positive rate)", "Known edges found"),
        dark,
    )


def _curves(comparison: Comparison) -> Curves:
    if comparison.curves is None:
        raise InputError("There is no curve: of the pairs judged, none is a known edge, or all are.")
    return comparison.curves


def _thinned(x: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    shown = np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).round().astype(int)
    return {"x": x[shown], "y": y[shown]}


def _figure(
    curve: dict[str, Any], chance: dict[str, Any], point: tuple[float, float] | None, axes: tuple[str, str], dark: bool
) -> go.Figure:
    hover = {"hovertemplate": f"{axes[0]}: %{{x:.1%}}<br>{axes[1]}: %{{y:.1%}}<extra></extra>", "mode": "lines"}
    traces = [
        curve | hover | {"line": curve["line"] | {"color": SERIES_COLOURS[0], "width": 2.5}},
        chance | hover | {"x": [0, 1], "line": {"color": inks(dark).rim, "dash": "dash", "width": 1.5}},
    ]
    if point:
        marker = {"color": SERIES_COLOURS[1], "size": 11, "symbol": "diamond"}
        traces.append(
            hover | {"x": point[:1], "y": point[1:], "name": "This network", "mode": "markers", "marker": marker}
        )
    x, y = (
        {"title": {"text": title}, "range": [-0.02, 1.03], "tickformat": ".0%", "fixedrange": True} for title in axes
    )
    return framed(traces, dark, xaxis=x, yaxis=y, height=400)

"""Precision-recall and ROC curves of the ranking, against chance."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from pwgc_core.errors import InputError
from pwgc_core.figures.network.theme import chart, inks
from pwgc_core.figures.style import SERIES_COLOURS
from pwgc_core.notes import Remedy
from pwgc_core.scoring.comparison import Comparison

_MOST_POINTS = 2000
_RECALL, _PRECISION = "Known edges found (recall)", "Share right (precision)"
_FALSE_RATE = "Other pairs let in (false positive rate)"


def curve_figures(comparison: Comparison, *, dark: bool = False) -> dict[str, go.Figure]:
    """By title, the two curves of going down the ranking. The network is a point on each."""
    curves, met = comparison.curves, comparison.confusion
    if curves is None:
        reason = "There are no curves: of the pairs judged, none is a known edge, or all are."
        raise InputError(reason, Remedy("Give a known network that names these variables"), code="no_curves")
    known = met.right + met.missed

    def figure(ranking: dict[str, Any], chance: list[float], point: list[float], across: str, up: str) -> go.Figure:
        dashed = {"color": inks(dark).rim, "dash": "dash", "width": 1.5}
        traces = [ranking, {"x": [0, 1], "y": chance, "name": f"Chance, {np.mean(chance):.2g}", "line": dashed}]
        if met.right + met.wrong:
            marker = {"color": SERIES_COLOURS[1], "size": 11, "symbol": "diamond"}
            traces.append({"x": point[:1], "y": point[1:], "name": "Network", "mode": "markers", "marker": marker})
        shares = {"range": [-0.02, 1.03], "tickformat": ".0%"}
        drawn = chart(traces, dark, across, up, 400).update_layout(xaxis=shares, yaxis=shares)
        return drawn.update_traces(hovertemplate=f"{across}: %{{x:.1%}}<br>{up}: %{{y:.1%}}<extra></extra>")

    steps = np.r_[0, curves.recall], np.r_[curves.precision[0], curves.precision]
    precision = _line(*steps, f"AUPR {curves.aupr:#.2g}", "vh")
    roc = _line(curves.false_rate, curves.true_rate, f"AUROC {curves.auroc:.2f}", "linear")
    recall, false_rate = met.right / known, met.wrong / (met.pairs - known)
    return {
        "Precision-recall": figure(precision, [curves.chance] * 2, [recall, 1 - met.fdp], _RECALL, _PRECISION),
        "ROC": figure(roc, [0, 1], [false_rate, recall], _FALSE_RATE, _RECALL),
    }


def _line(x: np.ndarray, y: np.ndarray, area: str, shape: str) -> dict[str, Any]:
    shown = np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).round().astype(int)
    look = {"color": SERIES_COLOURS[0], "width": 2.5, "shape": shape}
    return {"x": x[shown], "y": y[shown], "name": f"Ranking, {area}", "line": look}

"""A group's members, each as a thin line, under their mean."""

import numpy as np
import plotly.graph_objects as go

from pwgc_core.dataset import Dataset
from pwgc_core.figures.data.plots import fit_to_page, time_title
from pwgc_core.figures.style import SERIES_COLOURS, plotly_text, shorten
from pwgc_core.preparation.groups import standardised

_MOST_MEMBERS, _MOST_SERIES = 60, 4


def group_figure(ungrouped: Dataset, members: list[str], *, height: int = 170) -> tuple[go.Figure, str]:
    """The figure and its caption. `ungrouped` is prepared as the grouped data were, but for the last step."""
    position = {name: index for index, name in enumerate(ungrouped.names)}
    scores = standardised(ungrouped)[:, [position[name] for name in members]]
    parts = np.split(scores, np.cumsum(ungrouped.lengths)[:-1])[:_MOST_SERIES]
    # Side by side, with a gap between series.
    span = 1.08 * max(float(np.ptp(times)) for times in ungrouped.times)
    starts = span * np.arange(len(parts))
    times = [
        own if len(parts) == 1 else start + own - own[0] for own, start in zip(ungrouped.times, starts, strict=False)
    ]
    x = np.concatenate([[*own, np.nan] for own in times])
    y = np.concatenate([np.vstack([part, np.full(len(members), np.nan)]) for part in parts])
    drawn = np.unique(np.linspace(0, len(members) - 1, _MOST_MEMBERS).round().astype(int))
    figure = go.Figure()
    for at in drawn:
        line = {"color": "rgba(135, 141, 150, 0.5)", "width": 0.8}
        figure.add_scatter(x=x, y=y[:, at], mode="lines", line=line, hoverinfo="text", text=plotly_text(members[at]))
    figure.add_scatter(
        x=x, y=y.mean(axis=1), mode="lines", line={"color": SERIES_COLOURS[0], "width": 3}, hoverinfo="skip"
    )
    if len(parts) == 1:
        figure.update_xaxes(title=time_title(ungrouped))
    else:
        labels = [plotly_text(shorten(label, 12)) for label in ungrouped.labels[: len(parts)]]
        figure.update_xaxes(tickvals=[(own[0] + own[-1]) / 2 for own in times], ticktext=labels)
    figure.update_yaxes(title="SD from mean", tickvals=[-2, 0, 2])
    fit_to_page(figure.update_layout(showlegend=False), height)
    some = "each member" if len(drawn) == len(members) else f"{len(drawn)} of its members"
    hidden = f" The first {len(parts)} series are drawn." * (len(parts) < len(ungrouped.series))
    return figure, f"The group's course, over {some}.{hidden}"

"""The small plots under a lesson's pictures."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from pwgc_core.figures.style import FATE_STYLES
from pwgc_core.theory.recovery import Pair
from pwgc_core.theory.sentences import route
from pwgc_core.theory.study import Study
from pwgc_core.theory.wiring import Wiring, number

_PULSE_STEPS = 5
_GREY = "122, 128, 136"


def pulse_curves(wiring: Wiring) -> go.Figure:
    """Each gene's response to a pulse in gene 1, one above the other on the same scale."""
    figure, steps = go.Figure(), np.arange(-1, _PULSE_STEPS + 1)
    responses = wiring.pulse(_PULSE_STEPS).T
    # Each row has room for its own response, and a flat one for its words.
    above, below = np.where(responses.any(axis=1), responses.max(axis=1), 0.5), -responses.min(axis=1)
    rows = -np.cumsum(np.maximum(above, 0.25) + np.append(0, below[:-1]) + 0.35)
    for name, row, response in zip(wiring.names, rows, responses, strict=True):
        values = np.append(0, response)
        peak = np.abs(values).argmax()
        figure.add_scatter(x=steps, y=np.full(len(steps), row), mode="lines", line_width=0, hoverinfo="skip")
        figure.add_scatter(
            x=steps,
            y=row + values,
            customdata=values,
            mode="lines",
            line={"color": f"rgb({_GREY})", "width": 2.5},
            fill="tonexty",
            fillcolor=f"rgba({_GREY}, 0.35)",
            hovertemplate=f"Gene {name}: %{{customdata:.2f}}<extra></extra>",
        )
        if peak:  # to its left, where the curve has not yet risen
            place = {"x": steps[peak] - 0.45, "y": row + values[peak], "xanchor": "right"}
        else:
            place = {"x": 2, "y": row, "yanchor": "bottom"}
        figure.add_annotation(
            text=number(values[peak]) if peak else "no response", showarrow=False, font_size=14, **place
        )
    figure.update_xaxes(tickvals=steps[1:], zeroline=False)
    figure.update_yaxes(tickvals=rows, ticktext=[f"Gene {x}" for x in wiring.names], zeroline=False, showgrid=False)
    return _finished(figure, "Time steps after the pulse")


def gain_curves(
    studies: Mapping[float, Study], now: float, watched: dict[Pair, str], label: str, exact: Study | None = None
) -> go.Figure:
    """Each watched pair over a knob's range, with a dot at `now`. Given `exact`, the knob is a series' length."""
    figure, xs = go.Figure(), list(studies)
    for pair, fate in watched.items():
        colour, name = FATE_STYLES[fate].colour, route(pair)
        is_reverse = pair[::-1] in watched and pair[0] > pair[1]
        figure.add_scatter(
            x=xs,
            y=[100 * study.gain(*pair) for study in studies.values()],
            name=name,
            mode="lines+markers",
            line={"color": colour, "width": 2.5, "dash": "dash" if is_reverse else "solid"},
            marker={"size": [13 * (x == now) for x in xs], "opacity": 1, "line_width": 0},
            cliponaxis=False,
            hovertemplate="%{y:.2f}%",
        )
        if exact:
            figure.add_hline(100 * exact.gain(*pair), line={"color": colour, "width": 1.5, "dash": "dot"})
    if exact:
        figure.update_xaxes(type="log", tickvals=xs[::3], tickformat=",")
    figure = _finished(figure.update_yaxes(ticksuffix="%", rangemode="tozero"), label, "Error removed")
    legend = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "font_size": 13}
    return figure.update_layout(margin_t=22, showlegend=True, legend=legend, hovermode="x unified")


def _finished(figure: go.Figure, x_title: str, y_title: str | None = None) -> go.Figure:
    """Legible from the back of a room, and not zoomed by a stray drag."""
    figure.update_xaxes(title_text=x_title, title_standoff=4, fixedrange=True, tickfont_size=14)
    figure.update_yaxes(title_text=y_title, title_standoff=12, fixedrange=True, tickfont_size=14)
    return figure.update_layout(margin={"l": 0, "r": 10, "t": 0, "b": 0}, showlegend=False)

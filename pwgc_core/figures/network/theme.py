"""What the interactive figures share: inks for light and dark pages, and a quiet Plotly frame."""

from typing import Any, NamedTuple

import plotly.graph_objects as go

from pwgc_core.figures.style import plotly_text


class Inks(NamedTuple):
    text: str
    faint: str
    paper: str
    box: str
    rim: str
    chosen: str
    chosen_rim: str


LIGHT = Inks("#22262E", "#6B7280", "#FFFFFF", "#FFFFFF", "#7A8088", "#FFE9A8", "#B88400")
DARK = Inks("#F2F4F7", "#A3AAB5", "#171614", "#222833", "#8A919C", "#5C4A12", "#F0C23B")
WASH = "rgba(128,140,160,0.09)"
GRID = "rgba(128,140,160,0.22)"


def inks(dark: bool) -> Inks:
    return DARK if dark else LIGHT


def tinted(base: str, colour: str, share: float = 0.35) -> str:
    """`base` with a `share` of `colour`: by default enough to tell it by, and little enough to read a name on."""
    mixed = (
        (1 - share) * a + share * b for a, b in zip(bytes.fromhex(base[1:]), bytes.fromhex(colour[1:]), strict=True)
    )
    return "#" + bytes(map(round, mixed)).hex().upper()


def lines(text: str) -> str:
    """Plain text of several lines, for Plotly."""
    return "<br>".join(map(plotly_text, text.split("\n")))


def framed(traces: list[dict[str, Any]], dark: bool, **layout: Any) -> go.Figure:
    """A figure with no template, so that it looks the same in the app and in a notebook."""
    return go.Figure(figure_spec(traces, dark, **layout))


def figure_spec(traces: list[dict[str, Any]], dark: bool, **layout: Any) -> dict[str, Any]:
    """What `framed` hands to Plotly."""
    ink = inks(dark)
    axis = {"gridcolor": GRID, "zerolinecolor": ink.rim, "automargin": True, "title": {"standoff": 6}}
    common = {
        "template": {"layout": {"xaxis": axis, "yaxis": axis}},
        "paper_bgcolor": ink.paper,
        "plot_bgcolor": ink.paper,
        "font": {"color": ink.text, "size": 12, "family": "Source Sans, Source Sans Pro, Helvetica, Arial, sans-serif"},
        "margin": {"l": 4, "r": 4, "t": 4, "b": 4},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": ink.box, "bordercolor": ink.rim, "font": {"color": ink.text}, "align": "left"},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": ink.rim, "activecolor": ink.text},
    }
    return {"data": [{"type": "scatter"} | trace for trace in traces], "layout": common | layout}


def hotspots(x: Any, y: Any, subjects: list[list[int]], size: float, **trace: Any) -> dict[str, Any]:
    """Unseen markers: Plotly reports clicks on nothing else. Each carries its subject as ``customdata``."""
    unseen = {"marker": {"opacity": 0}}
    return {
        "x": x,
        "y": y,
        "customdata": subjects,
        "mode": "markers",
        "marker": {"size": size, "opacity": 0},
        "selected": unseen,
        "unselected": unseen,
        "showlegend": False,
    } | trace

"""The pair inspector: why an edge is there, or missing."""

import time
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.components.checks.background import stability_if_run
from pages.components.checks.notice import draw_pair_notice
from pages.components.network.choices import comparison
from pages.components.shared import state
from pages.components.shared.downloads import picture_buttons
from pages.components.shared.internals import add_style, keyed
from pages.components.shared.shell import guarded
from pages.components.shared.sidebar import ALPHAS
from pages.components.shared.what_if import draw_pair_actions
from pages.components.shared.widgets import is_dark, plain, plot_config, sentence
from pwgc_core import Result
from pwgc_core.explanation.genes import ranks_quickly
from pwgc_core.explanation.pair import PairFit, fates_along_alpha, fit_pair, standing
from pwgc_core.explanation.remarks import chance_of, delay_text, finding, hurdles, remarks
from pwgc_core.figures.network.describe import reason_drawing
from pwgc_core.figures.network.layered import network_figure
from pwgc_core.figures.network.pair import (
    MOST_PANELS,
    POINTS_IN_VIEW,
    alpha_strip,
    bic_figure,
    curve_figure,
    fate_words,
    lag_figure,
    series_figure,
)
from pwgc_core.figures.print import Pair
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.text import p_text

_KEYS = "inspector_source", "inspector_target"
_ALPHA_SECONDS = 3  # after which the alphas furthest from the chosen one are left untried
_VERDICTS = {
    "right": ("green", "In the known network"),
    "wrong": ("red", "Not in the known network"),
    "reversed": ("red", "Known only the other way round"),
    "missed": ("orange", "Missed: it is in the known network"),
}
_GRADES = {"sure": "blue", "likely": "orange", "lead": "gray"}
_HURDLES = {True: ":green[✓] {}", False: ":red[**✕ {}**]", None: ":gray[{}]"}
_STATISTICS_HELP = (
    "**q-value**: the smallest alpha at which the pair is significant.\n\n"
    "**Error cut by**: how much of the target's unexplained variance the source's past removes.\n\n"
    "**Place**: by p-value, among all candidate regulators of the same target.\n\n"
    "**Rank**: in the ranking of all pairs."
)
_FACTS_HELP = (
    "These come from the pair's own test: how much better the target is predicted with the regulator's past than with "
    "only its own, and the smallest alpha at which that is significant. Prediction is not proof of regulation."
)
_ALPHA_HELP = (
    "What would become of this pair at each alpha, with all else as it is. ▲ marks yours: if the fate changes next to "
    "it, the decision was close."
)
_STYLE = {
    f"{keyed('inspector_alphas')} [data-alpha]": "@media (width < 800px) { writing-mode: vertical-rl; margin: 0 auto }",
    f"{keyed('inspector_pair')} > :has([role=alert])": "order: 1; flex: 1 0 100%",  # a refusal gets its own line
    f"{keyed('inspector_finding')} h4": "font-size: 1.3rem !important",
    f"{keyed('inspector_statistics')} :is(td, th)": "padding: 0.1rem 0.3rem; white-space: nowrap",
    f"{keyed('inspector_statistics')} th": "text-align: left !important",
}
_CURVE_HELP = (
    "How the target responds to each level of the source, in standard deviations, with a 95% band. Each dot is a time "
    "point, less what the rest of the fit explains. An edge whose curve both rises and falls has no sign."
)
_LAG_HELP = (
    "How far the target moves, in standard deviations, after the source was one standard deviation higher. Whiskers "
    "are 95% intervals. In the network, the target's other regulators are fitted too, and the bars' sum gives the sign."
)


def open_inspector(source: str, target: str) -> None:
    """Open the inspector over the page."""
    st.session_state.update(dict(zip(_KEYS, (source, target), strict=True)))
    _dialog()


@st.dialog("Why is this edge here, or missing?", width=1140, position="right")
def _dialog() -> None:
    with guarded(), st.container(gap="xsmall"):
        add_style(_STYLE)
        result = state.result()
        source, target = _choose_pair(result)
        if source == target:
            st.info(
                "Choose two different variables. A variable's own past is always in its model, and is never an edge."
            )
            return
        forward, reverse, ranks = state.remember(
            ("pair", state.result_key(), source, target),
            lambda: (
                fit_pair(result, source, target),
                fit_pair(result, target, source),
                standing(result, source, target, ranked=ranks_quickly(result)),
            ),
        )
        draw_pair_notice(result, source, target)
        _draw_answer(result, forward, ranks.iloc[0]["q_value"])
        alphas = st.container(key="inspector_alphas")
        left, *middle, right = st.columns([1.35, 0.85, 0.9] if forward.curve else [1.75, 1])
        for column in middle:
            with column:
                _heading("Fitted curve", _CURVE_HELP)
                _plot(curve_figure(result, forward, dark=is_dark()), "curve", toolbar=False)
        with left:
            _draw_series(result, forward)
        with right:
            _heading("What decided it", "The thick line is this pair. The thin ones are the links that bear on it.")
            _plot(network_figure(reason_drawing(result, source, target), dark=is_dark()), "reason", toolbar=False)
        # Someone who wants the details wants them for the next pair too.
        scratch = state.workspace().scratch
        details = st.expander(
            "Details: the algorithm's steps, statistics and lags",
            expanded=scratch.get("inspector_details", False),
            key="inspector_details",
            on_change=lambda: scratch.update(inspector_details=st.session_state["inspector_details"]),
        )
        if details.open:
            with details:
                _draw_details(result, forward, reverse, ranks)
        with alphas:  # last, as it runs the method again for each alpha
            _draw_alphas(result, forward)


def _draw_details(result: Result, forward: PairFit, reverse: PairFit, ranks: pd.DataFrame) -> None:
    reason = result.explain(forward.source, forward.target)
    if reason.text != reason.brief:
        st.markdown(sentence(reason.text))
    if met := hurdles(result, forward):
        steps = " :gray[›] ".join(_HURDLES[passed].format(words) for words, passed in met)
        st.container(key="inspector_hurdles").markdown(f":small[{steps}]")
    left, middle, right = st.columns([1.1, 0.85, 0.85])
    with left, st.container(key="inspector_statistics", gap="xsmall"):
        _heading("Both directions", _STATISTICS_HELP)
        st.table(_statistics(result, (forward, reverse), ranks), border="horizontal")
    if forward.tested:
        with middle:
            _heading("How many lags? BIC by order", forward.order_help)
            _plot(bic_figure(forward, reverse, dark=is_dark()), "bic")
        with right:
            _heading("Fitted lags", _LAG_HELP)
            _plot(lag_figure(forward, dark=is_dark()), "lags")


def _heading(text: str, help_text: str) -> None:
    st.container(height=36, border=False, vertical_alignment="center").markdown(f"**{text}**", help=help_text)


def _plot(figure: object, name: str, *, toolbar: bool = True) -> None:
    config = plot_config(name) | ({} if toolbar else {"displayModeBar": False})
    st.plotly_chart(figure, key=f"inspector_{name}", theme=None, config=config)


def _swap() -> None:
    st.session_state.update(dict(zip(_KEYS, [st.session_state[key] for key in _KEYS[::-1]], strict=True)))


def _choose_pair(result: Result) -> tuple[str, str]:
    names = result.data.names
    for key, fallback in zip(_KEYS, names, strict=False):
        if st.session_state.get(key) not in names:
            st.session_state[key] = fallback
    with st.container(horizontal=True, vertical_alignment="center", key="inspector_pair"):
        options: dict[str, Any] = {"label_visibility": "collapsed", "width": 180, "filter_mode": "contains"}
        source = st.selectbox("Source (regulator)", names, key=_KEYS[0], **options)
        st.markdown("→", width="content")
        target = st.selectbox("Target", names, key=_KEYS[1], **options)
        st.button("Reverse", icon=":material/swap_horiz:", on_click=_swap)
        if source == target:
            return source, target
        draw_pair_actions(source, target)
        st.space("stretch")
        with st.popover("Take away", icon=":material/download:"):
            st.markdown("This answer as one figure")
            picture_buttons(Pair(result, source, target), f"{source}_to_{target}")
            st.markdown("In Python, after the lines on the Network page's Export tab")
            st.code(f"print(result.explain({source!r}, {target!r}))", language="python")
        pair = result.index(source), result.index(target)
        has_step = result.method.uses_peeling() and result.fate[pair] > Fate.NOT_SIGNIFICANT
        if has_step and st.button("Go to its step", icon=":material/layers:"):
            state.show_step(source, target)
    return source, target


def _draw_alphas(result: Result, fit: PairFit) -> None:
    def find() -> dict[float, Fate | None]:
        found, end = dict[float, Fate | None](), time.monotonic() + _ALPHA_SECONDS
        for alpha, fate in fates_along_alpha(result, fit, ALPHAS):
            found[alpha] = fate
            if time.monotonic() > end:
                break
        return found and dict.fromkeys(ALPHAS) | found

    if fates := state.remember(("alphas", state.result_key(), fit.source, fit.target), find, 0):
        label, strip = st.columns([1, 6.5], vertical_alignment="center")
        with label:
            _heading("At which alpha?", _ALPHA_HELP)
        strip.html(alpha_strip(result, fates))


def _draw_answer(result: Result, fit: PairFit, q_value: float) -> None:
    def row_of(table: pd.DataFrame) -> pd.DataFrame:
        return table[(table["source"] == fit.source) & (table["target"] == fit.target)]

    st.container(key="inspector_finding").markdown(f"#### {plain(finding(result, fit))}", anchors=False)
    chance = chance_of(result, fit)
    badges = [("gray", "No edge") if fit.in_network is None else ("blue", "Edge")]
    if fit.is_listed:
        badges.append(("violet", f"{fit.fate.key.capitalize()} by you"))
    elif chance:
        if chance.basis:
            badges.append((_GRADES[chance.grade], chance.grade.capitalize()))
        if chance.text:
            badges.append(("gray", f"Probability {chance.text}"))
        if chance.prior:
            badges.append(("violet", "In the prior"))
    if judged := comparison(result):
        badges += [_VERDICTS[verdict] for verdict in row_of(judged.edges)["verdict"]]
    if (stability := stability_if_run()) is not None:
        badges += [("violet", f"Returns in {share:.0%} of resamples") for share in row_of(stability)["stability"]]
    reason = result.explain(fit.source, fit.target).brief
    st.markdown(" ".join([*(f":{colour}-badge[{words}]" for colour, words in badges), plain(reason)]))
    if fit.tested and fit.in_network is not None and (chance is None or chance.basis == "fluctuations"):
        facts = [f"Clearest delay: **{plain(delay_text(result, fit))}**"] if fit.order else []
        facts += [plain(f"Error in predicting {fit.target} cut by ") + f"**{fit.explained:.0%}**"]
        facts += [f"False discovery rate (q-value): **{_q_text(result, fit, q_value)}**"] if chance is None else []
        st.markdown(" :gray[·] ".join(facts), help=_FACTS_HELP)
    lines = [
        f":orange[:material/warning: {plain(text)}]" if doubt else f":gray[:material/info:] {plain(text)}"
        for text, doubt in remarks(result, fit, state.workspace().known)
    ]
    if lines:
        st.container(key="inspector_remarks").markdown("  \n".join(f":small[{line}]" for line in lines))


def _draw_series(result: Result, fit: PairFit) -> None:
    data = result.data
    hidden = [f"first {MOST_PANELS} of {len(data.series):,}"] * (len(data.series) > MOST_PANELS)
    hidden += [f"first {POINTS_IN_VIEW} points (drag for more)"] * (max(data.lengths) > POINTS_IN_VIEW)
    with st.container(horizontal=True, vertical_alignment="center", height=36, border=False):
        st.markdown(f"**Both series** :gray[{', '.join(hidden)}]" if hidden else "**Both series**", width="stretch")
        lined_up = fit.tested and st.toggle(
            "Line them up",
            key="inspector_lined_up",
            help="Draw the source later by its clearest delay, and upside down if it lowers the target.",
        )
    _plot(series_figure(result, fit, lined_up=lined_up, dark=is_dark()), "series")


def _statistics(result: Result, fits: tuple[PairFit, PairFit], ranks: pd.DataFrame) -> pd.DataFrame:
    columns = []
    for fit, (_, row) in zip(fits, ranks.iterrows(), strict=True):
        figures = {"Fate": fate_words(result, fit.fate)}
        if fit.tested:
            figures |= {
                "p-value": p_text(fit.evidence),
                "q-value": _q_text(result, fit, row["q_value"]),
                "Statistic": fit.statistic_text,
                "Clearest delay": plain(delay_text(result, fit)) if fit.order else "–",
                "Error cut by": f"{fit.explained:.0%}",
                "Place": f"{row['place']:,.0f} of {row['candidates']:,.0f}",
            }
            if not np.isnan(row.get("rank", np.nan)):
                figures["Rank"] = f"{row['rank']:,.0f} of {result.threshold.tested:,}"
        columns.append(figures)
    short = len(fits[0].source + fits[0].target) <= 12
    headings = [plain(f"{fit.source} → {fit.target}") for fit in fits] if short else ["This way", "Reverse"]
    return pd.DataFrame(columns).T.fillna("–").set_axis(headings, axis=1)


def _q_text(result: Result, fit: PairFit, q_value: float) -> str:
    if np.isnan(q_value):
        return f"above {result.settings.alpha:g}"
    return p_text(min(-np.log(q_value), fit.evidence)) if q_value else "under 1e-300"

"""The data's name and the settings, on every page."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from pages.components.shared import state
from pages.components.shared.prior import draw_prior
from pages.components.shared.regulators import draw_regulators
from pages.components.shared.widgets import plain
from pwgc_core import Dataset, InputError
from pwgc_core.inference.lags import default_order, largest_order
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.inference.pairwise.threshold import FDR_NAMES
from pwgc_core.inference.settings import CHOICES

ALPHAS = (1e-6, 1e-5, 1e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
_TEST_HELP = (
    "Automatic takes the paper's test for one series of 100 points or more, and otherwise the exact one. The nonlinear "
    "test finds links that leave no correlation, such as U-shapes, and works with the paper's method only. The "
    "state-space test is for long series that no short autoregression fits, and is slow."
)
_WORDS = {
    "auto": "Automatic",
    "stronger": "Keep the stronger direction",
    "drop": "Drop both, as in the theory",
    **FDR_NAMES,
    **{key: test.label for key, test in TESTS.items()},
}


def draw_sidebar(route: str, with_settings: bool) -> None:
    work = state.workspace()
    if "checks_run" in st.session_state:  # until then, the checks need not be loaded
        from pages.components.checks import background

        background.stop_if_outdated()
    try:
        data = work.data if route == "response" else state.prepared()
    except InputError:  # the page says why
        data = work.data
    with st.sidebar:
        st.markdown(f"**{plain(work.name)}**")
        st.caption(data.describe("gene") if route == "response" else data.describe())
        if route != "data":
            st.page_link("pages/data.py", label="Load or prepare data", icon=":material/upload:")
        if with_settings:
            _main_settings(data)
            draw_regulators(data)
            if work.settings.method_class.takes_prior:
                draw_prior()
            with st.expander("More settings", key="more_settings", on_change="rerun"):
                if st.session_state["more_settings"]:  # the browser would load and draw them even while unseen
                    _rare_settings()
        elif route == "response":
            _alpha("False discovery rate", "The share of wrong ones to accept among the genes and regulators named.")
            st.caption("This page uses all genes. Of the choices under Prepare, it heeds the series and samples.")
        else:
            st.caption("This page uses systems of its own, so your data and settings do not affect it.")


def _bound(key: str, value: Any, meaning: Callable[[Any], Any] = lambda chosen: chosen) -> dict[str, Any]:
    """Keywords that tie a widget to the workspace's settings, which outlive it."""

    def store() -> None:
        work, chosen = state.workspace(), st.session_state[f"setting_{key}"]
        work.settings = replace(work.settings, **{key: meaning(chosen)})
        if not work.settings.takes_rounds:
            work.settings = replace(work.settings, rounds=1)
        st.session_state["alpha_moved"] = key == "alpha"

    # Sending alpha's own value back would undo the steps that the visitor has taken since.
    just_moved = key == "alpha" and st.session_state.pop("alpha_moved", False)
    if not just_moved or st.session_state.get(f"setting_{key}") != value:
        st.session_state[f"setting_{key}"] = value
    return {"key": f"setting_{key}", "on_change": store}


def _main_settings(data: Dataset) -> None:
    settings = state.workspace().settings
    st.selectbox(
        "Method",
        METHODS,
        format_func=lambda key: METHODS[key].label,
        help="\n\n".join(f"**{method.label}.** {method.summary}" for method in METHODS.values()),
        **_bound("method", settings.method),
    )
    method = settings.method_class
    _alpha(method.alpha_label, method.alpha_help, disabled=not method.uses_alpha)
    most = min(largest_order(data.lengths), max(20, settings.p_max or 0))
    if most > 1:
        st.slider(
            "Longest delay (p_max)",
            1,
            most,
            help="How many time steps back a regulator may act. Each costs power; a tenth of the series is usual.",
            **_bound("p_max", min(settings.p_max or default_order(data.lengths), most)),
        )
    elif most:
        st.caption("Longest delay (p\\_max): 1 step, the most that series this short can carry.")


def _alpha(label: str, help_text: str, *, disabled: bool = False) -> None:
    alpha = state.workspace().settings.alpha
    st.select_slider(
        f"{label} (alpha)",
        sorted({*ALPHAS, alpha}),
        format_func=np.format_float_positional,
        disabled=disabled,
        help=help_text,
        **_bound("alpha", alpha),
    )


def _rare_settings() -> None:
    settings = state.workspace().settings
    for key, label, help_text in (
        ("test", "Pair test", _TEST_HELP),
        ("fdr", "False discovery rule", "Automatic takes Benjamini-Yekutieli with the paper's test."),
        ("bidirectional", "Links significant both ways", "In theory, a two-way link means a shared cause."),
    ):
        bound = _bound(key, getattr(settings, key))
        st.selectbox(label, CHOICES[key], format_func=_WORDS.__getitem__, help=help_text, **bound)
    if settings.method_class.peels and not settings.method_class.allows_for_course:
        st.checkbox(
            "Take out the shared time course",
            help="Genes that only share a trend, a cycle or a response can pass the pair test. This tests their "
            "fluctuations round that course instead. Where there is no course, it only costs power.",
            **_bound("adjust", settings.adjust == "course", lambda on: "course" if on else "auto"),
        )
    if settings.takes_rounds:
        st.number_input(
            "Rounds of peeling",
            1,
            max(10, settings.rounds),
            help="One round keeps at most one path between two genes. Each further round peels what the edges so far "
            "leave unexplained, which can bring back feed-forward and feedback loops.",
            **_bound("rounds", settings.rounds),
        )

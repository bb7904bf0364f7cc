"""The data's name and the settings, on every page."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from pages.components.shared import state
from pages.components.shared.prior import draw_prior
from pages.components.shared.regulators import draw_regulator_box, draw_regulators
from pages.components.shared.widgets import plain
from pwgc_core import Dataset, InputError
from pwgc_core.inference.lags import default_order, largest_order
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.inference.pairwise.threshold import FDR_NAMES
from pwgc_core.inference.settings import CHOICES, Settings
from pwgc_core.text import count

ALPHAS = (1e-6, 1e-5, 1e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
# The label and help of each rare setting.
_RARE = {
    "test": (
        "Pair test",
        "Automatic takes the paper's test for one series of 100 points or more, and otherwise the exact one. The "
        "nonlinear test finds links that leave no correlation, such as U-shapes, and works with the paper's method "
        "only. The state-space test is for long series that no short autoregression fits, and is slow.",
    ),
    "fdr": ("False discovery rule", "Automatic takes Benjamini-Yekutieli with the paper's test."),
    "bidirectional": ("Links significant both ways", "In theory, a two-way link means a shared cause."),
    "adjust": (
        "Take out the shared time course",
        "Genes that only share a trend, a cycle or a response can pass the pair test. This tests their "
        "fluctuations round that course instead. Where there is no course it only costs power, so it is not automatic.",
    ),
    "rounds": (
        "Rounds of peeling",
        "One round keeps at most one path between two genes. Each further round peels what the edges so far leave "
        "unexplained, which can bring back feed-forward and feedback loops.",
    ),
}
_TESTED = "Each costs power; a tenth of the series is usual."
_AVERAGED = "This method averages over the short delays by itself, so only a long one changes its edges."
_WORDS = {
    "auto": "Automatic",
    "stronger": "Keep the stronger direction",
    "drop": "Drop both, as in the theory",
    "course": "Yes",
    "none": "No",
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
        if with_settings:
            _main_settings(data)
            draw_regulators(data)  # above the fold, which is taller than a laptop's screen
            _more_settings(data)
        elif route == "response":
            _alpha("False discovery rate", "The share of wrong ones to accept among the genes and regulators named.")
            st.caption("This page uses all genes. Of the choices under Prepare, it heeds the series and samples.")
        else:
            st.caption("This page uses systems of its own, so your data and settings do not affect it.")


def _bound(key: str, value: Any) -> dict[str, Any]:
    """Keywords that tie a widget to the workspace's settings, which outlive it."""

    def store() -> None:
        work, chosen = state.workspace(), st.session_state[f"setting_{key}"]
        work.settings = replace(work.settings, **{key: chosen})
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
    if method.uses_alpha:
        _alpha(method.alpha_label, method.alpha_help)
    most = min(largest_order(data.lengths), max(20, settings.p_max or 0))
    if most > 1:
        st.slider(
            "Longest delay (p_max)",
            1,
            most,
            help=f"How many time steps back a regulator may act. {_AVERAGED if method.ranks_itself else _TESTED}",
            **_bound("p_max", min(settings.p_max or default_order(data.lengths), most)),
        )
    elif most:
        st.caption("Longest delay (p\\_max): 1 step, the most that series this short can carry.")


def _alpha(label: str, help_text: str) -> None:
    alpha = state.workspace().settings.alpha
    st.select_slider(
        f"{label} (alpha)",
        sorted({*ALPHAS, alpha}),
        format_func=np.format_float_positional,
        help=help_text,
        **_bound("alpha", alpha),
    )


def _more_settings(data: Dataset) -> None:
    """One fold for all that most analyses leave alone, and below it a line on whatever is in use."""
    settings = state.workspace().settings
    changed = [key for key in _RARE if getattr(settings, key) != getattr(Settings, key)]
    with st.expander("Regulator list and more", key="more_settings", on_change="rerun"):
        # Unseen widgets would still be loaded and drawn, and their uploaders taken for the page's own.
        if st.session_state["more_settings"]:
            draw_regulator_box(data)
            if settings.method_class.takes_prior:
                draw_prior()
            for key in _RARE:
                if key in changed or key in _offered(settings):
                    _rare_setting(key, settings)
    in_use = [f"{label}: {words}." for label, words in rare_in_words(settings, changed).items()]
    if settings.prior and settings.method_class.takes_prior:
        in_use.append(f"Prior network: {count(len(settings.prior), 'edge')}.")
    if in_use:
        st.caption(plain(" ".join(in_use)))


def rare_in_words(settings: Settings, keys: Iterable[str] = _RARE) -> dict[str, str]:
    """The label and the value of each rare setting, as its control shows them."""
    return {_RARE[key][0]: _words(getattr(settings, key)) for key in keys}


def _offered(settings: Settings) -> list[str]:
    """The rare settings that bear on this method's edges. The false discovery rule is left to Python."""
    method = settings.method_class
    if not method.uses_peeling():
        return []
    return ["test", "bidirectional", "adjust", *["rounds"] * settings.takes_rounds]


def _rare_setting(key: str, settings: Settings) -> None:
    (label, help_text), value = _RARE[key], getattr(settings, key)
    options = range(1, 11) if key == "rounds" else CHOICES[key]
    st.selectbox(
        label, list(dict.fromkeys([*options, value])), format_func=_words, help=help_text, **_bound(key, value)
    )


def _words(value: str | int) -> str:
    return _WORDS.get(str(value), str(value))

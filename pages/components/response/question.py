"""The choice of condition, control and rhythm, and the answer to it."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset, InputError
from pwgc_core.export.question import Answer, Asked, Question, answer
from pwgc_core.response.experiment import Experiment, choose_experiment, with_unit

_CONTROL = re.compile(r"(?<![a-z])(control|ctrl|untreated|unstimulated|uninfected|mock|vehicle|dmso)(?![a-z])", re.I)
_RHYTHMS = {"auto": "Look for one", "none": "There is none", "given": "I know its period"}


def settle_question() -> Dataset:
    """Returns the samples in use. If they lack a condition that is asked for, a sensible question takes its place."""
    asked = state.analysis().asked
    samples = state.remember(("samples", asked.series, asked.leave_out), asked.samples, _bytes(asked.data))
    offered, question = samples.conditions, asked.question
    is_chosen = question.condition in offered or (question.condition is None and len(offered) == 1)
    if not is_chosen or question.versus not in (None, *offered):
        _ask(**_first_question(samples))
    return samples


def _first_question(data: Dataset) -> dict[str, str | None]:
    """The condition with the most samples, against the only one that is named like a control if they share times."""
    sizes = {name: sum(data.lengths[k] for k in series) for name, series in data.conditions.items()}
    controls = [name for name in sizes if _CONTROL.search(name)]
    condition = max(sizes, key=lambda name: (name not in controls, sizes[name]))
    if len(controls) == 1:
        with suppress(InputError):
            return {"condition": condition, "versus": choose_experiment(data, condition, controls[0]).versus}
    return {"condition": condition, "versus": None}


def _ask(**changes: Any) -> None:
    question = replace(state.analysis().asked.question, **changes)
    is_own_control = question.versus == question.condition
    state.workspace().scratch["question"] = replace(question, versus=None) if is_own_control else question


def _bound(name: str, value: Any) -> dict[str, Any]:
    key = f"response_{name}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: _ask(**{name: st.session_state[key]})}


def draw_conditions(samples: Dataset, question: Question) -> None:
    def words(name: str | None) -> str:
        return "its own start" if name is None else name or "unnamed"

    others = [name for name in samples.conditions if name != question.condition]
    left, right = st.columns(2, gap="xsmall")
    left.selectbox("Condition", samples.conditions, format_func=words, **_bound("condition", question.condition))
    right.selectbox(
        "Compared with",
        [None, *others],
        format_func=words,
        placeholder=words(None),
        help="With a control, such as untreated cells or the wild type, only what differs from its course counts.",
        **_bound("versus", question.versus),
    )


def draw_rhythm(samples: Dataset, question: Question) -> None:
    period = question.period
    kind = "auto" if period == "auto" else "none" if period is None else "given"
    periods = {"auto": "auto", "none": None, "given": float(f"{max(map(np.ptp, samples.times)) / 2:.2g}")}
    words = with_unit(period, samples.time_unit) if isinstance(period, int | float) else period and "automatic"
    with st.popover(plain(f"Rhythm: {words or 'none'}"), type="tertiary", key="response_rhythm_box"):
        st.session_state["response_rhythm"] = kind
        st.radio(
            "Is there a rhythm, such as a daily one or the cell cycle?",
            _RHYTHMS,
            format_func=_RHYTHMS.__getitem__,
            key="response_rhythm",
            on_change=lambda: _ask(period=periods[st.session_state["response_rhythm"]]),
        )
        if isinstance(period, int | float):
            label, least = "Period, in the unit of your times", min(0.001, float(period))
            st.number_input(label, least, step=1.0, format="%g", **_bound("period", float(period)))


def current_answer() -> Answer:
    """The kept or saved answer if it still holds. Otherwise each question is tested once, whatever the alpha."""
    analysis, slot = state.analysis(), st.empty()
    asked = analysis.asked

    def report(share: float, doing: str) -> None:
        slot.progress(share, f"{doing}…")

    def compute() -> Answer:
        try:
            report(0.05, "Testing the genes")
            return answer(asked, progress=report)
        finally:
            slot.empty()

    def at_alpha() -> Answer:
        first = state.remember(("first answer", replace(asked, alpha=0)), compute, 4 * _bytes(asked.data))
        return first if first.asked == asked else answer(asked, first)

    found = state.remember(("answer", asked), lambda: analysis.current_answer or at_alpha(), _bytes(asked.data))
    state.workspace().scratch["answer"] = found
    return found


def experiment_of(asked: Asked) -> Experiment:
    key = "experiment", asked.series, asked.leave_out, asked.question.condition, asked.question.versus
    return state.remember(key, asked.experiment, 3 * _bytes(asked.data))


def _bytes(data: Dataset) -> int:
    return sum(values.nbytes for values in data.series)

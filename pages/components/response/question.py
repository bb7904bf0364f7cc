"""The choice of condition, control and rhythm, and the answer to it."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, tied
from pwgc_core import Dataset, InputError
from pwgc_core.export.question import Answer, Asked, Question, answer
from pwgc_core.response.experiment import Experiment, usual_comparison, with_unit

_RHYTHMS = {"auto": "Look for one", "none": "There is none", "given": "I know its period"}


def settle_question() -> Dataset:
    """Returns the samples in use. If they lack a condition that is asked for, a sensible question takes its place."""
    asked = state.analysis().asked
    samples = state.remember(("samples", asked.series, asked.leave_out), asked.samples, state.size_of(asked.data))
    offered, question = samples.conditions, asked.question
    is_chosen = question.condition in offered or (question.condition is None and len(offered) == 1)
    _ask(**({} if is_chosen and question.versus in (None, *offered) else usual_comparison(samples)))
    return samples


def _ask(**changes: Any) -> None:
    scratch = state.workspace().scratch
    question = replace(scratch.get("question", Question()), **changes)
    if question != scratch.get("question"):
        scratch["question"] = replace(question, versus=None) if question.versus == question.condition else question


def _tied(name: str, value: Any) -> dict[str, Any]:
    return tied(f"response_{name}", value, lambda new: _ask(**{name: new}))


def draw_conditions(samples: Dataset, question: Question) -> None:
    def words(name: str | None) -> str:
        return "its own start" if name is None else name or "unnamed"

    others = [name for name in samples.conditions if name != question.condition]
    left, right = st.columns(2, gap="xsmall")
    left.selectbox("Condition", samples.conditions, format_func=words, **_tied("condition", question.condition))
    right.selectbox(
        "Compared with",
        [None, *others],
        format_func=words,
        placeholder=words(None),
        help="With a control, such as untreated cells or the wild type, only what differs from its course counts.",
        **_tied("versus", question.versus),
    )


def draw_rhythm(samples: Dataset, question: Question) -> None:
    period = question.period
    kind = "auto" if period == "auto" else "none" if period is None else "given"
    periods = {"auto": "auto", "none": None, "given": float(f"{max(map(np.ptp, samples.times)) / 2:.2g}")}
    words = with_unit(period, samples.time_unit) if isinstance(period, int | float) else period and "automatic"
    with st.popover(plain(f"Rhythm: {words or 'none'}"), type="tertiary", key="response_rhythm_box"):
        st.radio(
            "Is there a rhythm, such as a daily one or the cell cycle?",
            _RHYTHMS,
            format_func=_RHYTHMS.__getitem__,
            **tied("response_rhythm", kind, lambda new: _ask(period=periods[new])),
        )
        if isinstance(period, int | float):
            label, least = "Period, in the unit of your times", min(0.001, float(period))
            st.number_input(label, least, step=1.0, format="%g", **_tied("period", float(period)))


def current_answer() -> tuple[Answer, str]:
    """With it comes the reason, if the prior cannot serve. The genes are then answered for without it."""
    work, misfit = state.workspace(), ""
    work.scratch["response_prior"] = work.scratch.get("response_prior") or work.inputs.prior
    try:
        work.scratch["answer"] = _answer()
    except InputError as error:
        if error.code != "prior_mismatch":
            raise
        work.scratch["response_prior"], misfit = None, error.note
        work.scratch["answer"] = _answer()
    return work.scratch["answer"], misfit


def _answer() -> Answer:
    """The kept or saved answer if it still holds. Otherwise each question is tested once, whatever the alpha."""
    analysis = state.analysis()
    asked, size = analysis.asked, state.size_of(analysis.data)

    def at_alpha() -> Answer:
        with st.spinner("Testing the genes and regulators…" if asked.prior else "Testing the genes…"):
            first = state.remember(("first answer", replace(asked, alpha=0)), lambda: answer(asked), 4 * size)
        return first if first.asked == asked else answer(asked, first)

    return state.remember(("answer", asked), lambda: analysis.current_answer or at_alpha(), size)


def experiment_of(asked: Asked) -> Experiment:
    key = "experiment", asked.series, asked.leave_out, asked.question.condition, asked.question.versus
    return state.remember(key, asked.experiment, 3 * state.size_of(asked.data))

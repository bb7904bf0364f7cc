"""The controls of preparation. A choice that cannot be carried out is refused, and the last one stays."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.network.sides import offer_comparison
from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import Dataset, InputError
from pwgc_core.preparation.groups import co_expressed, keeping_apart
from pwgc_core.preparation.timing import choose_series, step_groups, used_series
from pwgc_core.tables import parse_names

_MANY_GENES = 1000
_USUAL_TOP = 200
_FEW_SERIES = 8
_FEWEST_TO_GROUP = 30
_USUAL_COUNT = 10
_LOW_COUNT_HELP = "Sets aside genes that reach this count in hardly any sample, as their changes are mostly chance."
_GROUPS_HELP = (
    "Genes that follow one course cannot be told apart, so each such group becomes one variable. "
    "Regulators that you list in the sidebar stay apart."
)
_STEPS = {
    "size_factors": ("Even out sequencing depth", "By median of ratios, as DESeq2 does. For counts of all genes."),
    "cpm": ("Counts per million", "Untick it to be offered median of ratios, which one large response cannot mislead."),
    "log": ("Take the log", "log2, so that a few large values do not outweigh the rest. For counts and intensities."),
    "detrend": ("Remove trends", "Subtracts each gene's straight line, as shared drift can pass for regulation."),
    "difference": ("Use changes, not levels", "The difference from one time point to the next: a stronger remedy."),
    "resample": ("Resample to even times", "Interpolates, so that a lag is the same delay throughout."),
}
_MODELLED = ("detrend", "difference", "resample")


def draw_preparation() -> None:
    work = state.workspace()
    if len(work.data.series) > 1:
        _series(work.data)
    _genes(work.data)
    are_counts = work.data.scale == "counts"
    method, in_use = work.settings.method_class, state.preparation()
    unasked = method.preparation(work.data, {})
    raw = "raw counts" if are_counts else "raw levels"
    if unasked.get("log"):
        st.caption(f"These look like {raw}, so the method {method.label} takes their log.")
    elif work.data.scale in ("counts", "levels") and not in_use.get("log"):
        st.info(f"These look like {raw}: take the log.")
    leave_off = f"The method {method.label} allows for this itself, so leave it off."
    with st.container(gap="xxsmall"):
        if are_counts or "min_count" in work.preparation:
            _with_number("min_count", "Drop low counts", "Least count", _USUAL_COUNT, _LOW_COUNT_HELP)
        for name, (label, help_text) in _STEPS.items():
            if name == ("size_factors" if in_use.get("cpm") else "cpm"):  # one control for depth
                continue
            changes = _depth_with_log if name == "size_factors" and name in unasked else None
            needless = method.allows_for_course and name in _MODELLED
            st.checkbox(
                f":gray[{label}]" if needless else label,
                help=f"{help_text} {leave_off}" if needless else help_text,
                disabled=name == "log" and name in unasked,
                # A method adds no scaling to a log that was asked for, so that lets this box be unticked.
                **bound(name, bool(in_use.get(name)), changes),
            )
        if len(work.data.series) > 1:
            st.checkbox(
                "Average the replicates",
                help="One smoother series. Left apart, as is usually better, each replicate adds evidence.",
                **bound(
                    "average",
                    work.preparation.get("replicates") == "average",
                    lambda on: {"replicates": "average" if on else None},
                ),
            )
        if len(work.data.names) >= _FEWEST_TO_GROUP or "groups" in work.preparation:
            _with_number("groups", "Merge genes into groups", "How many groups", _usual_groups(), _GROUPS_HELP)
    if state.remember("gaps", lambda: any((values != values).any() for values in work.data.series)):
        st.number_input(
            "Longest gap to fill, in time points",
            0,
            value=None,
            placeholder="3, or a tenth of a long series",
            help="A gene with a longer gap is set aside.",
            **bound("max_gap", work.preparation.get("max_gap")),
        )


def _depth_with_log(on: bool) -> dict[str, Any]:
    return {"size_factors": on, "log": True}


def offer_groups(data: Dataset) -> None:
    """Suggest groups if the prepared `data` hold many co-expressed genes, and then regulators to go with them."""
    work = state.workspace()
    if data.groups:
        if not work.settings.regulators:
            st.info("To keep known regulators out of the groups, list them in the sidebar or drop their list above.")
    elif (alike := _co_expressed()) >= _MANY_GENES:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.info(
                f"About {alike:,} genes follow nearly the same course as another, so the data cannot tell them apart. "
                "Merge them into groups, or keep only the most variable."
            )
            st.button(f"Merge into {_usual_groups()} groups", on_click=change, args=[{"groups": _usual_groups()}])


def draw_refusal(control: str | None = None) -> None:
    """Why the last choice was not carried out, if it was made with this `control`. None stands for any."""
    scratch = state.workspace().scratch
    if "refusal" in scratch and control in (None, scratch.get("changed_control")):
        refuse(f"**That was not applied.** {sentence(scratch.pop('refusal'))}", mild=True, icon=None, occasion=uuid4())


def change(changes: dict[str, Any]) -> None:
    """Set these keywords of `prepare`, unless it then fails."""
    work = state.workspace()
    used = used_series(work.data, state.preparation())
    if changes.get("resample") and len(used) < len(work.data.labels):
        changes = changes | {"series": used}  # or resampling would bring in the series with other steps
    before = work.preparation
    merged = sorted(keeping_apart(before | changes, work.settings.regulators).items())
    work.preparation = {name: value for name, value in merged if value is not None and value is not False}
    try:
        state.prepared()
    except InputError as error:
        work.preparation, work.scratch["refusal"] = before, error.note


def bound(name: str, value: Any, changes: Callable[[Any], dict[str, Any]] | None = None) -> dict[str, Any]:
    """Keywords that tie a widget to the workspace's preparation. A refusal of its last value is drawn above it."""
    key = f"prepare_{name}"

    def store() -> None:
        state.workspace().scratch["changed_control"] = name
        change((changes or (lambda new: {name: new}))(st.session_state[key]))

    draw_refusal(name)
    st.session_state[key] = value
    return {"key": key, "on_change": store}


def _with_number(name: str, label: str, number_label: str, usual: int, help_text: str) -> None:
    """A step that shows its number only while it is on."""
    value = state.workspace().preparation.get(name)
    st.checkbox(label, help=help_text, **bound(f"use_{name}", bool(value), lambda on: {name: usual if on else None}))
    if value:
        st.number_input(number_label, 1, step=5, **bound(name, max(1, round(value))))


def _co_expressed() -> int:
    return state.remember(("co-expressed", repr(state.preparation())), lambda: co_expressed(state.prepared()))


def _usual_groups() -> int:
    work = state.workspace()
    genes = work.preparation.get("top_variable") or len(work.preparation.get("genes") or work.data.names)
    return max(2, min(30, genes // 10))


def _series(data: Dataset) -> None:
    groups = {name or "unnamed": data.take(members).labels for name, members in data.conditions.items()}
    used = used_series(data, state.preparation())
    any_step = state.workspace().settings.method_class.allows_for_course
    combines = any_step or state.preparation().get("resample")
    chosen = [group for group, labels in groups.items() if set(used) & set(labels)]

    def changes(new: list[str]) -> dict[str, Any]:
        def labels(names: list[str]) -> list[str]:
            return [label for name in names for label in groups[name]]

        # An experiment with another time step replaces the chosen ones, as they should not be pooled.
        added = [name for name in new if name not in chosen]
        clashes = added and not combines and len(step_groups(choose_series(data, labels(new)))) > 1
        return {"series": labels(added if clashes else new)}

    if 1 < len(groups) <= _FEW_SERIES:
        st.pills(
            "Experiments",
            groups,
            selection_mode="multi",
            format_func=plain,
            wrap=True,
            help="Those chosen count as evidence for one network. "
            + ("Each keeps its own course and times." if any_step else "Only those with the same time step combine."),
            **bound("experiments", chosen, changes),
        )
    if len(groups) > 1:
        offer_comparison()
    if 1 < len(groups) == len(data.labels) <= _FEW_SERIES:
        return
    with st.popover(f"Series: {len(used):,} of {len(data.labels):,}", width="stretch"):
        st.multiselect("Series to use", data.labels, **bound("series", used, lambda new: {"series": new or None}))


def _genes(data: Dataset) -> None:
    work, n = state.workspace(), len(data.names)
    top, genes = work.preparation.get("top_variable"), work.preparation.get("genes")
    # Kept apart from the preparation: a list is not in use while it is empty or refused.
    draft = work.scratch.setdefault(
        "gene_choice",
        {
            "mode": "Most variable" if top else "My list" if genes else "All",
            "top": top or min(_USUAL_TOP, max(2, n // 2)),
            "text": "\n".join(genes or ()),
        },
    )

    def drafted(name: str) -> dict[str, Any]:
        def changes(value: Any) -> dict[str, Any]:
            draft[name] = value
            match = parse_names(draft["text"], data.names)
            if match.found and name == "text":
                work.scratch["gene"] = match.found[0]
            return {
                "top_variable": draft["top"] if draft["mode"] == "Most variable" else None,
                "genes": match.found + match.unknown if draft["mode"] != "All" and draft["text"].strip() else None,
            }

        return bound(name, draft[name], changes)

    mode = st.segmented_control("Genes", ("All", "Most variable", "My list"), required=True, **drafted("mode"))
    if mode == "All":
        if n > _MANY_GENES and "groups" not in work.preparation and _co_expressed() < _MANY_GENES:
            if not work.settings.method_class.allows_for_course:
                st.info(f"Among {n:,} genes a true link hardly stands out. Keep the most variable, or your own list.")
            elif not work.settings.regulators:
                st.info(f"Among {n:,} genes a true link hardly stands out. List the regulators, or keep fewer genes.")
        return
    if mode == "Most variable":
        st.number_input("How many", 2, max(n, draft["top"]), step=10 if n > 50 else 1, **drafted("top"))
    st.text_area(
        "Genes to keep" if mode == "My list" else "And these genes",
        placeholder=f"Paste names, such as {', '.join(data.names[:2])}",
        height=68 if mode == "Most variable" else 110,
        **drafted("text"),
    )
    if draft["text"].strip():
        st.caption(plain(parse_names(draft["text"], data.names).summary))

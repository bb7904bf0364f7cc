"""The controls of preparation. A choice that cannot be carried out is refused, and the last one stays."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.network.sides import offer_comparison
from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import Dataset, InputError
from pwgc_core.notes import coded
from pwgc_core.preparation.groups import co_expressed, keeping_apart
from pwgc_core.preparation.timing import choose_series, step_groups, used_series
from pwgc_core.tables import parse_names

_MANY_GENES = 1000
_USUAL_TOP = 200
_FEW_SERIES = 8
_FEWEST_TO_GROUP = 30
_USUAL_COUNT = 10
_STEPS = {
    "size_factors": ("Even out sequencing depth", "By median of ratios, as DESeq2 does. For counts of all genes."),
    "cpm": ("Counts per million", "Untick it to be offered median of ratios, which one large response cannot mislead."),
    "log": ("Take the log", "log2, so that a few large values do not outweigh the rest. For counts and intensities."),
    "detrend": ("Remove trends", "Subtracts each gene's straight line, as shared drift can pass for regulation."),
    "difference": ("Use changes, not levels", "The difference from one time point to the next: a stronger remedy."),
    "resample": ("Resample to even times", "Interpolates, so that a lag is the same delay throughout."),
    "average": ("Average the replicates", "One smoother series. Apart, as is usually better, each adds evidence."),
    "independent": ("Keep alike series apart", "Only if those taken for technical replicates are separate cultures."),
    "min_count": ("Drop low counts", "Sets aside genes that hardly ever reach this count: their changes are chance."),
    "groups": (
        "Merge genes into groups",
        "Genes that follow one course cannot be told apart, so each such group becomes one variable. "
        "Listed regulators stay apart.",
    ),
}
_MODELLED = ("detrend", "difference", "resample")


def draw_preparation() -> None:
    """What most data need, and the other steps folded away unless one is in use."""
    work = state.workspace()
    data, chosen, in_use = work.data, work.preparation, state.preparation()
    has_series = len(data.series) > 1 and _experiments(data)
    _genes(data)
    method, raw = work.settings.method_class, "raw counts" if data.scale == "counts" else "raw levels"
    if method.preparation(data, {}).get("log"):
        st.caption(f"These look like {raw}, so the method {method.label} takes their log.")
    else:
        if data.scale in ("counts", "levels") and not in_use.get("log"):
            st.info(f"These look like {raw}: take the log.")
        _step("log")
    if chosen.keys() - {"genes", "top_variable", "regulators", "log", "leave_out", "series"}:
        work.scratch["more_steps"] = True  # and it stays open, or unticking the last step would fold it away
    with st.expander("More steps", expanded="more_steps" in work.scratch), st.container(gap="xxsmall"):
        if data.scale == "counts" or "min_count" in chosen:
            _with_number("min_count", "Least count", _USUAL_COUNT)
        for name in ("cpm" if in_use.get("cpm") else "size_factors", *_MODELLED):  # one control for depth
            _step(name)
        if len(data.series) > 1:
            _step("average", in_use.get("replicates") == "average", lambda on: {"replicates": on and "average"})
        if "independent" in chosen or coded(_prepared().notes, "technical_replicates"):
            _step("independent")
        if len(data.names) >= _FEWEST_TO_GROUP or "groups" in chosen:
            _with_number("groups", "How many groups", _usual_groups())
        if has_series:
            used = used_series(data, in_use)
            st.multiselect("Series to use", data.labels, **bound("series", used, lambda new: {"series": new or None}))
        if state.remember("gaps", lambda: any((values != values).any() for values in data.series)):
            st.number_input(
                "Longest gap to fill, in time points",
                0,
                value=None,
                placeholder="3, or a tenth of a long series",
                help="A gene with a longer gap is set aside.",
                **bound("max_gap", chosen.get("max_gap")),
            )


def _step(name: str, is_on: bool | None = None, changes: Callable[[bool], dict[str, Any]] | None = None) -> None:
    work, (label, hint) = state.workspace(), _STEPS[name]
    method = work.settings.method_class
    if method.allows_for_course and name in _MODELLED:
        label, hint = f":gray[{label}]", f"{hint} The method {method.label} allows for this itself, so leave it off."
    if name == "size_factors" and name in method.preparation(work.data, {}):
        changes = _depth_with_log
    st.checkbox(label, help=hint, **bound(name, bool(is_on or state.preparation().get(name)), changes))


def _with_number(name: str, label: str, usual: int) -> None:
    """A step that shows its number only while it is on."""
    _step(name, changes=lambda on: {name: on and usual})
    if value := state.workspace().preparation.get(name):
        st.number_input(label, 1, step=5, **bound(f"{name}_number", max(1, round(value)), lambda new: {name: new}))


def _depth_with_log(on: bool) -> dict[str, Any]:
    """A method adds no scaling to a log that was asked for, so that lets the box be unticked."""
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
    merged = sorted((work.preparation | changes).items())
    keywords = {name: value for name, value in merged if value is not None and value is not False}
    keywords = keeping_apart(keywords, work.settings.regulators)
    try:
        state.prepared(keywords)
    except InputError as error:
        if _prepared() is not work.data:  # or it failed before too, and may take several changes to mend
            work.scratch["refusal"] = error.note
            return
    work.preparation = keywords


def _prepared() -> Dataset:
    """The data as read, if a correction has left a preparation that fails. Its controls must then still be drawn."""
    try:
        return state.prepared()
    except InputError:
        return state.workspace().data


def bound(name: str, value: Any, changes: Callable[[Any], dict[str, Any]] | None = None) -> dict[str, Any]:
    """Keywords that tie a widget to the workspace's preparation. A refusal of its last value is drawn above it."""
    key = f"prepare_{name}"

    def store() -> None:
        state.workspace().scratch["changed_control"] = name
        change((changes or (lambda new: {name: new}))(st.session_state[key]))

    draw_refusal(name)
    st.session_state[key] = value
    return {"key": key, "on_change": store}


def _co_expressed() -> int:
    return state.remember(("co-expressed", repr(state.preparation())), lambda: co_expressed(_prepared()))


def _usual_groups() -> int:
    work = state.workspace()
    genes = work.preparation.get("top_variable") or len(work.preparation.get("genes") or work.data.names)
    return max(2, min(30, genes // 10))


def _experiments(data: Dataset) -> bool:
    """Returns whether there is more to choose, series by series."""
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
    return not 1 < len(groups) == len(data.labels) <= _FEW_SERIES


def _genes(data: Dataset) -> None:
    work, n = state.workspace(), len(data.names)
    top, genes = work.preparation.get("top_variable"), work.preparation.get("genes")
    # A list is not in use while it is empty or refused, so it is held apart, until the choice changes in another way.
    draft = work.scratch.get("gene_choice")
    if draft is None or (top, genes) not in (draft["before"], draft["after"]):
        mode, usual = "Most variable" if top else "My list" if genes else "All", min(_USUAL_TOP, max(2, n // 2))
        draft = work.scratch["gene_choice"] = {"mode": mode, "top": top or usual, "text": "\n".join(genes or ())}
    draft["before"], draft["after"] = (top, genes), None

    def drafted(name: str) -> dict[str, Any]:
        def changes(value: Any) -> dict[str, Any]:
            draft[name] = value
            match = parse_names(draft["text"], data.names)
            if match.found and name == "text":
                work.scratch["gene"] = match.found[0]
            listed = match.found + match.unknown if draft["mode"] != "All" and draft["text"].strip() else None
            draft["after"] = draft["top"] if draft["mode"] == "Most variable" else None, listed
            return dict(zip(("top_variable", "genes"), draft["after"], strict=True))

        return bound(name, draft[name], changes)

    mode = st.selectbox("Genes", ("All", "Most variable", "My list"), **drafted("mode"))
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

"""The controls of preparation: the experiments to use, and the steps."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.components.data.genes import draw_genes, usual_groups
from pages.components.data.preparing import bound, prepared_or_read
from pages.components.network.sides import offer_comparison
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset
from pwgc_core.notes import coded
from pwgc_core.preparation.timing import choose_series, step_groups, used_series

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
    draw_genes(data)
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
        if "independent" in chosen or coded(prepared_or_read().notes, "technical_replicates"):
            _step("independent")
        if len(data.names) >= _FEWEST_TO_GROUP or "groups" in chosen:
            _with_number("groups", "How many groups", usual_groups())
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

"""Two data sets, prepared as one so that they hold the same genes on the same scale."""

from collections.abc import Mapping
from dataclasses import replace
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.pipeline import prepare_for
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import ANY, Note, Remedy, without
from pwgc_core.preparation import prepare
from pwgc_core.preparation.groups import keeping_apart
from pwgc_core.preparation.timing import keep_one_time_step, named_subsets, step_groups, takes_any_step
from pwgc_core.tables.times import SECONDS
from pwgc_core.text import count, listing


class Sides(NamedTuple):
    """Both sides as prepared. Each carries the notes of both. Without `same_step`, a lag is another delay in each."""

    first: Dataset
    second: Dataset
    same_step: bool


def offered_sides(data: Dataset) -> dict[str, list[str]]:
    """The labels of the series that each side on offer would hold. Data with one condition offer none."""
    size = len(data.series)
    return {name: data.take(members).labels for name, members in named_subsets(data).items() if len(members) < size}


def prepare_sides(
    first: Dataset, second: Dataset, names: tuple[str, str], settings: Settings, preparation: Mapping[str, Any]
) -> Sides:
    """Apply `preparation`, and the method's own, to both at once: the most variable genes are those of both."""
    keywords, pair = dict(preparation), [first, second]
    for name, value in keywords.items():
        if name not in signature(prepare).parameters:
            raise InputError(f"prepare has no keyword {name!r}. See help(prepare) for those that it has.")
        if name in ("series", "leave_out") and value is not None:
            raise InputError(f"{name} concerns one side only. Apply it with prepare before the contrast.")
    if not takes_any_step(keywords):
        pair = [keep_one_time_step(side) for side in pair]
    _require_alike(pair, names)
    joined = _join(pair, names)
    if keywords.get("replicates") == "average":
        joined.notes.append(
            Note("not_averaged", "The replicates were not averaged: the test needs the spread between them.")
        )
    keywords = keeping_apart(keywords | {"replicates": "pool"}, keywords.get("regulators", settings.regulators))
    joined = prepare_for(settings.method, joined, keywords)
    joined = replace(joined, notes=without(joined.notes, "pooled_steps"))  # `same_step` says so
    one, other = (_side(joined, side, name) for side, name in zip(pair, names, strict=True))
    main_steps = joined.take(step_groups(joined)[0])
    return Sides(one, other, same_step=len(main_steps.conditions) == 2)


def _require_alike(pair: list[Dataset], names: tuple[str, str]) -> None:
    first, second = pair
    if first.groups != second.groups:
        raise InputError(
            f"{names[0]} and {names[1]} were merged into different groups. "
            "Give the data as read, and ask for the groups with preparation={'groups': ...}.",
            code="unlike_sides",
        )
    counted = [side.scale == "counts" for side in pair]
    if counted[0] != counted[1]:
        raw, other = names if counted[0] else names[::-1]
        if any((values % 1 > 0).any() and np.nanmax(values) < 50 for values in pair[counted[0]].series):
            raise InputError(
                f"{raw} holds raw counts and {other} does not. Give both as counts, or both as logs.",
                code="unlike_sides",
            )


def _join(pair: list[Dataset], names: tuple[str, str]) -> Dataset:
    """In the joined design, a series' condition is its side, and its replicate is its position there."""
    first, second = pair
    in_second = set(second.names)
    genes = [name for name in first.names if name in in_second]
    if len(genes) < 2:
        raise InputError(
            f"{names[0]} and {names[1]} have {count(len(genes), 'variable')} in common: the names look like "
            f"{listing(first.names[:3])} in one and {listing(second.names[:3])} in the other. Name the genes alike.",
            code="unlike_sides",
        )
    notes = [note for note in first.notes if note in second.notes]
    series, times, labels, aside = [], [], [], first.set_aside | second.set_aside
    for side, other, name in zip(pair, pair[::-1], names, strict=True):
        position = {gene: index for index, gene in enumerate(side.names)}
        columns = [position.pop(gene) for gene in genes]
        stretch = SECONDS[side.time_unit] / SECONDS[first.time_unit] if side.time_unit and first.time_unit else 1
        series += [values[:, columns] for values in side.series]
        times += [own * stretch for own in side.times]
        labels += [f"{name}: {label}" for label in side.labels]
        own_notes = [note for note in side.notes if note not in other.notes]
        notes += [note.about(name) if isinstance(note, Note) else f"{name}: {note}" for note in own_notes]
        if position:
            aside |= dict.fromkeys(position, f"only {name} has it")
            text = f"Left out {count(len(position), 'variable')} that only {name} has: {listing([*position])}."
            notes.append(Note("one_side_only", text))
    return replace(
        first,
        names=genes,
        series=series,
        times=times,
        labels=labels,
        factors={
            "condition": [name for side, name in zip(pair, names, strict=True) for _ in side.series],
            "replicate": [str(position) for side in pair for position in range(len(side.series))],
        },
        scale=first.scale if first.scale == second.scale else "",
        notes=notes,
        time_unit=first.time_unit or second.time_unit,
        set_aside=aside,
        annotation=first.annotation or second.annotation,
    )


def _side(joined: Dataset, side: Dataset, name: str) -> Dataset:
    """The prepared series of one `side`, with their own labels and design again."""
    if name not in joined.conditions:
        remedy = Remedy("See its gaps, or choose another side", max_gap=ANY)
        raise InputError(f"No series of {name} is left after the preparation.", remedy, code="empty_side")
    prepared = joined.take(joined.conditions[name])
    left = side.take([int(position) for position in prepared.factors["replicate"]])
    return replace(prepared, labels=left.labels, factors=left.factors)

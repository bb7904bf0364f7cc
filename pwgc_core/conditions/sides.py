"""Two data sets, prepared as one so that they hold the same genes on the same scale."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.pipeline import prepare_for
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation import prepare
from pwgc_core.preparation.groups import keeping_apart
from pwgc_core.preparation.timing import conditions, keep_one_time_step, step_groups
from pwgc_core.preparation.transforms import looks_like_counts
from pwgc_core.tables.times import SECONDS
from pwgc_core.text import count, listing

_TAGS = "(1) ", "(2) "  # mark each series' side while the two are joined


class Sides(NamedTuple):
    """Both sides as prepared. Each carries the notes of both. Without `same_step`, a lag is another delay in each."""

    first: Dataset
    second: Dataset
    same_step: bool


def offered_sides(labels: Sequence[str]) -> dict[str, list[str]]:
    """The series of each condition; before them, those of each word that several conditions start or end with.

    >>> list(offered_sides(["wt hot rep 1", "wt cold rep 1", "ko hot rep 1", "ko cold rep 1"]))[:5]
    ['wt', 'ko', 'hot', 'cold', 'wt hot']
    """
    found = conditions(labels)
    if len(found) < 2:
        return {}
    factors: dict[str, list[str]] = {}
    for end in (0, -1):
        words = {name: name.split()[end] for name in found}
        if 1 < len(set(words.values())) < len(found):
            for name, word in words.items():
                factors.setdefault(word, []).extend(found[name])
    broader = {word: series for word, series in factors.items() if series not in found.values()}
    return {word: series for word, series in broader.items() if word not in found} | found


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
    if not keywords.get("resample") and keywords.get("replicates") != "pool":
        pair = [keep_one_time_step(side) for side in pair]
    _require_alike(pair, names)
    joined = _join(pair, names)
    if keywords.get("replicates") == "average":
        joined.notes.append("The replicates were not averaged: the test needs the spread between them.")
    keywords = keeping_apart(keywords | {"replicates": "pool"}, keywords.get("regulators") or settings.regulators)
    joined = prepare_for(settings.method, joined, keywords)
    notes = [note for note in joined.notes if not note.startswith("Pooled series")]  # `same_step` says so
    for tag, name in zip(_TAGS, names, strict=True):
        notes = [note.replace(tag, f"{name}: ") for note in notes]
    one, other = (_side(replace(joined, notes=notes), tag, name) for tag, name in zip(_TAGS, names, strict=True))
    main_steps = step_groups(joined)[0]
    return Sides(one, other, len({joined.labels[index][: len(_TAGS[0])] for index in main_steps}) == 2)


def _require_alike(pair: list[Dataset], names: tuple[str, str]) -> None:
    first, second = pair
    if first.groups != second.groups:
        raise InputError(
            f"{names[0]} and {names[1]} were merged into different groups. "
            "Give the data as read, and ask for the groups with preparation={'groups': ...}."
        )
    counted = [looks_like_counts(side) for side in pair]
    if counted[0] != counted[1]:
        raw, other = names if counted[0] else names[::-1]
        if any((values % 1 > 0).any() and np.nanmax(values) < 50 for values in pair[counted[0]].series):
            raise InputError(f"{raw} holds raw counts and {other} does not. Give both as counts, or both as logs.")


def _join(pair: list[Dataset], names: tuple[str, str]) -> Dataset:
    first, second = pair
    in_second = set(second.names)
    genes = [name for name in first.names if name in in_second]
    if len(genes) < 2:
        raise InputError(
            f"{names[0]} and {names[1]} have {count(len(genes), 'variable')} in common: the names look like "
            f"{listing(first.names[:3])} in one and {listing(second.names[:3])} in the other. Name the genes alike."
        )
    notes = [note for note in first.notes if note in second.notes]
    series, times, labels, aside = [], [], [], first.set_aside | second.set_aside
    for side, other, tag, name in zip(pair, pair[::-1], _TAGS, names, strict=True):
        position = {gene: index for index, gene in enumerate(side.names)}
        columns = [position.pop(gene) for gene in genes]
        stretch = SECONDS[side.time_unit] / SECONDS[first.time_unit] if side.time_unit and first.time_unit else 1
        series += [values[:, columns] for values in side.series]
        times += [own * stretch for own in side.times]
        labels += [tag + label for label in side.labels]
        notes += [f"{name}: {note}" for note in side.notes if note not in other.notes]
        if position:
            aside |= dict.fromkeys(position, f"only {name} has it")
            notes.append(f"Left out {count(len(position), 'variable')} that only {name} has: {listing([*position])}.")
    return replace(
        first,
        names=genes,
        series=series,
        times=times,
        labels=labels,
        factors={},
        notes=notes,
        time_unit=first.time_unit or second.time_unit,
        set_aside=aside,
        annotation=first.annotation or second.annotation,
    )


def _side(joined: Dataset, tag: str, name: str) -> Dataset:
    own = [index for index, label in enumerate(joined.labels) if label.startswith(tag)]
    if not own:
        raise InputError(f"No series of {name} is left after the preparation. See its gaps, or choose another side.")
    return replace(
        joined,
        series=[joined.series[index] for index in own],
        times=[joined.times[index] for index in own],
        labels=[joined.labels[index].removeprefix(tag) for index in own],
        factors={},
    )

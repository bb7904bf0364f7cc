"""Hours of the day that pass midnight: ZT18, ZT21, ZT0, ZT3."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.options import warning

_DAY = 24
_CONTINUE = Remedy("Hours that fall back can continue on the next day", midnight="continue")
_OF_THE_DAY = re.compile(
    r"(?i)(?<![a-z])([zc]t(?![a-z])|zeitgeber|circadian|time.of.day|clock|(?-i:\d ?([ap]m|AM|PM))(?![a-z]))"
)


def are_hours_of_the_day(texts: Iterable[str]) -> bool:
    """Whether a heading or label says that its times start again each day."""
    return any(map(_OF_THE_DAY.search, texts))


def pass_midnight(design: Design, is_daily: bool, choice: str | None, notes: list[str]) -> None:
    """Put times after midnight on the next day, if in the file's order each series then moves steadily forward."""
    timed = np.flatnonzero(~np.isnan(design.times))
    hours = design.times[timed]
    if choice == "sort" or design.unit not in ("h", "") or not len(hours) or hours.min() < 0 or hours.max() > _DAY:
        return
    members = defaultdict(list)
    for index in timed.tolist():
        members[design.conditions[index], design.replicates[index]].append(index)
    series = list(members.values())
    if max(len(set(design.times[own])) for own in series) == 1:  # one animal for each sample
        series = [timed.tolist()]
    start = float(hours[0])
    running, steps = design.times.copy(), []
    for own in series:
        steps.append(np.diff(np.r_[start, design.times[own]]) % _DAY)
        running[own] = start + np.cumsum(steps[-1])
    moves = np.concatenate(steps)
    moves = moves[moves > 0]
    if np.array_equal(running[timed], hours) or not len(moves):
        return
    if choice == "continue":
        design.times = running
        notes.append(Note("midnight", "Times that start again were put on the next day."))
        return
    distinct = list(dict.fromkeys(hours.tolist()))
    is_even = moves.max() <= 2 * moves.min() and np.mean(moves == moves.min()) >= 0.8
    if len(distinct) < 4 or moves.max() > _DAY / 2 or {0, _DAY} <= set(distinct) or not (is_daily or is_even):
        if is_daily and distinct not in (sorted(distinct), sorted(distinct, key="{:g}".format)):
            notes.append(
                warning(
                    "midnight",
                    "The samples were sorted by their hour within one day: check that the course does not pass "
                    "midnight.",
                    _CONTINUE,
                )
            )
        return
    span = running[timed].max() - start + moves.min()
    if span > _DAY and (span - 1e-9) % _DAY > 0.6 * _DAY:  # whole days over again may as well be replicates
        running = start + (design.times - start) % _DAY
        if is_daily:
            notes.append(
                warning(
                    "midnight",
                    "The hours of the day recur: check that they are replicates and not further days.",
                    _CONTINUE,
                )
            )
        if np.array_equal(running[timed], hours):
            return
    elif span > _DAY and not (is_daily and is_even):
        return
    late = int(timed[np.argmax(running[timed] != hours)])
    change = f"hour {design.times[late]:g} counts as {running[late]:g}"
    is_alphabetical = distinct == sorted(distinct, key="{:g}".format) != sorted(distinct)
    if is_alphabetical and not is_even:
        return
    if is_alphabetical or not is_daily:
        raise InputError(
            f"The times begin at {start:g} and fall back to {design.times[late]:g}, so they could pass midnight.",
            Remedy(f"Keep the file's order, in which {change}", midnight="continue"),
            Remedy(f"Sort them, beginning at {hours.min():g}", midnight="sort"),
            code="midnight",
        )
    design.times, design.unit = running, "h"
    notes.append(
        warning(
            "midnight",
            f"The times pass midnight, so {change}: check that the file is in order of time.",
            Remedy("If it is not, sort the times", midnight="sort"),
        )
    )

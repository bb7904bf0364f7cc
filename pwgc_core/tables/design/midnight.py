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
_OF_THE_DAY = re.compile(
    r"(?i)(?<![a-z])([zc]t(?![a-z])|zeitgeber|circadian|time.of.day|clock|(?-i:\d ?([ap]m|AM|PM))(?![a-z]))"
)


def pass_midnight(design: Design, texts: Iterable[str], choice: str | None, notes: list[str]) -> None:
    """Put hours that fall back on the next day, or ask. `texts` may say that the times are hours of the day."""
    timed = np.flatnonzero(~np.isnan(design.times))
    hours = design.times[timed]
    if choice == "sort" or design.unit not in ("h", "") or not len(hours) or hours.min() < 0 or hours.max() > _DAY:
        return
    running, moves = _running_on(design, timed)
    if np.array_equal(running[timed], hours) or not len(moves):
        return
    late = int(timed[np.argmax(running[timed] != hours)])
    change = f"hour {design.times[late]:g} counts as {running[late]:g}"
    run_on = Remedy(f"Keep the file's order, in which {change}", midnight="continue")
    sort = Remedy(f"Sort them within one day, beginning at {hours.min():g}", midnight="sort")
    distinct, is_daily = list(dict.fromkeys(hours.tolist())), any(map(_OF_THE_DAY.search, texts))
    is_even = moves.max() <= 2 * moves.min() and np.mean(moves == moves.min()) >= 0.8
    is_alphabetical = distinct == sorted(distinct, key="{:g}".format) != sorted(distinct)
    is_steady = len(distinct) > 3 and moves.max() <= _DAY / 2 and not {0, _DAY} <= set(distinct)
    span = running[timed].max() - hours[0] + moves.min()
    if choice == "continue":
        design.times = running
        notes.append(Note("midnight", "Times that start again were put on the next day."))
    elif is_steady and is_daily and not is_alphabetical and span <= (1.6 if is_even else 1) * _DAY:
        design.times, design.unit = running, "h"
        notes.append(warning("midnight", f"The times pass midnight, so {change}: check the file's order.", sort))
    elif is_steady and is_even and (is_daily or span <= _DAY):
        text = f"The times fall back to {design.times[late]:g}, so they could pass midnight."
        raise InputError(text, run_on, sort, code="midnight")
    elif is_daily and not is_alphabetical and distinct != sorted(distinct):
        notes.append(warning("midnight", "The hours were sorted: check that they do not pass midnight.", run_on))


def _running_on(design: Design, timed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The times if each series only moves forward in the file's order, and the steps that it then takes."""
    members = defaultdict(list)
    for index in timed.tolist():
        members[design.conditions[index], design.replicates[index]].append(index)
    series = list(members.values())
    if max(len(set(design.times[own])) for own in series) == 1:  # one animal for each sample
        series = [timed.tolist()]
    start, running, steps = design.times[timed[0]], design.times.copy(), []
    for own in series:
        steps.append(np.diff(np.r_[start, design.times[own]]) % _DAY)
        running[own] = start + np.cumsum(steps[-1])
    moves = np.concatenate(steps)
    return running, moves[moves > 0]

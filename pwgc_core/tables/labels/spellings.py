"""Respell what programs and habits do to sample labels, so that their times can be read plainly."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable

from pwgc_core.notes import Note
from pwgc_core.tables.labels.letters import without_false_units
from pwgc_core.tables.labels.stages import as_ages, as_steps
from pwgc_core.tables.labels.tokens import FENCE, PREFIX, marked_numbers
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import UNIT

_BEFORE_UNIT = rf"(?=[ _]?(?:{UNIT})(?![a-z]))"
_AM_OR_PM = r"(?<![\d.:])(1[0-2]|0?\d) ?([ap])m(?![a-z])"
_WINDOW = re.compile(rf"(?i)(?<![\d.])(\d+(?:\.\d+)?)(?:-|to)(\d+(?:\.\d+)?){_BEFORE_UNIT}")
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(0[1-9]|1[0-2])\2([0-2]\d|3[01])(?!\d)")
_SIGNED = re.compile(rf"(?i)(?<![a-z])(?<!\d\d)({PREFIX})([ _.-]?[-+.m]?)(\d+(?:\.\d+)?)(?![\d.]*[hH])")
_VISIT = re.compile(r"(?<![A-Za-z\d])[DWM]\d{1,3}(?!\d)")


def respelled(labels: list[str], notes: list[str]) -> list[str]:
    """Stages, dates, halves, spans, negative times and times of day, each as one number."""
    labels = as_steps(as_ages([label.replace("–", "-") for label in labels], notes), notes)
    labels = without_false_units(_with_days(labels, notes), notes)

    def anywhere(pattern: str) -> bool:
        return any(re.search(f"(?i){pattern}", label) for label in labels)

    rules: list[tuple[str, Callable[[re.Match[str]], str]]] = [
        (rf"(?<![\d/])([13])/([24]){_BEFORE_UNIT}", lambda m: f"{int(m[1]) / int(m[2]):g}"),
        (rf"(?<![a-z])({PREFIX})?[ _.]?(?:minus|neg)[ _.]?(?=\d)", lambda m: f"{m[1] or ' '}−"),
    ]
    if anywhere(r"\d ?am(?![a-z])") and anywhere(r"\d ?pm(?![a-z])"):  # alone, pM is a dose
        rules.append((_AM_OR_PM, lambda m: f"{int(m[1]) % 12 + 12 * (m[2] in 'pP')}h"))
    is_name = anywhere(rf"[a-z]0_(?!(5|25|75)\D)\d+{_BEFORE_UNIT}")  # Col0_5h beside Col0_2h
    if not is_name and anywhere(rf"(?<!\d)0_(5|25){_BEFORE_UNIT}") and anywhere(rf"(?<!\d_)(?<!\d)\d+{_BEFORE_UNIT}"):
        rules.append((rf"(?<!\d)(\d)_(5|25|75){_BEFORE_UNIT}", lambda m: f"{m[1]}.{m[2]}"))
    if anywhere(r"(?<![\d.,])[1-4] ?h"):  # others are not padded, so the 0 of 05h is no padding
        rules.append((r"(?<![\d.,:])0(5|25)(?= ?h)", lambda m: f"0.{m[1]}"))
    rules += [(pattern, lambda m: f"{m[1]}−") for pattern in _minus_signs(labels)]
    if anywhere(rf"(?<![\d.a-z])0{_BEFORE_UNIT}") and not anywhere(rf"(?<![a-z])m0{_BEFORE_UNIT}"):
        rules.append((rf"(?<![a-z\d])(?-i:m)(?=\d+(?:{UNIT})(?![a-z]))", lambda m: " −"))  # m2h beside 0h
    are_visits = all(len(_VISIT.findall(label)) == 1 for label in labels) and anywhere(r"(?<![a-z\d])[dw]\d")
    if are_visits and not anywhere(f"m0|{FENCE}"):  # after D0, D7 or W2, as a trial's visits are named, M3 is a month
        rules.append((r"(?<![a-z\d])(?-i:M)(?=\d)", lambda m: "month"))
    if _has_months(labels):
        rules.append((r"(?<=\d) ?([my])(?![a-z])", lambda m: " months" if m[1] in "mM" else " years"))
    if _are_windows(labels):
        rules.append((_WINDOW.pattern[4:], lambda m: m[2]))
    for pattern, spelling in rules:
        changed = [re.sub(f"(?i){pattern}", spelling, label) for label in labels]
        if example := next(((old, new) for old, new in zip(labels, changed, strict=True) if old != new), None):
            old, new = (quoted(label.replace(FENCE, "").strip()) for label in example)
            meant = "a negative time" if new.count("−") > old.count("−") else new
            notes.append(Note("respelled", f"Read {old} as {meant}."))
        labels = changed
    return labels


def as_clock_times(labels: list[str]) -> list[str]:
    """1800, 2200, 0200 and 18h00, 22h00, 02h00 are times of day, which may pass midnight."""
    clocks = [re.fullmatch(r"([01]\d|2[0-3])h?(00|15|30|45)", label) for label in labels]
    if all(clocks) and min(labels).startswith("0") and labels[0] != min(labels):
        return [f"{clock[1]}:{clock[2]}" for clock in clocks if clock]
    return labels


def _are_windows(labels: list[str]) -> bool:
    """Whether times are spans such as 0-2h and 2-4h, in which each end has a start of its own."""
    spans = {(float(m[1]), float(m[2])) for m in map(_WINDOW.search, labels) if m}
    starts, ends = {start for start, _ in spans}, {end for _, end in spans}
    return len(starts) == len(ends) == len(spans) > 2 and all(start < end for start, end in spans)


def _with_days(labels: list[str], notes: list[str]) -> list[str]:
    """In pond_2021-03-29_A, the date is the time, unless the labels give another or each date has its own names."""
    matches = [match for label in labels if (match := _DATE.search(label))]
    rests = {_DATE.sub(" ", label) for label in labels} if len(matches) == len(labels) else set()
    if not 0 < len(rests) <= len(labels) / 2 or len({t.value for rest in rests for t in marked_numbers(rest)}) > 1:
        return labels
    dates = [datetime.date(int(m[1]), int(m[3]), 1) + datetime.timedelta(int(m[4]) - 1) for m in matches]
    if len(set(dates)) < 3:
        return labels
    notes.append(Note("dates", f"Times are counted from {(start := min(dates))}."))
    return [m.string.replace(m[0], f" {(date - start).days}days ") for m, date in zip(matches, dates, strict=True)]


def _minus_signs(labels: list[str]) -> list[str]:
    """Patterns for what stands for a minus after a prefix: D-2, Dm2, or R's D.2, each beside a plain D2.

    In Day-0, Day-1, Day-2 the dash only parts the word from the number.
    """
    written: dict[tuple[str, str], dict[float, None]] = defaultdict(dict)
    for label in labels:
        for prefix, gap, number in _SIGNED.findall(label):
            written[prefix.lower(), gap.lower()][float(number)] = None
    patterns = []
    for (prefix, gap), numbers in written.items():
        others = [other for own, other in written if own == prefix and other != gap]
        is_sign = gap.endswith(("-", "m")) or (gap[-1:] == "." and gap[:-1] in others)
        is_unusual = 0 not in numbers and not {gap[:-1], gap[:-1] + "+", ""}.isdisjoint(others)
        counts_down = gap == "-" and not others and len(numbers) > 2 and list(numbers) == sorted(numbers)[::-1]
        if is_sign and (is_unusual or counts_down):
            patterns.append(rf"(?<![a-z])(?<!\d\d)({re.escape(prefix)}){re.escape(gap)}(?=\d)")
    return patterns


def _has_months(labels: list[str]) -> bool:
    """Whether 6m is months, as it is beside weeks or years, or after days, where nothing is in hours."""
    units = [unit.lower() for label in labels for unit in re.findall(rf"(?i)\d ?({UNIT}|y)(?![a-z])", label)]
    initials = [unit[0] for unit in units]
    is_after_days = "d" in initials and "m" in units and initials.index("d") < units.index("m")
    is_brief = "h" in initials or any(unit.startswith("min") for unit in units)
    return not is_brief and (is_after_days or "w" in initials or "y" in initials)

"""Units, clock times and dates."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
from dateutil import parser

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.options import quoted

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400, "weeks": 604800, "months": 2629800, "years": 31557600}
_SPELLINGS = {
    "s": "seconds?|secs?|s",
    "months": "months?|mo",
    "min": "minutes?|mins?|mn|m|['′]",
    "h": "hours?|hrs?|hp[ifta]|h",
    "d": "days?|dp[ifca]|da[psfg]|div|d",
    "weeks": "weeks?|wks?|wpi|w",
    "years": "years?|yrs?",
}
UNIT = "|".join(_SPELLINGS.values())

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?")
_CLOCK = r"(\d{1,4}):(\d\d)(?::(\d\d(?:\.\d+)?))?"
_NUMERIC_DATE = re.compile(r"[Xx]?(\d+)([-/.])(\d\d?)\2(\d+)(?:[ T_]+(" + _CLOCK + r" ?(?i:[ap]m|z|utc|[-+][\d:]+)?))?")
_MONTH = re.compile(r"(?i)(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}[-,. /]")


def unit_of(word: str) -> str:
    """``"hrs"`` is ``"h"``. Empty if the word is no unit."""
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word.lower())), "")


def unit_in_heading(heading: str) -> str:
    """``"Time (min)"`` is in ``"min"``."""
    words = re.findall(r"[a-z]+", heading.lower())
    return next(filter(None, (unit_of(word.removeprefix("time")) for word in words)), "")


def are_units(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column gives the unit of each row's time."""
    return meaning(heading) == "unit" and all(unit_of(cell) for cell in set(cells) - {"", "na", "NA"})


def as_floats(cells: Sequence[str]) -> np.ndarray | None:
    """The cells as numbers, with either decimal mark, or None if any is not one."""
    spelled = {cell: cell.replace(",", ".").replace("−", "-") for cell in set(cells)}
    if not all(_NUMBER.fullmatch(s[:99]) for s in spelled.values()):
        return None
    values = {cell: float(text[:99]) for cell, text in spelled.items()}
    return np.array([values[cell] for cell in cells])


def could_be_times(cells: Sequence[str]) -> bool:
    """Whether numbers run like times: in order, or over and over through the same values."""
    return run_like_times(as_floats(cells))


def run_like_times(values: np.ndarray | None) -> bool:
    """`could_be_times`, for cells that `as_floats` has read."""
    if values is None:
        return False
    distinct, repeats = np.unique(values, return_counts=True)
    if len(distinct) < 3:
        return False
    steps = np.diff(values)
    if (steps < 0).any():
        restarts = values[1:][steps < 0]
        return bool((restarts == values[0]).all() and np.median(repeats) > len(restarts) * 0.6 + 0.5)
    gaps = np.unique(np.round(np.diff(distinct), 6))
    return bool(values[0] == 0 or len(gaps) <= len(distinct) / 2 or (distinct % 5 == 0).all())


def splits_a_day(days: tuple[str, list[str]], hours: tuple[str, list[str]]) -> bool:
    """Whether two columns, each a heading and its cells, are a date or day and the hour within it."""
    if len(set(zip(days[1], hours[1], strict=True))) == len(set(hours[1])):  # the hours run on through the days
        return False
    clocks = [re.fullmatch(_CLOCK, cell) for cell in set(hours[1])]
    if days[0].lower().startswith("date"):
        return all(clock and int(clock[1]) < 24 for clock in clocks)
    numbers = as_floats([clock[1] for clock in clocks if clock] if all(clocks) else hours[1])
    in_hours = all(clocks) or unit_in_heading(hours[0]) == "h" or hours[0].lower() in ("zt", "ct")
    is_day = unit_in_heading(days[0]) == "d" and as_floats(days[1]) is not None
    return is_day and in_hours and numbers is not None and bool(numbers.max() <= 24)


def read_dates(cells: Sequence[str], date_order: str | None, notes: list[str]) -> tuple[np.ndarray, str] | None:
    """Time since the earliest date or clock time, and its unit; None unless every cell is one."""
    distinct = list(dict.fromkeys(cells))
    clocks = [re.fullmatch(_CLOCK, cell) for cell in distinct]
    if all(clocks):
        seconds = [int(c[1]) * 3600 + int(c[2]) * 60 + float(c[3] or 0) for c in clocks if c]
        notes.append(Note("clock_times", f"Read times such as {quoted(distinct[-1])} as hours and minutes."))
        if (running := _past_midnight(cells, dict(zip(distinct, seconds, strict=True)))) is not None:
            notes.append(Note("midnight", "The clock passes midnight, so later times were put on the next day."))
            return running / SECONDS["h"], "h"
    else:
        readings = {order: _parse_all(distinct, order) for order in ([date_order] if date_order else ["dmy", "mdy"])}
        valid = [dates for dates in readings.values() if dates]
        if not valid:
            return None
        if valid[0] != valid[-1]:
            unclear = next(cell for cell, a, b in zip(distinct, *valid, strict=True) if a != b)
            raise InputError(
                f"The date {quoted(unclear)} could have its day or its month first.",
                Remedy("Read the day first", date_order="dmy"),
                Remedy("Read the month first", date_order="mdy"),
                code="ambiguous_date",
            )
        start = min(valid[0])
        seconds = [(date - start).total_seconds() for date in valid[0]]
        notes.append(Note("dates", f"Times are counted from {start.isoformat(' ').removesuffix(' 00:00:00')}."))
    unit = next((u for u in ("d", "h", "min") if all(s % SECONDS[u] == 0 for s in seconds)), "s")
    value_of = dict(zip(distinct, seconds, strict=True))
    return np.array([value_of[cell] for cell in cells]) / SECONDS[unit], unit


def _past_midnight(cells: Sequence[str], seconds: dict[str, float]) -> np.ndarray | None:
    """Times of day that run on in even steps. Elapsed times would start at their smallest."""
    values = np.array([seconds[cell] for cell in cells], dtype=float)
    steps = np.diff(values) % SECONDS["d"]
    moves = steps[steps > 0]
    if values[0] == values.min() or values.max() >= SECONDS["d"] or not moves.max() <= 2 * moves.min() <= SECONDS["d"]:
        return None
    return values[0] + np.r_[0, np.cumsum(steps)]


def _parse_all(cells: Sequence[str], order: str) -> list[datetime.datetime] | None:
    try:
        return [_parse(cell, order) for cell in cells]
    except (ValueError, OverflowError):
        return None


def _parse(cell: str, order: str) -> datetime.datetime:
    """dateutil alone would take 12 for a date, and swap day and month where they do not fit."""
    if match := _NUMERIC_DATE.fullmatch(cell):
        form = "Ymd" if len(match[1]) == 4 else order.replace("y", "Y" if len(match[4]) == 4 else "y")
        day = datetime.datetime.strptime(" ".join(match.group(1, 3, 4)), "%" + " %".join(form))
        date = parser.parse(match[5], default=day) if match[5] else day
        return date.replace(tzinfo=None) - (date.utcoffset() or datetime.timedelta())
    if _MONTH.search(cell) and len(re.findall(r"\d+", cell)) >= 2:
        return parser.parse(cell, dayfirst=True, ignoretz=True, default=datetime.datetime(2000, 1, 1))
    raise ValueError(cell)

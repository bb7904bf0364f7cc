"""Respell what programs and habits do to sample labels, so that their times can be read plainly."""

import re
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from pwgc_core.tables.design.times import UNIT, as_floats
from pwgc_core.tables.options import quoted

_BEFORE_UNIT = rf"(?=[ _]?(?:{UNIT})(?![a-z]))"
_DAY_AND_HOUR = re.compile(
    r"(?i)(?<![a-z\d])(?:day[ _.]?(\d+)|(\d+) ?d(?:ays?)?|d(\d+)(?=[ _.-]*[zc]t))[ _.,-]*"
    r"(?:[zc]t[ _]?(\d+)|(\d+) ?h(?:ou)?r?s?(?![a-z]))"
)
_DOTTED_NAME = re.compile(rf"(?i)([a-z]\.?\d+)\.(\d+(?:\.\d+)?)(?=\.?(?:{UNIT})(?![a-z]))")


def respelled(labels: list[str], notes: list[str]) -> list[str]:
    """Halves, negative times, times of day, and days with hours, each as one number."""

    def anywhere(pattern: str) -> bool:
        return any(re.search(f"(?i){pattern}", label) for label in labels)

    rules: list[tuple[str, Callable[[re.Match[str]], str]]] = [
        (rf"(?<![\d/])([13])/([24]){_BEFORE_UNIT}", lambda m: f"{int(m[1]) / int(m[2]):g}"),
        (r"(?<![a-z])(?:minus|neg)[ _]?(?=\d)", lambda m: " -"),
        (r"(?<![\d.:])(1[0-2]|0?\d) ?([ap])m(?![a-z])", lambda m: f"{int(m[1]) % 12 + 12 * (m[2] in 'pP')}h"),
    ]
    if not (anywhere(r"\d ?am(?![a-z])") and anywhere(r"\d ?pm(?![a-z])")):  # pM is a dose
        rules.pop()
    if anywhere(rf"(?<!\d)0_(5|25){_BEFORE_UNIT}") and anywhere(rf"(?<!\d_)(?<!\d)\d+{_BEFORE_UNIT}"):
        rules.append((rf"(?<!\d)(\d)_(5|25|75){_BEFORE_UNIT}", lambda m: f"{m[1]}.{m[2]}"))
    if anywhere(r"(?<![\d.,])[1-4] ?h"):  # others are not padded, so the 0 of 05h is no padding
        rules.append((r"(?<![\d.,:])0(5|25)(?= ?h)", lambda m: f"0.{m[1]}"))
    if anywhere(r"^X\d"):  # R writes -30 as X.30
        rules.append((r"^X\.(?=\d)", lambda m: "-"))
    if anywhere(r"\d ?(w|wks?|weeks?|y|yrs?|years?)(?![a-z])") and not anywhere(r"\d ?(h|min)"):
        rules.append((r"(?<=\d) ?([my])(?![a-z])", lambda m: " months" if m[1] in "mM" else " years"))
    if _has_dotted_names(labels):
        rules.append((_DOTTED_NAME.pattern[4:], lambda m: f"{m[1]} {m[2]}"))
    spans = [_DAY_AND_HOUR.search(label) for label in labels]
    days = {m[1] or m[2] or m[3] for m in spans if m}
    if len(days) > 1 and all(m and int(m[4] or m[5]) <= 24 for m in spans):
        rules.append((_DAY_AND_HOUR.pattern[4:], lambda m: f"{24 * int(m[1] or m[2] or m[3]) + int(m[4] or m[5])}h"))
    for pattern, spelling in rules:
        changed = [re.sub(f"(?i){pattern}", spelling, label) for label in labels]
        if example := next(((old, new) for old, new in zip(labels, changed, strict=True) if old != new), None):
            notes.append(f"Read {quoted(example[0])} as {quoted(example[1].strip())}.")
        labels = changed
    return labels


def _has_dotted_names(labels: list[str]) -> bool:
    """R writes "MCF7 4h" as MCF7.4h. Every name then has the same times after its dot, unlike decimals."""
    times = defaultdict(set)
    for label in labels:
        if not (match := _DOTTED_NAME.search(label)):
            return False
        times[match[1]].add(match[2])
    shared = set.intersection(*times.values())
    is_prefix = any(re.match(r"(?i)[xt]\d", name) for name in times) and all(len(time) == 1 for time in shared)
    return len(shared - {"0", "00", "25", "5", "50", "75"}) > 1 and not is_prefix


def without_suffixes(labels: list[str], suffix: str | None, notes: list[str]) -> list[str]:
    """Remove the .1, .2 with which R and pandas tell repeated headings apart."""
    present = set(labels)
    dotted = {m[0]: (m[1], int(m[2])) for label in labels if (m := re.fullmatch(r"(.+)\.([1-9]\d?)", label))}
    dotted = {label: parts for label, parts in dotted.items() if re.search(r"\d", parts[0])}
    unclear = [label for label, (base, _) in dotted.items() if re.search(r"(?<!\d\.)(?<!\d)\d+$", base)]
    repeats = {label for label, (base, _) in dotted.items() if label not in unclear and base in present}
    if unclear:
        taken = set(unclear) if suffix == "repeat" else set() if suffix else _repeats(labels, dotted, unclear)
        repeats |= taken
        if taken:
            example = next(label for label in unclear if label in taken)
            notes.append(
                f"Read {quoted(example)} as a repeated sample of {quoted(dotted[example][0])}, "
                "not as a decimal time (--suffix)."
            )
        elif doubtful := [label for label in unclear if dotted[label][0] in present]:
            notes.append(
                f"Read {quoted(doubtful[0])} as a decimal time, not as a repeated sample of "
                f"{quoted(dotted[doubtful[0]][0])} (--suffix)."
            )
    return [dotted[label][0] if label in repeats else label for label in labels]


def _repeats(labels: list[str], dotted: dict[str, tuple[str, int]], unclear: list[str]) -> set[str]:
    """Suffixes count up from 1, where decimals are halves and quarters or evenly spaced."""
    values = as_floats([m[0] for label in labels if (m := re.search(r"\d+(\.\d+)?$", label))])
    if values is None or len(set(np.round(np.diff(np.unique(values)), 6))) == 1:
        return set()
    suffixes = defaultdict(set)
    for label in unclear:
        suffixes[dotted[label][0]].add(dotted[label][1])
    present = set(labels)
    numbered = len(unclear) == len(labels)  # 0.1, 0.2, 4.1, 4.2: every sample has its replicate's number
    counted = [
        n
        for base, n in map(dotted.__getitem__, unclear)
        if (numbered or base in present) and suffixes[base] >= set(range(1, n + 1))
    ]
    if len(counted) <= len(unclear) / 2:
        return set()
    return {u for u in unclear if dotted[u][1] <= max(counted) and (numbered or dotted[u][0] in present)}

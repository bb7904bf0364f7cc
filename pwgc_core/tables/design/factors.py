"""From what is known of each sample to what is true of each series: its condition, replicate and other factors."""

import re
import string
from collections import defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from pwgc_core.dataset import with_replicates
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.labels.remainders import take_replicate
from pwgc_core.tables.times import as_floats

_DATES = (
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|nov(ember)?"
    r"|dec(ember)?|(mon|tues|wednes|thurs|fri|satur|sun)day|first|second|third|fourth|fifth"
)
_MARK = re.compile(
    rf"(?i)[\W_]*(?:(?<![a-z])(?:rep)?(?P<date>{_DATES})(?:[\W_]+\d+)?|(\d+|(?<![a-z])(?:[a-z]|[ivx]+)))$"
)
_COUNTS = (
    [str(number) for number in range(1000)],
    list(string.ascii_lowercase),
    ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"],
)


def series_factors(
    design: Design, conditions: list[str], replicates: list[str], members: list[list[int]]
) -> dict[str, list[str]]:
    """`Dataset.factors`, for series with these conditions and replicates, which hold the samples `members`."""
    facts = {}
    for name, cells in design.facts.items():
        if all(len({cells[sample] for sample in own}) == 1 for own in members):
            facts[name] = [cells[own[0]] for own in members]
    if not design.has_stated_conditions:
        is_named = any(conditions) or "condition" in map(str.lower, facts)
        if not any(design.replicates):
            conditions = conditions_in(conditions) if len(set(conditions)) > 1 else conditions
        elif design.has_named_series and not is_named and any(found := conditions_in(replicates)):
            conditions = found
            replicates = [take_replicate(name)[0] for name in replicates]
        words = list(zip_longest(*map(str.split, conditions), fillvalue=""))
        words = [column for column in words if len(set(column)) > 1]
        facts |= {f"factor {n}": list(column) for n, column in enumerate(words, 1) if len(words) > 1}
    for values in facts.values():  # series that differ in any factor share no course
        if len(set(zip(conditions, values, strict=True))) > len(set(conditions)):
            conditions = joined(conditions, values)
    if not any(conditions):
        names = {name.lower(): values[0] for name, values in facts.items() if as_floats(values) is None}
        conditions = [names.get("condition") or " ".join(names.values()) or design.shared_name] * len(conditions)
    factors = with_replicates(conditions, replicates)
    for name, values in facts.items():
        if any(values) and values != factors.get(name.lower()):
            factors[f"{name} as given" if name in (*factors, "label") else name] = values
    return factors


def conditions_in(names: Sequence[str]) -> list[str]:
    """The conditions of series or files that have only a name each; all empty if there is one.

    Names that count (wt1, wt2; run A, run B) or give dates (jan, feb) are replicates, whereas swi4 and swi5 are not.
    """
    if not all(name[-1:].isdigit() for name in names):  # a donor or patient may come first
        names = [re.sub(r"^([DP]\d\d?) (.+)", r"\2 \1", name) for name in names]
    stems: dict[str, str] = {}
    marks: dict[str, dict[str, str]] = defaultdict(dict)
    for name in names:
        replicate, rest = take_replicate(name)
        match = _MARK.search(name)
        if replicate or not re.search(r"[^\W\d_]", name):
            stems[name] = " ".join(rest.split()) if replicate else ""
        elif match and (match["date"] or meaning(name[: match.start()]) in ("replicate", "sample")):
            stems[name] = name[: match.start()]
        elif match and meaning(name[: match.start()]) != "condition":
            marks[name[: match.start()]][name] = match[0].strip(" _.-#").lower().lstrip("0") or "0"
    for stem, own in marks.items():
        # One may have been lost.
        if len(own) > 1 and any(set(own.values()) <= set(count[: len(own) + 2]) for count in _COUNTS):
            stems |= dict.fromkeys(own, stem)
    found = [stems.get(name, name) for name in names]
    if len({stem[-2:] for stem in found}) == 1:  # the D of "veh D1" and "LPS D2" is part of the replicate's name
        found = [re.sub(r"[ _][A-Za-z]$", "", stem) for stem in found]
    return found if len(set(found)) > 1 else [""] * len(found)


def joined(first: Sequence[str], second: Sequence[str], glue: str = " ") -> list[str]:
    """Each pair of texts as one."""
    return [glue.join(filter(None, pair)) for pair in zip(first, second, strict=True)]

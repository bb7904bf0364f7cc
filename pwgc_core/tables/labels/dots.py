"""A dot between digits is a decimal point (0.5h), parts two fields (MCF7.24h, T0.2), or marks a repeat (R's X0.1)."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.tables.labels.tokens import FENCE, PREFIX
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import UNIT, could_be_times

_FRACTIONS = {"0", "00", "25", "5", "50", "75"}
_NAME = re.compile(rf"(?i)(?<![a-z])(?!(?:{PREFIX}|[ep]|[eg]d|pnd)\d)[a-z]+\d+$")  # Col0, but not ZT0
_NAME_AND_DOT = re.compile(rf"(?i)(?![xt]\d)[a-z]{FENCE}?\.?\d+\.$")  # before a unit, E2 is a name too
_TIME = re.compile(rf"(?i)(?<!\d)(?:(?P<whole>\d+)\.)?(?P<last>\d+)(?=[ ._]?(?:{UNIT})(?![a-z]))")
_SUFFIX = re.compile(r"(.*\d.*)\.([1-9]\d?)")
_AS_DECIMAL = Remedy("It can be read as a decimal instead", suffix="decimal")


def with_dots_read(labels: list[str], suffix: str | None, notes: list[str]) -> tuple[list[str], InputError | None]:
    """The labels with no dot between digits but decimal points; and the question, if one could be either."""
    parted = labels if suffix == "decimal" else _with_fields_parted(_with_times_parted(labels))
    if changed := [(old, new) for old, new in zip(labels, parted, strict=True) if old != new]:
        text = f"Read {quoted(changed[-1][0])} as {quoted(changed[-1][1])}, not with a decimal point."
        notes.append(Note("suffix", text.replace(FENCE, ""), _AS_DECIMAL))
    return _without_repeat_marks(parted, suffix, notes)


def _with_times_parted(labels: list[str]) -> list[str]:
    """R writes "MCF7 4h" as MCF7.4h, and "1 1.5h" as 1.1.5h. The other labels show where the time begins."""
    found = [matches[-1] for label in labels if (matches := list(_TIME.finditer(label)))]
    if len(found) < len(labels):
        return labels
    fractions, times = defaultdict(set), defaultdict(set)
    for match in found:
        name = _NAME_AND_DOT.search(match.string[: match.start("last")])
        times[name and name[0]].add(match["last"])
        if match["whole"]:
            fractions[_lead(match, "whole")].add(match["last"])
    # A time begins where some labels have a whole number, and others halves or quarters, or a name before it.
    leads = {lead for lead in fractions if fractions[lead] <= _FRACTIONS or re.search(r"[A-Za-z]#\.$", lead)}
    leads &= {_lead(match, "last") for match in found}
    # Unlike decimals, every name has the same numbers after its dot.
    are_names = any(times) and len(set.intersection(*times.values()) - _FRACTIONS) > 1
    parted = []
    for label, match in zip(labels, found, strict=True):
        part = "whole" if match["whole"] and _lead(match, "whole") in leads else "last"
        start = match.start(part) if are_names or _lead(match, part) in leads else 0
        parted.append(re.sub(r"(?<=\d)\.$", "_", label[:start]) + label[start:])
    return parted


def _lead(match: re.Match[str], part: str) -> str:
    """What stands before a part of a label's time, with its numbers blanked."""
    return re.sub(r"\d+", "#", match.string[: match.start(part)])


def _with_fields_parted(labels: list[str]) -> list[str]:
    are_alike = len({label.count(".") for label in labels}) == 1
    fields = [label.rsplit(".", -1 if are_alike else 1) for label in labels]
    if len(set(map(len, fields))) != 1:
        return labels
    parted = [own[0] for own in fields]
    for at in range(1, len(fields[0])):
        glue = _glue([own[at - 1] for own in fields], [".".join(own[at:]) for own in fields])
        parted = [f"{start}{glue}{own[at]}" for start, own in zip(parted, fields, strict=True)]
    return parted


def _glue(before: Sequence[str], after: Sequence[str]) -> str:
    """Fields are crossed: each number after the dot follows everything that stands before it. Decimals seldom do."""
    wholes = [re.sub(r".*\D", "", field) for field in before]
    fractions = [re.sub(r"\D.*", "", field) for field in after]
    starts, ends, pairs = set(wholes), set(fractions), set(zip(wholes, fractions, strict=True))
    are_names = all(map(_NAME.search, before))
    if "" in ends or ends <= _FRACTIONS or len(ends) < 2:
        return "."
    if len(pairs) < 0.8 * len(starts) * len(ends):  # but S1.0h, S2.4h, S3.8h only number the samples
        are_times = could_be_times(fractions) and ("0" in ends or len(ends) < len(after))
        return "_" if are_names and are_times and len(starts) == len(before) else "."
    if len(starts) == 1 or "" in starts:
        return "_" if any(starts) and ("" in starts or are_names) else "."
    steps = np.diff(sorted(float(f"{whole}.{fraction}") for whole, fraction in pairs))
    has_units = all(re.match(rf"(?i)\d+(\.\d+)? ?({UNIT})(?![a-z])", field) for field in after)
    if ends == {str(n + 1) for n in range(len(ends))} and len(ends) < 9 and not has_units:  # T0.1, T0.2, T20.1
        return " rep"
    return "." if "0" in starts or steps.max() < 1.2 * steps.min() else "_"  # as decimals, they run like times


def _without_repeat_marks(
    labels: list[str], suffix: str | None, notes: list[str]
) -> tuple[list[str], InputError | None]:
    """R and pandas leave the first of equal headings bare, and add .1, .2 to the others."""
    present = set(labels)
    dotted = {label: (m[1], int(m[2])) for label in labels if (m := _SUFFIX.fullmatch(label))}
    unclear = [label for label, (base, _) in dotted.items() if re.search(r"(?<![\d.])\d+$|(?<=\D\.)\d+$", base)]
    marked = {label: number for label, (base, number) in dotted.items() if base in present}
    counts = [n for label, n in marked.items() if present >= {f"{dotted[label][0]}.{k}" for k in range(1, n)}]
    ends = {float(match[0]) for label in labels if (match := re.search(r"\d+(\.\d+)?$", label))}
    most = 0 if len(set(np.diff(sorted(ends)).round(6))) == 1 else max(counts, default=0)  # even steps are decimals
    counted = {label for label, number in marked.items() if number <= most or label not in unclear}
    repeats = {"repeat": counted | set(unclear), "decimal": counted - set(unclear)}.get(suffix or "", counted)
    question = None
    if taken := [label for label in unclear if label in repeats]:
        example, base = quoted(taken[0]), quoted(dotted[taken[0]][0])
        notes.append(
            Note("suffix", f"Read {example} as a repeated sample of {base}, not as a decimal time.", _AS_DECIMAL)
        )
        is_lone = len({dotted[label][0] for label in repeats}) == 1 and not taken[0].startswith("X")  # R's own
        if not suffix and (is_lone or any(str(dotted[label][1]) not in _FRACTIONS for label in set(unclear) - repeats)):
            question = InputError(
                f"{example} could be a decimal time, or a second sample at {base}.",
                Remedy(f"Read {example} as a decimal time", suffix="decimal"),
                Remedy(f"Read {example} as a repeat of {base}", suffix="repeat"),
                code="ambiguous_suffix",
            )
    return [dotted[label][0] if label in repeats else label for label in labels], question

"""Developmental stages as times: E12.5 to P14 and Adult, or zygote to blastocyst."""

import math
import re

from pwgc_core.notes import Note
from pwgc_core.tables.labels.tokens import FENCE
from pwgc_core.tables.options import quoted, warning
from pwgc_core.tables.remedies import SHEET

_END = r"(?![\da-z])"
_HALF = r"(?:[.,p](?:0|5|25|75)(?!\d))?"
_EMBRYONIC = re.compile(
    rf"(?i)(?<![a-z\d])(?:(?:embryo(?:nic)?|gestation(?:al)?)[ _]?day|[eg]d|e)[ _.-]?(\d{{1,3}}{_HALF})(?!\d)"
    rf"|(?<![a-z\d.])(\d{{1,3}}{_HALF})[ _]?dpc{_END}"
)
_HALF_DAY = re.compile(r"(?i)(?<![a-z\d])(e(?:1\d|[6-9]))[_-]?5(?![\d.])")  # E12_5 and E125, if all are so
_POSTNATAL = re.compile(
    rf"(?i)(?<![a-z\d])(?:(?:post[ _-]?natal[ _]?day|pnd|p[nd]?)[ _.-]?(\d{{1,3}}{_HALF})(?!\d)"
    rf"|(\d{{1,3}})[ _]?d(?:pp|pb|pn){_END}|(?:new[ _-]?born|birth|(?-i:NB)|neonat(?:e|al)){_END})"
)
_WEEKS_BEFORE_BIRTH = re.compile(
    rf"(?i)(?<![a-z\d])(?:(?:pcw|wpc|gw)[ _.-]?(\d\d?)(?!\d)|(\d\d?)[ _]?(?:pcw|wpc|gw){_END})"
)
_AGE = re.compile(
    rf"(?i)(?<![a-z\d.])(?:(\d+(?:\.\d+)?)[ _-]?(w(?:ee)?ks?|w|mo(?:nth)?s?|(?-i:m)|y(?:ea)?rs?|y){_END}"
    r"|(week|wk|month)[ _]?(\d+))"
)
_ADULT = re.compile(r"(?i)(?<![a-z])adults?(?![a-z])")
_DAYS = {"w": 7, "m": 30, "y": 365}
_MOUSE_BIRTH, _HUMAN_BIRTH, _MOUSE_ADULT = 19, 266, 56  # in days: after conception, twice, and after birth
_NAMED = (  # in order of development
    *("gv(?: oocyte)?", "(?:mii[ _]?)?oocyte|mii|egg", "zygote|1[ _-]?cell"),
    *(f"(?:{n}|{word})[ _-]?cells?" for n, word in ((2, "two"), (4, "four"), (8, "eight"), (16, "sixteen"))),
    *("32[ _-]?cells?", "morula", *(f"{n}[ _-]?cells?" for n in (64, 128, 256, 512, "1k"))),
    *("blast(?:ocyst|ula)", "oblong", "sphere", "dome", "shield", "gastrula", "bud", "neurula", "tail[ _-]?bud"),
    *("embryo", "l1", "l2", "l3", "l4", "larvae?", "pre[ _-]?pupae?|wpp", "pupae?", "young[ _]?adult|ya", "adult"),
)
_NAMED_STAGE = re.compile(rf"(?i)(?<![a-z\d])(?:{'|'.join(f'({each})' for each in _NAMED)}){_END}")


def as_ages(given: list[str], notes: list[str]) -> list[str]:
    """Stages before and after birth, or with an adult, respelt as days on one scale."""
    embryos = list(filter(_EMBRYONIC.search, given))
    labels = [_HALF_DAY.sub(r"\1.5", label) for label in given] if all(map(_HALF_DAY.search, embryos)) else given
    before = list(map(_embryonic_day, labels))
    after = [_age(label) if day is None else None for label, day in zip(labels, before, strict=True)]
    is_dated = [day is not None or age is not None for day, age in zip(before, after, strict=True)]
    adults = [not dated and bool(_ADULT.search(label)) for label, dated in zip(labels, is_dated, strict=True)]
    days, ages = ({value for value in values if value is not None} for values in (before, after))
    pups = {age for label, age in zip(labels, after, strict=True) if age is not None and _POSTNATAL.search(label)}
    if days:
        # E1, E2, E3 beside P1, P2, P3 are two groups.
        is_ladder = bool(ages or any(adults)) and max(days) > 6 and 2 * len(days & pups) <= len(days)
    else:
        is_ladder = len(pups) > 1 and (any(adults) or len(ages) > len(pups))
    if not is_ladder or sum(is_dated) + sum(adults) < 0.7 * len(labels) or len(days) + len(ages) + any(adults) < 3:
        return given
    is_human = any(map(_WEEKS_BEFORE_BIRTH.search, labels))
    birth = max(_HUMAN_BIRTH if is_human else _MOUSE_BIRTH, math.floor(max(days)) + 1) if days else 0
    adult = max(20 * 365 if is_human else _MOUSE_ADULT, 2 * max(ages, default=0))
    if days:
        notes.append(Note("stages", f"Read the stages as days since conception, with birth on day {birth}.", SHEET))
    if any(adults):
        example = quoted(labels[adults.index(True)])
        notes.append(
            warning("stages", f"{example} gives no age, so it was put last, {adult:g} days after birth: check that.")
        )
    respelt = []
    patterns = (_EMBRYONIC, _WEEKS_BEFORE_BIRTH, _POSTNATAL, _AGE, _ADULT)
    for label, day, age in zip(labels, before, after, strict=True):
        label = label if age is None else _ADULT.sub(" ", label)
        match = next(filter(None, (pattern.search(label) for pattern in patterns)), None)
        day = birth + (adult if age is None else age) if day is None else day
        respelt.append(f"{label[: match.start()]}{FENCE}{day:g}days{FENCE}{label[match.end() :]}" if match else label)
    return respelt


def as_steps(labels: list[str], notes: list[str]) -> list[str]:
    """Named stages, such as zygote, 2-cell and morula, respelt as steps in their order."""
    matches = [max(_NAMED_STAGE.finditer(label), key=_is_specific, default=None) for label in labels]
    found = dict(sorted((match.lastindex or 0, match[0]) for match in matches if match))
    has_word = any(not re.fullmatch(r"(?i)l\d", name) for name in found.values())  # L1 to L4 could be lanes
    if len(found) < 3 or not has_word or sum(map(bool, matches)) < 0.8 * len(labels):
        return labels
    step = {rank: number for number, rank in enumerate(found)}
    notes.append(
        warning("stages", f"Read the stages as equal steps in the order {', '.join(found.values())}: check that order.")
    )
    return [
        f"{label[: m.start()]}{FENCE}time{step[m.lastindex or 0]}{FENCE}{label[m.end() :]}" if m else label
        for label, m in zip(labels, matches, strict=True)
    ]


def _is_specific(match: re.Match[str]) -> bool:
    return not match[0].lower().startswith(("embryo", "larva"))


def _number(match: re.Match[str]) -> float:
    return float(re.sub("[,pP]", ".", match[1] or match[2] or "0"))


def _embryonic_day(label: str) -> float | None:
    if match := _EMBRYONIC.search(label):
        return _number(match)
    return 7 * _number(match) if (match := _WEEKS_BEFORE_BIRTH.search(label)) else None


def _age(label: str) -> float | None:
    """Days after birth."""
    if match := _POSTNATAL.search(label):
        return _number(match)
    if match := _AGE.search(label):
        return float(match[1] or match[4]) * _DAYS[(match[2] or match[3])[0].lower()]
    return None

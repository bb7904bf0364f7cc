"""The numbers in a label that could be its time, and what marks each as one."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Remedy
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import SECONDS, UNIT, unit_of

UNMARKED, LETTER, WORD = 1, 2, 3  # how strongly a number is marked as a time: alpha7, D7, day7
FENCE = "¦"  # put round a part of a label that must not be read together with its neighbours

_NUMBER = r"\d{1,9}(?:[.,p]\d+)?"
_SIGN = r"(?:(?:^|(?<=[\s_=:(-]))-|−)?"
_PREFIXES = {
    "": r"time[ _.]?(?:point|interval)?|tp|t|^x(?![ _])|^e(?=\d+\.5)",
    "h": r"zt|ct|dd|ll|hours?|hrs?|hp[if]|h",
    "d": r"days?|dpi|div|d",
    "weeks": r"weeks?|wk|w",
    "min": r"minutes?|min",
    "months": r"months?",
}
PREFIX = "|".join(_PREFIXES.values())
_WITH_UNIT = re.compile(
    rf"(?i)(?:(?<![a-z])(?:{_PREFIXES['']})[ _.=:]*)?(?<!\d)(?P<value>{_SIGN}{_NUMBER})"
    r"(?![ _.-](?:d|day|week)−?\d|[_.-](?:day|week) −?\d)"  # in H9_d2 and 1_Day 2, the unit belongs to the 2
    rf"(?P<gap>[ _.-]?)(?P<unit>{UNIT})"
    r"(?:(?<=h)(?P<minutes>[0-5]\d)(?!\d)(?:min|m)?|(?<=[hrs])[ _]?(?P<more>\d+) ?min)?"
    r"(?:(?![a-z])|(?-i:(?<=[a-z])(?=[A-FM](?![a-z]))))"  # no letter follows but a replicate's or the sex: 2hB
)
_WITH_PREFIX = re.compile(rf"(?i)(?<![a-z])(?P<prefix>{PREFIX})(?:[ _.=:]*\+?|-)(?P<value>−?{_NUMBER})(?!\d)")
_ALONE = re.compile(rf"(?i)^\s*(?P<value>[-−+]?{_NUMBER}(?:e[-+]?\d\d?)?)\s*$")
# Words before and after a number that is no time.
_IDENTIFIER = re.compile(
    r"(?i)(tag|lane|lib|library|barcode|bc|cell|well|plate|patient|chip|id|index|gsm|[sed]r[rxs]|dose|moi|conc"
    r"|gene)[ _.-]*$"
)
_AMOUNT = re.compile(
    r"[ _]?([numµμp]M|[nuµμp]m(ol)?|mmol|[numµμp]g|[uµμm]l|I?U|ppm|°C|c?Gy|%|(?i:moi|pfu|cfu))(?![a-z])| ?\(?[-+]/-"
)


class Token(NamedTuple):
    """A number and its place in the label. `mark` is what stands round it, such as ``"ZT#"`` or ``"#h"``."""

    value: float
    unit: str
    start: int
    end: int
    mark: str = "#"
    strength: int = UNMARKED


Slot = list[Token | None]  # one token, or none, of each label


def marked_numbers(label: str) -> list[Token]:
    """Numbers that a unit or a prefix marks as times, or that stand alone. Those with a unit come first."""
    if match := _ALONE.match(label):
        return [Token(_value(match["value"]), "", *match.span(), "#", WORD)]
    found = [token for match in _WITH_UNIT.finditer(label) if (token := _with_unit(match))]
    for match in _WITH_PREFIX.finditer(label):
        prefix = match["prefix"]
        unit = next((u for u, words in _PREFIXES.items() if re.fullmatch(words, prefix.lower())), "")
        token = Token(_value(match["value"]), unit, *match.span(), f"{prefix}#", LETTER if len(prefix) == 1 else WORD)
        same = next((other for other in found if other.start <= match.start("value") < other.end), None)
        if token.strength == LETTER and label[: token.start][-1:].isdigit() and label[token.start + 1] in " _.-":
            continue  # the end of a name, as in T47D_1
        holders = [t for t in found if t.start < token.start < t.end and not label[: t.start][-1:].isalpha()]
        if holders and not same and label[token.start - 1].isdigit():
            continue  # the unit of the number before it, as in 2hr_3
        is_firm = token.strength == WORD or match.end("prefix") == match.start("value")
        if same and unit and is_firm and same.strength == LETTER and same.unit != unit:  # in ZT4_M, the M is no unit
            found.remove(same)
        elif same or _AMOUNT.match(label, token.end):
            continue
        found.append(token)
    return found


def _with_unit(match: re.Match[str]) -> Token | None:
    is_name = re.fullmatch(r"[A-Z]+\d+[WMSD]", match.string[max(0, match.start() - 1) : match.end()])  # YAL002W
    if (is_name and match[0][0] != "T") or _AMOUNT.match(match.string, match.end("value")):
        return None
    spelt = match["unit"]
    value, unit = _value(match["value"]), unit_of(spelt)
    if minutes := match["minutes"] or match["more"]:
        value, unit = value * SECONDS[unit] / 60 + int(minutes), "min"
    is_weak = len(spelt) == 1 and (spelt.isupper() or match["gap"].strip())
    return Token(value, unit, *match.span(), f"#{spelt}", LETTER if is_weak else WORD)


def all_numbers(label: str) -> list[Token]:
    """Every number, whatever stands round it."""
    numbers = re.finditer(r"(?:(?:^|(?<=[\s_]))-|−)?\d{1,15}(\.\d+)?", label)
    return [Token(_value(match[0]), "", *match.span()) for match in numbers]


def could_be_a_time(label: str, token: Token) -> bool:
    """Whether an unmarked number is neither an identifier nor an amount."""
    return token.value < 10_000 and not _IDENTIFIER.search(label[: token.start]) and not _AMOUNT.match(label, token.end)


def matching(pattern: str, labels: Sequence[str]) -> Slot:
    """The number that stands where `pattern`, such as ``"stage#"``, has its #."""
    before, _, after = map(re.escape, pattern.partition("#"))
    search = re.compile(rf"(?i){before}[ _.]?(?<!\d)({_SIGN}{_NUMBER})(?!\d)[ _.]?{after}").search
    unit = unit_of(pattern.replace("#", "").strip())
    return [m and Token(_value(m[1]), unit, *m.span(), pattern, WORD) for m in map(search, labels)]


def without(label: str, token: Token) -> str:
    """The rest of the label."""
    return f"{label[: token.start].removesuffix('-')} {label[token.end :]}".replace(FENCE, "")


def in_one_unit(slot: Slot, labels: Sequence[str], bare_unit: str | None) -> tuple[np.ndarray, str]:
    """The times in the smallest unit that occurs. Numbers without a unit are in `bare_unit`."""
    slot = [token and token._replace(unit=token.unit or bare_unit or "") for token in slot]
    units = sorted({token.unit for token in slot if token and token.unit}, key=SECONDS.__getitem__)
    bare = {token.value: label for label, token in zip(labels, slot, strict=True) if token and not token.unit}
    if units and (last := max(bare, key=abs, default=0)):
        # 15, 30, 45min and 1, 2, 4h lead up to their unit. 15, 30, 1h does not.
        marked = {token.value: label for label, token in zip(labels, slot, strict=True) if token and token.unit}
        leads_up = (
            len(units) == 1 and last < min(marked) and labels.index(bare[last]) < labels.index(marked[max(marked)])
        )
        if not (leads_up and (units[0] in ("s", "min") or last < 10)):
            order = list(SECONDS)
            near = units if len(units) > 1 else order[max(order.index(units[0]) - 1, 0) : order.index(units[0]) + 2]
            raise InputError(
                f"The time {quoted(bare[last])} has no unit, while others are in {' and '.join(units)}.",
                *(Remedy(f"Read {quoted(bare[last])} as {last:g} {unit}", time_unit=unit) for unit in near),
                code="ambiguous_unit",
            )
    scale = {unit: SECONDS[unit] / SECONDS[units[0]] for unit in units}
    times = [round(token.value * scale.get(token.unit, 1), 9) + 0.0 if token else np.nan for token in slot]
    is_unknown = not units or {token.mark for token in slot if token and token.unit} == {"#M"}  # minutes or months
    return np.array(times), "" if is_unknown else units[0]


def _value(text: str) -> float:
    return float(text.lower().replace(",", ".").replace("p", ".").replace("−", "-"))

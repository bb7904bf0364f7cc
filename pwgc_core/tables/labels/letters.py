"""Tell a letter that is a unit (4h, D4) from one that names a group (4_M beside 4_F, D4 beside C4)."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from pwgc_core.tables.labels.tokens import FENCE
from pwgc_core.tables.options import warning

_Key = tuple[str, str]  # how a letter is written (its gap, and $ at the label's end), and the letter

# Each with the letters that could mark a time there.
_AFTER = re.compile(r"(?P<number>\d+)(?P<gap>[ _.-]?)(?P<letter>[A-Za-z])(?![A-Za-z])"), "smhdwy"
_BEFORE = re.compile(r"(?<![A-Za-z\d])(?P<letter>[A-Za-z])(?P<gap>[ _.-]?)(?P<number>\d+)"), "thdw"


def without_false_units(labels: list[str], notes: list[str]) -> list[str]:
    """The labels, with each letter that only looks like a unit fenced off from the numbers beside it."""
    for pattern, units in (_AFTER, _BEFORE):
        if false := _group_letters(labels, pattern, units, notes):
            labels = [pattern.sub(partial(_fenced, false), label) for label in labels]
    return labels


def _key(match: re.Match[str]) -> _Key:
    return match["gap"] + "$" * (match.end() == len(match.string)), match["letter"]


def _fenced(false: set[_Key], match: re.Match[str]) -> str:
    return match[0].replace(match["letter"], f"{FENCE}{match['letter']}{FENCE}") if _key(match) in false else match[0]


def _group_letters(labels: Sequence[str], pattern: re.Pattern[str], units: str, notes: list[str]) -> set[_Key]:
    """A letter names a group if other letters, written the same way, take its place in other labels."""
    holders, frames, numbers = defaultdict(set), defaultdict(set), defaultdict(set)
    for label in dict.fromkeys(labels):
        for match in pattern.finditer(label):
            holders[_key(match)].add(label)
            frames[_key(match)].add((label[: match.start("letter")], label[match.end("letter") :]))
            numbers[_key(match)].add(int(match["number"]))
    false = set()
    for key, own in numbers.items():
        place, letter = key
        gap = place.removesuffix("$")
        if letter.lower() not in units:
            continue
        peers = [
            other
            for other in numbers
            if other[0] == place
            and other[1].isupper() == letter.isupper()
            and other != key
            and (holders[other].isdisjoint(holders[key]) or not frames[other].isdisjoint(frames[key]))
        ]
        plain = [other for other in peers if other[1].lower() not in units]
        shared = own & set().union(*(numbers[other] for other in plain))
        is_outnumbered = len(plain) > 2 and len(holders[key]) <= 2 * max(len(holders[other]) for other in plain)
        if 2 * len(shared) > len(own) or is_outnumbered:
            false.add(key)
        elif any(_are_crossed(own, numbers[other], letter, gap) for other in peers):
            false.add(key)
            notes.append(warning("letters_as_groups", f"“{letter}” was read as a group, and not as a unit: check it."))
    return false


def _are_crossed(first: set[int], second: set[int], letter: str, gap: str) -> bool:
    """Whether two letters that could both be units have the same times. 1h, 2h, 4h, 1d, 2d, 4d is one course."""
    shared = first & second
    if first == second and (gap.strip() or (letter.isupper() and (gap or len(first) > 1))):
        return True
    if gap.strip() and letter.isupper() and len(shared) >= 0.6 * len(first | second):  # with a sample lost
        return True
    is_set_off = letter.isupper() or bool(gap.strip())
    return len(shared) >= max(3, 0.6 * len(first | second)) and (0 in shared or (is_set_off and len(shared) > 3))

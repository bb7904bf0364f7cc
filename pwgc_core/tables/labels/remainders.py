"""What a label says besides its time: the replicate and the condition."""

import math
import re
from collections import Counter, defaultdict

import numpy as np

from pwgc_core.tables.assignment import FEWEST_TIMES, Design
from pwgc_core.tables.headings import is_measure, meaning
from pwgc_core.tables.labels.tokens import marked_numbers

_REPLICATE = re.compile(
    r"(?i)-?(?:(?:bio(?:logical)?[ _.-]*)?rep(?:licate|lica|eat|l)?[ _.#-]*(\d+|[a-z](?![a-z]))"
    r"|(?<![a-z])(?:b?r|mouse|donor|patient|subject|animal|exp|experiment)[ _.#-]*(\d{1,3})(?![\da-z]))-?"
)
_TECHNICAL = re.compile(
    r"(?i)[ _.,-]*(?<![a-z])(?:tech(?:nical)?[ _.-]*(?:rep(?:licate|l)?)?|lane)[ _.#-]*(?:\d+|[a-z](?![a-z]))"
    r"|[ _.-]L0(?:0\d(?!\d)|\d(?=\D*$))"  # Illumina's lane
)
_RERUN = re.compile(r"(?i)[ _.,-]*(?<![a-z])(?:tr|run|seq|flow.?cell|inj(?:ection)?)[ _.-]?\d(?![\da-z])")
_BARE_REPLICATE = re.compile(r"(?i)\d[a-z]+[ _.-]\d$")  # 2h_1
_NESTED = re.compile(r"(.*\d.*(?i:rep)[ _.]?\d+)(?:([a-d])|[ _-][LT]?([1-8]))")  # 2h_rep1a, 2h_rep1_T2
_ACCESSION = re.compile(r"\d{4}")
_LETTERED = re.compile(r"(?<![A-Za-z])[LRS]¦?[ _.-]?\d")
_WORD = re.compile(r"[^\W_]+(?:\.\d+)?(?:[+]|-(?![^\W_]))?|(?<![\w-])[+]")


def take_replicate(label: str) -> tuple[str, str]:
    """The replicate that a label names, and the rest of the label."""
    matches = list(_REPLICATE.finditer(label))
    names = [(match[1] or match[2]).upper().lstrip("0") or "0" for match in matches]
    return ".".join(names), _REPLICATE.sub(" ", label).strip(" _.") if matches else label


def replicate_in(label: str) -> str:
    """The replicate that a label names, if any."""
    return take_replicate(label)[0]


def take_technical(label: str) -> tuple[str, str]:
    """The lane or other technical replicate that a label names, and the label without it."""
    match = _TECHNICAL.search(label) or _RERUN.search(label)
    # A run is technical only within a replicate: rep1_run2, but not run2_rep1.
    before = label[: match.start()] if match else ""
    if not match or (match.re is _RERUN and not (_REPLICATE.search(before) or _BARE_REPLICATE.search(before))):
        return "", label
    further, rest = take_technical(before + label[match.end() :])
    return match[0].strip(" _.,-") + further, rest


def take_replicates(labels: list[str]) -> list[tuple[str, str]]:
    """As `take_replicate`, except that R1 beside S1 or L1 is a group, and that rep1_1 and rep1_2 are no conditions."""
    nested = [match for label in labels if (match := _NESTED.fullmatch(label)) and marked_numbers(match[1])]
    marks = [f"{replicate_in(match[1])}.{match[2] or match[3]}" for match in nested]
    if len(marks) == len(labels) >= FEWEST_TIMES * len(set(marks)) and len({mark[-1] for mark in marks}) > 1:
        return [(mark, take_replicate(match[1])[1]) for mark, match in zip(marks, nested, strict=True)]
    taken = [take_replicate(label) for label in labels]
    others = [label for label, (replicate, _) in zip(labels, taken, strict=True) if not replicate]
    if len(others) > 0.3 * len(labels) and all(map(_LETTERED.search, others)):
        return [("", label) if _LETTERED.search(label) else own for label, own in zip(labels, taken, strict=True)]
    return taken


def read_remainders(design: Design, remainders: list[str], *, is_marked: bool) -> None:
    """What is left of each label is its condition, perhaps with a replicate's letter or number."""
    timed = np.flatnonzero(~np.isnan(design.times)).tolist()
    words = [_WORD.findall(remainders[index]) for index in timed]
    if is_marked:
        words = _without_identifiers(words, design.times[timed].tolist())
    elif all(any(map(_ACCESSION.search, own)) for own in words):
        uses = Counter(word for own in words for word in own)
        words = [[word for word in own if not _ACCESSION.search(word) or uses[word] > 2] for own in words]
    if not any(design.replicates) and (at := _replicate_position(words)) is not None:
        for index, own in zip(timed, words, strict=True):
            design.replicates[index] = own.pop(at).upper()
    places = [(design.times[index], design.replicates[index]) for index in timed]
    whole = _in_one_case([" ".join(own) for own in words], places)
    shared = set.intersection(*(set(each.casefold().split()) for each in whole))
    short = {each: " ".join(word for word in each.split() if word.casefold() not in shared) for each in whole}
    telling = [word for word in whole[0].split() if word.casefold() in shared and len(word) > 1]
    design.shared_name = " ".join(word for word in telling if not (meaning(word) or is_measure(word)))
    are_distinct = len(set(short.values())) == len(short)
    for index, condition in zip(timed, whole, strict=True):
        design.conditions[index] = short[condition] if are_distinct else condition


def _without_identifiers(words: list[list[str]], times: list[float]) -> list[list[str]]:
    """A word that occurs at a single time names the sample (GSM123, S7), unless few have one (untreated_0h)."""
    seen = defaultdict(set)
    for own, time in zip(words, times, strict=True):
        for word in own:
            seen[word.casefold()].add(time)
    lone = {word for word, own in seen.items() if len(own) == 1}
    is_usual = np.mean([any(w.isalpha() and w.casefold() in lone for w in own) for own in words]) > 0.6
    stems = _group_stems([[w for w in own if w.casefold() in lone] for own in words], times)
    names = {w for own in words for w in own if w.casefold() in lone and (is_usual or not w.isalpha())}
    words = [[_stem(w) if w in names else w for w in own if w not in names or _stem(w) in stems] for own in words]
    uses = Counter(word for own in words for word in set(own))
    if sum(map(str.isdigit, uses)) > len(words) / 2:
        return [[word for word in own if not word.isdigit()] for own in words]
    return words


def _stem(word: str) -> str:
    return word.strip("0123456789")


def _group_stems(identifiers: list[list[str]], times: list[float]) -> list[str]:
    """Animals WT17 and KO23, or M4 and F9, carry their group in their names. Wells A3 and B7 do not."""
    seen = defaultdict(set)
    for own, time in zip(identifiers, times, strict=True):
        for word in own:
            seen[_stem(word)].add(time)
    stems = [stem for stem, own in seen.items() if stem.isalpha() and len(own) > 0.6 * len(set(times))]
    are_groups = all(len(stem) > 1 for stem in stems) or {stem.upper() for stem in stems} == {"M", "F"}
    return stems if are_groups else []


def _replicate_position(words: list[list[str]]) -> int | None:
    """Where every label has a small number or an early letter: at its end, or counting from one elsewhere."""
    for at in (-1, -2, 0, 1):
        marks = {own[at].upper() if -len(own) <= at < len(own) else "" for own in words}
        counts = marks in ({str(n + 1) for n in range(len(marks))}, {chr(ord("A") + n) for n in range(len(marks))})
        is_last = at == -1 and all(re.fullmatch(r"[A-H]|\d{1,2}", mark) for mark in marks)
        # Animals have any numbers, whereas doses have a common step.
        are_animals = is_last and all(map(str.isdigit, marks)) and math.gcd(*map(int, marks)) == 1
        if len(marks) > 1 and (counts or are_animals or (is_last and marks & {"A", "B"})):
            return at
    return None


def _in_one_case(conditions: list[str], places: list[tuple[float, str]]) -> list[str]:
    """WT and wt are one condition, unless they mostly fill the same places, as genotypes Aa and aa do."""
    filled = defaultdict(set)
    for condition, place in zip(conditions, places, strict=True):
        filled[condition].add(place)
    first: dict[str, str] = {}
    spelling = {}
    for condition, own in filled.items():
        other = first.setdefault(condition.casefold(), condition)
        spelling[condition] = condition if len(own & filled[other]) > max(2, len(own) / 2) else other
    return [spelling[condition] for condition in conditions]

"""Find time, replicate and condition in sample labels such as ``wt_30min_rep2``.

A label alone is ambiguous (``T47D_6h``), so the labels are read together: of the numbers that could be
the time, the one that most labels have and that varies most is taken.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.design.spellings import respelled, without_suffixes
from pwgc_core.tables.design.times import SECONDS, UNIT, as_floats, could_be_times, read_dates, unit_of
from pwgc_core.tables.headings import template
from pwgc_core.tables.options import Options, quoted

_NUMBER = r"\d{1,9}(?:[.,p]\d+)?"
_SIGN = r"(?:(?:^|(?<=[\s_=:(])|(?<=^t))[-−])?"
_PREFIXES = {
    "": r"time[ _.]?(?:point|interval)?|tp|t|^x|^e(?=\d+\.5)",
    "h": r"zt|ct|dd|ll|hours?|hrs?|hp[if]|h",
    "d": r"days?|dpi|div|d",
    "weeks": r"weeks?|wk|w",
    "min": r"minutes?|min",
    "months": r"months?",
}
_FILE_ENDING = re.compile(
    r"(?i)(\.(bam|sam|cram|cel|fastq|fq|txt|tsv|csv|tab|counts?|sf|gpr|raw|gz|(genes|isoforms)\.results))+$"
)
_MACHINE_ENDING = re.compile(
    r"\.\.\.\d+$|_S\d+(_L\d{3})?_R[12]_001.*|_?(Aligned\.|ReadsPerGene).*"
)  # readr, Illumina, STAR
_REPLICATE = re.compile(
    r"(?i)(?:(?:bio(?:logical)?|tech(?:nical)?)[ _.-]*)?rep(?:licate|lica|eat|l)?[ _.#-]*(\d+|[a-z](?![a-z]))"
    r"|(?<![a-z])(?:b?r|mouse|donor|patient|subject|animal|exp|experiment)[ _.#-]*(\d{1,3})(?![\da-z])"
)
# Words before and after a number that is no time.
_IDENTIFIER = re.compile(
    r"(?i)(tag|lane|lib|library|barcode|bc|cell|well|plate|patient|chip|id|index|gsm|[sed]r[rxs]|dose|moi|conc)[ _.-]*$"
)
_AMOUNT = re.compile(r"[ _]?([numµμp]M|[numµμ]g|°C|Gy|%)(?![a-z])")
_START = re.compile(
    r"(?i)(?<![a-z])(base ?line|pre|before|un(treated|stim(ulated)?|infected|induced)|control|ctrl"
    r"|mock|naive|resting|basal|initial)(?![a-z])"
)
_LIKE_A_GENE = re.compile(r"(?i)(g|gene|v|var|variable|x|y|node|probe|protein|p|tf|feature|f)[ _.-]?#")
_GLANCE = 2000  # labels enough to tell genes from times


@dataclass
class Design:
    """Where each sample belongs. A sample with NaN for its time is left out."""

    times: np.ndarray
    unit: str
    replicates: list[str]
    conditions: list[str]
    explicit: bool = True  # False if nothing marks the numbers as times
    replicate_word: str = "rep"

    def spread(self, places: list[int], size: int) -> "Design":
        """The same design among `size` samples, of which only those at `places` have a time."""
        times, replicates, conditions = np.full(size, np.nan), [""] * size, [""] * size
        times[places] = self.times
        for place, replicate, condition in zip(places, self.replicates, self.conditions, strict=True):
            replicates[place], conditions[place] = replicate, condition
        return replace(self, times=times, replicates=replicates, conditions=conditions)


class _Found(NamedTuple):
    value: float
    unit: str
    start: int
    end: int


def file_stems(labels: Sequence[str]) -> list[str]:
    """Labels that are files' paths, without endings, and without folders unless those tell them apart."""
    stems = [_FILE_ENDING.sub("", label) for label in labels]
    paths = [re.split(r"[/\\]", stem) if stem != label else [stem] for stem, label in zip(stems, labels, strict=True)]
    for path in paths:
        path[-1] = _MACHINE_ENDING.sub("", path[-1])
    if len({path[-1] for path in paths}) == len({tuple(path) for path in paths}):
        return [path[-1] for path in paths]
    shared = set.intersection(*map(set, paths))
    return [" ".join(part for part in path if part not in shared) for path in paths]


def read_labels(labels: Sequence[str], options: Options, notes: list[str]) -> Design | None:
    """The design that the labels spell out, or None if they hold no times."""
    blank = [""] * len(labels)
    stems = [stem[:200] for stem in file_stems(labels)]
    said: list[str] = []
    if dates := read_dates(stems, options.date_order, notes):
        return Design(*dates, blank, blank)
    stems = without_suffixes(respelled(stems, said), options.suffix, said)
    replicates, rests = zip(*map(take_replicate, stems), strict=True)
    found = find_times(rests)
    explicit = found is not None
    if found is None or sum(map(bool, found)) < 0.7 * len(found):  # beside C0 and C2, the T of T2 is a condition
        unmarked = _unmarked_times(rests, are_files=any(map(_FILE_ENDING.search, labels)))
        if unmarked and all(not a or (b and a.value == b.value) for a, b in zip(found or (), unmarked, strict=False)):
            found, explicit = unmarked, False
    if found is None:
        return None
    notes += said
    if explicit:
        found = with_start(found, rests, notes)
    times, unit = in_one_unit(found, labels)
    left = [f"{rest[: f.start]} {rest[f.end :]}" if f else "" for rest, f in zip(rests, found, strict=True)]
    design = Design(times, unit, list(replicates), blank, explicit)
    _read_remainders(design, left)
    return design


def time_likeness(labels: Sequence[str]) -> int:
    """2 for labels that are clearly times, 1 for those that could be, 0 for others, -1 for made-up genes."""
    labels = labels[:_GLANCE]
    if (numbers := as_floats(labels)) is not None:
        return 2 if could_be_times(labels) or could_be_times([labels[i] for i in np.argsort(numbers)]) else 0
    families = Counter(map(template, labels))
    if len(families) == 1 and _LIKE_A_GENE.fullmatch(template(labels[0])):
        is_from_r = labels[0][0] == "X" and list(labels) != [f"X{n}" for n in range(1, len(labels) + 1)]
        return 2 if is_from_r else -1
    try:
        design = read_labels(labels, Options(), [])
    except InputError:  # times, with something to settle later
        return 2
    if design is None or np.isnan(design.times).mean() > 0.3:
        return 0
    if design.explicit:
        return 2
    # Identifiers count up too (CNAG_00002), so counting says nothing unless the labels say "sample".
    counts_up = np.median(np.diff(np.unique(design.times))) <= 1 or any(re.search(r"\d{4}", x) for x in labels)
    return int(not counts_up or bool(re.match(r"(?i)s(ample)?[ _.-]?\d", labels[0])))


def replicate_in(label: str) -> str:
    """The replicate that a label names, if any."""
    return take_replicate(label)[0]


def find_times(labels: Sequence[str]) -> list[_Found | None] | None:
    """Numbers that a unit or a prefix marks as times, or that stand alone."""
    # In t0_A ... t0_D, the D is no day.
    lettered = all(any(re.search(rf"(?i)\d[ _.-]?{x}(?![a-z])", label) for label in labels) for x in "abc")
    unit = UNIT.replace("|d|", "|") if lettered else UNIT
    prefix = "|".join(_PREFIXES.values())
    with_unit = re.compile(
        rf"(?i)(?:(?<![a-z])(?:{_PREFIXES['']})[ _.=:]*)?(?<!\d)(?P<value>{_SIGN}{_NUMBER})"
        rf"(?![ _.-](?:d|day|week)\d)[ _.-]?(?P<unit>{unit})"  # in H9_d2, the d belongs to the 2
        r"(?:(?<=h)(?P<minutes>[0-5]\d)(?!\d)(?:min|m)?|[ _]?(?P<more>\d+) ?min)?"
        r"(?:(?![a-z])|(?-i:(?<=[a-z])(?=[A-F](?![a-z]))))"  # no letter follows but a replicate's: 2hB
    )
    with_prefix = re.compile(rf"(?i)(?<![a-z])(?P<prefix>{prefix})[ _.=:]*(?P<value>{_SIGN}{_NUMBER})(?!\d)")
    alone = re.compile(rf"(?i)^\s*(?P<value>[-−+]?{_NUMBER}(?:e[-+]?\d\d?)?)\s*$")
    candidates = {label: _candidates(label, (with_unit, with_prefix, alone)) for label in set(labels)}
    slots = [[_nth(candidates[label], n) for label in labels] for n in (0, -1, 1)]

    def merit(slot: list[_Found | None]) -> tuple[bool, int, bool, int]:
        distinct = len({found[:2] for found in slot if found})
        are_alike = len({bool(found.unit) for found in slot if found and found.value}) == 1
        return distinct > 1, sum(map(bool, slot)), are_alike, distinct

    best = max(slots, key=merit)
    varies, covered, *_ = merit(best)
    return best if varies and covered >= len(labels) / (3 if covered > 3 else 2) else None


def with_start(found: list[_Found | None], labels: Sequence[str], notes: list[str]) -> list[_Found | None]:
    """Where no sample is at time 0, a baseline or control with no time of its own is that."""
    if any(f and f.value <= 0 for f in found):
        return found
    starts = [None if f else _START.search(label) for f, label in zip(found, labels, strict=True)]
    if example := next(filter(None, starts), None):
        notes.append(f"Took {quoted(example.string)} as time 0: check that it is.")
    return [_Found(0, "", *start.span()) if start else f for f, start in zip(found, starts, strict=True)]


def in_one_unit(found: Sequence[_Found | None], labels: Sequence[str]) -> tuple[np.ndarray, str]:
    """The times in the smallest unit that occurs."""
    units = sorted({f.unit for f in found if f and f.unit}, key=SECONDS.__getitem__)
    bare = [label for label, f in zip(labels, found, strict=True) if f and f.value and not f.unit]
    if bare and len(units) > 1:
        raise InputError(
            f"The time {quoted(bare[0])} has no unit, while others are in {' and '.join(units)}. "
            "Add its unit, or give the times in a sample sheet (--sample-sheet)."
        )
    scale = {unit: SECONDS[unit] / SECONDS[units[0]] for unit in units}
    times = [round(f.value * scale.get(f.unit, 1), 9) if f else np.nan for f in found]
    return np.array(times), units[0] if units else ""


def _nth(found: list[_Found], n: int) -> _Found | None:
    return found[n] if -len(found) <= n < len(found) else None


def _value(text: str) -> float:
    return float(text.lower().replace(",", ".").replace("p", ".").replace("−", "-"))


def _candidates(label: str, patterns: Sequence[re.Pattern[str]]) -> list[_Found]:
    """Those with a unit come first."""
    found: list[_Found] = []
    for pattern in patterns:
        for match in pattern.finditer(label):
            if any(match.start() < other.end and other.start < match.end() for other in found):
                continue
            parts = match.groupdict()
            if re.fullmatch(r"[A-Z]+\d+[WMSD]", label[max(0, match.start() - 1) : match.end()]) and match[0][0] != "T":
                continue  # a name, such as YAL002W
            value, unit = _value(parts["value"]), unit_of(parts.get("unit") or "")
            if minutes := parts.get("minutes") or parts.get("more"):
                value, unit = value * SECONDS[unit] / 60 + int(minutes), "min"
            if prefix := parts.get("prefix"):
                unit = next((u for u, words in _PREFIXES.items() if re.fullmatch(words, prefix.lower())), "")
            found.append(_Found(value, unit, *match.span()))
    return found


def take_replicate(label: str) -> tuple[str, str]:
    """The replicate that a label names, and the rest of the label."""
    matches = list(_REPLICATE.finditer(label))
    names = [(match[1] or match[2]).upper().lstrip("0") or "0" for match in matches]
    return ".".join(names), _REPLICATE.sub(" ", label).strip(" _.") if matches else label


def _unmarked_times(labels: Sequence[str], are_files: bool) -> list[_Found | None] | None:
    """Numbers after any word (``alpha7``, ``cdc15_10``), if they behave like times."""
    numbers = [[_Found(float(m[0]), "", *m.span()) for m in re.finditer(r"\d+(\.\d+)?", label)] for label in labels]
    if all(re.search(r"\d\dC$", label) for label in labels):  # temperatures, not the third replicate
        return None
    best, best_merit = None, (False, 0)
    for n in (-1, -2, 0, 1):
        slot = [_nth(found, n) for found in numbers]
        groups = defaultdict(list)
        for label, f in zip(labels, slot, strict=True):
            if f and f.value < 10_000 and not _IDENTIFIER.search(label[: f.start]) and not _AMOUNT.match(label, f.end):
                groups[f"{label[: f.start]} {label[f.end :]}".casefold()].append(f.value)
        courses = [values for values in groups.values() if _is_course(values)]
        distinct = sorted({value for values in courses for value in values})
        if sum(map(len, courses)) < 0.7 * len(labels):
            continue
        counts_up = distinct[0] > 0 and np.median(np.diff(distinct)) == 1
        if counts_up and (are_files or len(groups) > 1):
            continue
        if (merit := (not counts_up, len(distinct))) > best_merit:
            best, best_merit = slot, merit
    return best


def _is_course(values: list[float]) -> bool:
    distinct = list(dict.fromkeys(values))
    if len(distinct) < 3:
        return False
    in_order = sorted(distinct)
    as_text = sorted(distinct, key="{:g}".format)
    is_even = len(set(np.diff(in_order))) == 1
    return distinct in (in_order, in_order[::-1], as_text) or in_order[0] == 0 or is_even


def _read_remainders(design: Design, remainders: list[str]) -> None:
    """What is left of each label is its condition, perhaps with a replicate's letter or number at the end."""
    words = [re.findall(r"[^\W_]+(?:\.\d+)?[+]?|(?<![\w-])[+]|(?<=\w)-(?!\w)", text) for text in remainders]
    timed = np.flatnonzero(~np.isnan(design.times))
    seen = defaultdict(set)
    for index in timed:
        for word in words[index]:
            seen[word.casefold()].add(design.times[index])
    if design.explicit:  # a numbered word at a single time (GSM123, S7) identifies the sample
        words = [[w for w in each if len(seen[w.casefold()]) > 1 or w.isalpha()] for each in words]
        uses = Counter(word for index in timed for word in set(words[index]))
        if sum(bool(re.fullmatch(r"\d+", w)) for w in uses) > len(timed) / 2:
            words = [[w for w in each if not w.isdigit()] for each in words]
    ends = [words[index][-1] if words[index] else "" for index in timed]
    is_mark = [bool(re.fullmatch(r"[A-Ha-h]|\d{1,2}", end)) for end in ends]
    if not any(design.replicates) and all(is_mark) and len(set(ends)) > 1:
        for index in timed:
            design.replicates[index] = words[index].pop().upper()
    shared = set.intersection(*({word.casefold() for word in words[index]} for index in timed))
    spelling: dict[str, str] = {}
    conditions = [" ".join(word for word in each if word.casefold() not in shared) for each in words]
    design.conditions = [spelling.setdefault(condition.casefold(), condition) for condition in conditions]

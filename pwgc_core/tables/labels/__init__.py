"""Find time, replicate and condition in sample labels such as ``wt_30min_rep2``.

A label alone is ambiguous (``T47D_6h``, ``ZT4_1_M``), so the labels are read together. Each way of picking one number
from every label gives a whole design, and the designs are compared: how many samples lie in a time course, how clearly
the numbers are marked as times, and whether they run like times or merely count. A tie, or a poor winner, becomes a
question.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Remedy
from pwgc_core.tables.assignment import Design, are_serial_numbers, could_be_doses, only_counts
from pwgc_core.tables.headings import template
from pwgc_core.tables.labels.candidates import PAIRED, marked_slots, unmarked_slots, with_start
from pwgc_core.tables.labels.dots import with_dots_read
from pwgc_core.tables.labels.files import file_stems
from pwgc_core.tables.labels.remainders import read_remainders, replicate_in, take_replicates, take_technical
from pwgc_core.tables.labels.spellings import as_clock_times, respelled
from pwgc_core.tables.labels.tokens import LETTER, UNMARKED, Slot, in_one_unit, matching, without
from pwgc_core.tables.options import Options, quoted, warning
from pwgc_core.tables.remedies import SHEET
from pwgc_core.tables.times import as_floats, could_be_times, read_dates
from pwgc_core.text import listing

__all__ = ["file_stems", "read_labels", "read_times", "replicate_in", "time_likeness"]

_LIKE_A_GENE = re.compile(r"(?i)(g|gene|v|var|variable|x|y|node|probe|protein|p|tf|feature|f)[ _.-]?#")
_ACCESSION = re.compile(r"^(GSM|[SED]R[RXS]|SAM[NED]A?)\d+(, |[ _.:-]) ?(?=.)")
_DAILY_MARKS = {"zt#", "ct#", "dd#", "ll#"}
_ALSO_GROUPS = {"ct#", "dd#", "ll#", "hr#"}  # CT1 to CT6 beside AD1 to AD6 are controls
_ONLY_TIMES = {"t#", "tp#", "time#", "timepoint#"}
_NO_DRUG = re.compile(r"(?i)\b(wt|wild|ko|mut|ctr?l|control|mock|veh|cell|stage)")
_MOST_DOSES = 8
_PROBE = 50
_GLANCE = 2000  # labels enough to tell genes from times


@dataclass
class _Candidate:
    """One choice of the time, and the design that follows from it.

    Attributes:
        share: The share of samples that lie in a time course.
        strength: How clearly most of its numbers are marked as times.
        counts: Whether the numbers run 1, 2, 3, as those of donors do.
        is_numbering: Whether they count with nothing to say that they count time.
    """

    slot: Slot
    design: Design
    notes: list[str]
    share: float
    strength: int
    counts: bool
    is_numbering: bool

    @property
    def times(self) -> np.ndarray:
        return np.unique(self.design.times[~np.isnan(self.design.times)])

    @property
    def score(self) -> int:
        return self.strength + (not self.counts) - (self.design.source == "X#")  # R puts its X before any number

    def as_answer(self, labels: Sequence[str], example: int) -> Remedy:
        at = example if self.slot[example] else int(np.nanargmax(self.design.times))
        if self.design.source == PAIRED and not self.design.unit:
            return Remedy("Take the cycles and their days in turn, as equal steps", time_from=PAIRED)
        left_out = "" if all(self.slot) else ", and leave out the samples with no time"
        return Remedy(f"Read {quoted(labels[at])} as {self.design.time_of(at)}{left_out}", time_from=self.design.source)


def read_labels(labels: Sequence[str], options: Options, notes: list[str]) -> Design | None:
    """The design that the labels spell out, or None if they hold no times. The design may have a `problem`."""
    stems = _stems(labels)
    if dates := read_dates(as_clock_times(stems), options.date_order, notes):
        return Design(*dates)
    said: list[str] = []
    ranked = _ranked(stems, labels, options, said)
    if options.time_from:
        ranked = [each for each in ranked if each.design.source.casefold() == options.time_from.casefold()]
    if not ranked:
        return None
    best = ranked[0]
    if options.time_from:
        best.design.explicit = True
    else:
        best.design.problem = best.design.problem or _question(ranked, labels)
    notes += said + best.notes
    return best.design


def _stems(labels: Sequence[str]) -> list[str]:
    """The labels without the endings of files, the accessions of archives and the marks of technical replicates."""
    return [_ACCESSION.sub("", take_technical(stem[:200])[1]) for stem in file_stems(labels)]


def _ranked(stems: list[str], labels: Sequence[str], options: Options, notes: list[str]) -> list[_Candidate]:
    """Every choice of the time, best first."""
    stems, question = with_dots_read(respelled(stems, notes), options.suffix, notes)
    replicates, rests = zip(*take_replicates(stems), strict=True)
    found: dict[str, _Candidate] = {}
    for name, slot in (*marked_slots(rests), *unmarked_slots(rests)):
        if name.startswith("number") and any(_overlap(slot, each.slot) > 0.9 for each in found.values()):
            continue  # the same numbers, without their marks
        while name in found:
            name += "+"
        found[name] = _candidate(name, slot, rests, replicates, labels, options)
    wanted = options.time_from or ""
    if "#" in wanted and wanted.casefold() not in map(str.casefold, found) and any(slot := matching(wanted, rests)):
        found[wanted] = _candidate(wanted, slot, rests, replicates, labels, options)
    for each in found.values():
        each.design.problem = question or each.design.problem
    most = max((each.share for each in found.values() if not each.is_numbering), default=0)

    def merit(each: _Candidate) -> tuple:
        is_sound = not each.is_numbering and each.share >= 0.75 * most
        is_marked = each.strength > UNMARKED and each.share >= 0.5
        kinds = len({(token.mark[0] == "#", token.strength) for token in each.slot if token and token.value})
        is_full = each.share >= 0.75 * most
        return is_sound or is_marked, is_full, each.score, round(each.share, 1), -kinds, len(each.times)

    return sorted(found.values(), key=merit, reverse=True)


def _candidate(
    name: str, slot: Slot, rests: Sequence[str], replicates: Sequence[str], labels: Sequence[str], options: Options
) -> _Candidate:
    strength = Counter(token.strength for token in slot if token).most_common(1)[0][0]
    notes: list[str] = []
    slot = with_start(slot, rests, notes) if strength > UNMARKED else slot
    design = Design(np.array([t.value if t else np.nan for t in slot]), "", list(replicates), source=name)
    try:
        design.times, design.unit = in_one_unit(slot, labels, options.time_unit)
    except InputError as error:
        design.problem = error
    # ZT and CT at the same hours are two lighting conditions.
    marks = Counter((t.mark.casefold(), t.value) for t in slot if t and t.mark.casefold() in _DAILY_MARKS)
    are_groups = len({value for _, value in marks}) < 0.75 * len(marks)
    remainders = [
        f"{token.mark[:-1] * are_groups} {without(rest, token)}" if token else ""
        for rest, token in zip(rests, slot, strict=True)
    ]
    read_remainders(design, remainders, is_marked=strength > UNMARKED)
    share, counts = float(design.in_courses().mean()), only_counts(design.times)
    design.explicit = strength > UNMARKED and np.isnan(design.times).mean() <= 2 / 3
    is_numbering = strength == UNMARKED and counts
    is_numbering |= name.casefold() in _ALSO_GROUPS and counts and bool(np.isnan(design.times).mean() > 0.3)
    is_numbering |= (strength == UNMARKED or name in ("#", "X#")) and are_serial_numbers(design.times)
    return _Candidate(slot, design, notes, share, strength, counts, is_numbering)


def _overlap(slot: Slot, other: Slot) -> float:
    """The share of the slot's numbers that are also the other's."""
    pairs = [(a, b) for a, b in zip(slot, other, strict=True) if a]
    return sum(bool(b and a.start < b.end and b.start < a.end) for a, b in pairs) / len(pairs)


def _question(ranked: list[_Candidate], labels: Sequence[str]) -> InputError | None:
    """None if the first candidate is sound, and clearly the best."""
    best = ranked[0]
    distinct = [best]
    for each in ranked[1:]:
        if each.share >= 0.3 and len(distinct) < 3 and all(_differ(each, other) for other in distinct):
            distinct.append(each)
    rivals = [each for each in distinct[1:] if not each.is_numbering and each.share >= 0.75 * best.share]
    if best.strength > UNMARKED and not best.counts and best.design.source != PAIRED:  # a few groups are no rival
        rivals = [each for each in rivals if len(each.times) > 3 or len(best.times) < 2 * len(each.times)]
    telling = [index for index, token in enumerate(best.slot) if token][::-1]
    at = max(telling, key=lambda index: len({each.design.times[index] for each in distinct}))
    names, timed = f"names such as {quoted(labels[at])}", best.share or np.mean(list(map(bool, best.slot)))
    mark, used = best.design.source, best.design.times[best.design.in_courses()]
    if best.is_numbering or _could_be_names(best):
        code = "numbered_samples"
        text = f"The numbers in {names} could be steps in time, or only count samples or animals."
    elif timed < (0.5 if best.strength > UNMARKED else 0.6):
        left = [quoted(label) for label, token in zip(labels, best.slot, strict=True) if not token]
        code = "few_timed_samples"
        text = f"Only {round(timed * len(labels)):,} of the {len(labels):,} samples form a time course, "
        text += "and the rest would be left out." + (f" No time could be read from {listing(left, 3)}." if left else "")
    elif any(each.score >= best.score or not best.share for each in rivals) or _has_another_number(best):
        code, text = "ambiguous_time", f"In {names}, more than one number could be the time."
    elif not (best.design.unit or mark.casefold() in _ONLY_TIMES) and (could_be_doses(used) or _could_be_amounts(best)):
        code, text = "doses", f"The numbers in {names} could be doses, as nothing marks them as times."
    else:
        return None
    return InputError(text, *(each.as_answer(labels, at) for each in distinct), SHEET, code=code)


def _differ(first: _Candidate, second: _Candidate) -> bool:
    """Whether two choices give most samples different times."""
    pairs = [(a, b) for a, b in zip(first.slot, second.slot, strict=True) if a]
    return 2 * sum(not b or (a.value, a.unit) != (b.value, b.unit) for a, b in pairs) > len(pairs)


def _could_be_names(choice: _Candidate) -> bool:
    """D1 to D8, once each, could be days or donors. T1 to T8 are time points."""
    is_lettered = choice.strength == LETTER and choice.design.source.casefold() in ("d#", "h#", "w#")
    return is_lettered and np.array_equal(np.sort(choice.design.times), np.arange(len(choice.slot)) + 1)


def _could_be_amounts(choice: _Candidate) -> bool:
    """Whether a few bare numbers follow what could be a drug (dex_10, dex_20), and are no usual hours or minutes."""
    design, times = choice.design, choice.times
    if choice.strength > UNMARKED or any(design.conditions) or len(times) > _MOST_DOSES:
        return design.source == "#M"
    is_usual = times[-1] % 12 == 0 or times[-1] % 7 == 0 or {15, 30} <= set(times)
    return bool(design.shared_name) and not (is_usual or _NO_DRUG.search(design.shared_name))


def _has_another_number(choice: _Candidate) -> bool:
    """Whether x_80_12 has a second bare number that does more than count, or C2D8 a cycle of unknown length."""
    design = choice.design
    if design.source == PAIRED:
        return not design.unit
    others = {int(word) for word in " ".join({*design.conditions, *design.replicates}).split() if word.isdecimal()}
    return choice.strength == UNMARKED and max(others, default=0) > min(8, 2 * len(others))


def time_likeness(labels: Sequence[str]) -> int:
    """2 for labels that are clearly times, 1 for those that could be, 0 for others, -1 for made-up genes."""
    labels = labels[:_GLANCE]
    if (numbers := as_floats(labels)) is not None:
        return 2 if could_be_times(labels) or could_be_times([labels[i] for i in np.argsort(numbers)]) else 0
    family = template(labels[0])
    if _LIKE_A_GENE.fullmatch(family) and all(template(label) == family for label in labels):
        is_from_r = labels[0][0] == "X" and list(labels) != [f"X{n}" for n in range(1, len(labels) + 1)]
        return 2 if is_from_r else -1
    if len(labels) > 8 * _PROBE:  # a genome's names are quickly seen to be no times
        probes = labels[:_PROBE], labels[:: len(labels) // _PROBE]
        if not any(time_likeness(probe) > 0 for probe in probes):
            return 0
    stems = _stems(labels)
    try:
        if read_dates(stems, None, []):
            return 2
    except InputError:  # dates, with their order still to settle
        return 2
    ranked = _ranked(stems, labels, Options(), [])
    if not ranked or np.isnan((best := ranked[0]).design.times).mean() > 0.3:
        return 0
    if best.design.explicit:
        return 2
    # Identifiers count up too (CNAG_00002), so counting says nothing unless the labels say "sample".
    counts_up = len(best.times) < 2 or bool(np.median(np.diff(best.times)) <= 1)
    counts_up |= any(re.search(r"\d{4}", label) for label in labels)
    is_sample = bool(re.match(r"(?i)s(ample)?[ _.-]?\d", labels[0]))
    return int(best.share >= 0.7 and (not counts_up or is_sample))


def read_times(cells: Sequence[str], bare_unit: str | None, notes: list[str]) -> tuple[np.ndarray, str] | None:
    """The times in a column that is known to hold them, NaN where a cell has none, and their unit."""
    distinct = list(dict.fromkeys(cells))
    said: list[str] = []
    spelt = respelled([cell[:200] for cell in distinct], said)
    slots = [slot for _, slot in marked_slots(spelt)]
    if len({template(cell) for cell in spelt}) == 1:  # stage 1, stage 2
        slots += [slot for _, slot in unmarked_slots(spelt)]
    best = max(slots, key=lambda slot: (sum(map(bool, slot)), len({t[:2] for t in slot if t})), default=[])
    if sum(map(bool, best)) < max(2, len(distinct) / 2):
        return None
    notes += said
    if any(token and token.mark == PAIRED and not token.unit for token in best):
        notes.append(warning("stages", "Read the cycles and their days in turn, as equal steps.", SHEET))
    times, unit = in_one_unit(with_start(best, spelt, notes), distinct, bare_unit)
    time_of = dict(zip(distinct, times.tolist(), strict=True))
    return np.array([time_of[cell] for cell in cells]), unit

"""The ways of picking one number from each label as its time."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from pwgc_core.tables.assignment import FEWEST_TIMES, only_counts
from pwgc_core.tables.headings import plain_words
from pwgc_core.tables.labels.tokens import (
    LETTER,
    WORD,
    Slot,
    Token,
    all_numbers,
    could_be_a_time,
    marked_numbers,
    without,
)
from pwgc_core.tables.options import quoted, warning

PAIRED = "two numbers"  # the name of the choice in which two numbers make one time

_MOST_MARKS = 6
_DAY_AND_HOUR = re.compile(
    r"(?i)(?<![a-z\d])(?:day[ _.]?(\d+)|(\d+) ?(?:(?-i:d)|days?)|d(\d+)(?=[ _.-]*[zc]t))[ _.,-]*"
    r"(?:[zc]t[ _]?(\d+)|(\d+) ?h(?:ou)?r?s?(?![a-z]))"
)
_AND_DAY = r"(?i)(?<![a-z\d]){}[ _.]?(\d+)[ _.,-]*d(?:ay)?[ _.]?(\d+)"
_WEEK_AND_DAY, _CYCLE_AND_DAY = (re.compile(_AND_DAY.format(word)) for word in ("w(?:eek|k)?", "c(?:ycle)?"))
_BASELINE = re.compile(r"(?i)(?<![a-z])(base ?line|(?-i:BL))(?![a-z])")
_START = re.compile(
    r"(?i)(?<![a-z])(base ?line|pre|before|un(treated|stim(ulated)?|infected|induced|injured)|control|ctr?l"
    r"|(?-i:NT|UT|BL)|sham|mock|naive|resting|basal|initial)(?![a-z])"
)


def marked_slots(labels: Sequence[str]) -> Iterator[tuple[str, Slot]]:
    """For each common mark, such as ``"#h"``, the numbers that bear it; then the first, last and second marked ones."""
    known = {label: marked_numbers(label) for label in dict.fromkeys(labels)}
    marks = {label: {token.mark.casefold() for token in tokens} for label, tokens in known.items()}
    uses = Counter(token.mark.casefold() for tokens in known.values() for token in tokens)
    picks: list[dict[str, Token | None]] = []
    for mark, _ in uses.most_common(_MOST_MARKS):
        # 30min stands in for 2h, but a mark that shares a label with this one says something else.
        others = set().union(*(own for own in marks.values() if mark in own)) - {mark}
        usable = {label: [t for t in tokens if t.mark.casefold() not in others] for label, tokens in known.items()}
        picks += [{label: _nth(tokens, n) for label, tokens in usable.items()} for n in (0, -1)]
    picks += [{label: _nth(tokens, n) for label, tokens in known.items()} for n in (0, -1, 1)]
    yield from _paired_slots(labels)
    for number, pick in enumerate(picks):
        if len({token[:2] for token in pick.values() if token}) > 1 and pick not in picks[:number]:
            mark = Counter(token.mark for token in pick.values() if token).most_common(1)[0][0]
            pick = _without_strays(pick, mark)
            yield mark, _completed([pick[label] for label in labels], labels)


def _paired_slots(labels: Sequence[str]) -> Iterator[tuple[str, Slot]]:
    """Day2_8h is 56 h and W2D3 is day 17. A trial's C2D8 only has a place in the order, as cycles differ in length."""
    for pattern, length, unit in ((_DAY_AND_HOUR, 24, "h"), (_WEEK_AND_DAY, 7, "d"), (_CYCLE_AND_DAY, 99, "")):
        pairs = {m: tuple(map(int, filter(None, m.groups()))) for m in map(pattern.search, labels) if m}
        order = sorted(set(pairs.values()))
        if order and order[0][0] < order[-1][0] and all(part <= length for _, part in order):
            time_of = {pair: length * pair[0] + pair[1] if unit else step for step, pair in enumerate(order)}
            strength = WORD if unit == "h" else LETTER
            tokens = {m.string: Token(time_of[pair], unit, *m.span(), PAIRED, strength) for m, pair in pairs.items()}
            yield PAIRED, list(map(tokens.get, labels))


def _without_strays(pick: dict[str, Token | None], mark: str) -> dict[str, Token | None]:
    """Beside wt_2h and wt_4h, the labels tp53_KO and D1_KO hold no times."""
    odd = {
        label: token
        for label, token in pick.items()
        if token and token.value and token.mark != mark and not (token.unit and token.strength == WORD)
    }
    if not odd:
        return pick
    words = {label: re.sub(r"[\W\d_]+", "", without(label, token)).casefold() for label, token in pick.items() if token}
    usual = {own for label, own in words.items() if label not in odd}
    values = defaultdict(set)
    for label, token in odd.items():
        values[token.mark, words[label]].add(token.value)
    strays = [
        label
        for label, token in odd.items()
        if words[label] not in usual and len(values[token.mark, words[label]]) < FEWEST_TIMES and len(words[label]) > 1
    ]
    return pick | dict.fromkeys(strays)


def _completed(slot: Slot, labels: Sequence[str]) -> Slot:
    """Beside wt_2h and wt_4h, wt_0 is a time as well."""
    if all(slot):
        return slot
    rests = {plain_words(without(label, token)) for label, token in zip(labels, slot, strict=True) if token}
    return [
        token or next((t for t in all_numbers(label) if plain_words(without(label, t)) in rests), None)
        for label, token in zip(labels, slot, strict=True)
    ]


def unmarked_slots(labels: Sequence[str]) -> Iterator[tuple[str, Slot]]:
    """Numbers after any word (``alpha7``, ``cdc15_10``), by their position, where they run like times."""
    if all(re.search(r"\d\dC$", label) for label in labels):  # temperatures, not the third replicate
        return
    numbers = list(map(all_numbers, labels))
    seen: list[Slot] = []
    for n, name in ((0, "number 1"), (1, "number 2"), (2, "number 3"), (-1, "number -1"), (-2, "number -2")):
        slot = [_nth(tokens, n) for tokens in numbers]
        if slot not in seen and any(courses := _in_courses(slot, labels)):
            yield name, courses
        seen.append(slot)


def _in_courses(slot: Slot, labels: Sequence[str]) -> Slot:
    """The slot without numbers that merely count things, such as knock-outs 1 to 8 beside times 0, 50 and 100."""
    keys = [token and _group(label, token) for label, token in zip(labels, slot, strict=True)]
    groups = defaultdict(list)
    for key, token in zip(keys, slot, strict=True):
        if token and key:
            groups[key].append(token.value)
    courses = {key: values for key, values in groups.items() if _is_course(values)}
    timed = {key for key, values in courses.items() if min(values) <= 0 or _have_a_common_step(values)}
    times = {value for key in timed or courses for value in courses[key]}
    sizes = [size for values in groups.values() if (size := len(set(values))) >= FEWEST_TIMES]
    if len(sizes) > 10 and np.median(sizes) < 0.25 * len(set().union(*groups.values())):
        return [None] * len(slot)  # among many identifiers, a few are in order by chance
    short = {key for key, values in groups.items() if len(set(values)) < FEWEST_TIMES}
    kept = set(timed or courses) | {key for key in courses if any(value % 1 for value in courses[key])}
    for key, values in groups.items():  # another course is known by the times that it shares
        if key not in short and len(times & set(values)) >= len(set(values)) * (1 if only_counts(values) else 0.51):
            kept.add(key)
    if sum(len(groups[key]) for key in short) < 0.4 * sum(len(groups[key]) for key in kept):
        kept |= short  # such as a start that the courses share
    return [token if key in kept else None for key, token in zip(keys, slot, strict=True)]


def _group(label: str, token: Token) -> str | None:
    """The rest of the label, without the long numbers that name a sample; None if the token can be no time."""
    return re.sub(r"\d{4,}", "", without(label, token)).casefold() if could_be_a_time(label, token) else None


def _have_a_common_step(values: list[float]) -> bool:
    return bool(np.gcd.reduce(np.diff(np.unique(values)).astype(int)) > 1)


def _is_course(values: list[float]) -> bool:
    distinct = list(dict.fromkeys(values))
    if len(distinct) < FEWEST_TIMES:
        return False
    in_order = sorted(distinct)
    as_text = sorted(distinct, key="{:g}".format)
    is_even = len(set(np.diff(in_order))) == 1 or (len(distinct) > 3 and _have_a_common_step(values))
    return distinct in (in_order, in_order[::-1], as_text) or 0 in distinct or is_even


def with_start(slot: Slot, labels: Sequence[str], notes: list[str]) -> Slot:
    """Where no sample is at time 0, a baseline or control with no time of its own is that."""
    values = {token.value for token in slot if token}
    if 0 in values:
        return slot
    start_of = _START if min(values) > 0 else _BASELINE
    starts = [None if token else start_of.search(label) for token, label in zip(slot, labels, strict=True)]
    if example := next(filter(None, starts), None):
        notes.append(warning("start_sample", f"Took {quoted(example.string)} as time 0: check that it is."))
    return [Token(0, "", *start.span()) if start else token for token, start in zip(slot, starts, strict=True)]


def _nth(tokens: list[Token], n: int) -> Token | None:
    return tokens[n] if -len(tokens) <= n < len(tokens) else None

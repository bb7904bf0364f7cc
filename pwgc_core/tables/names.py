"""Variables' names: matching a pasted list, and dealing with repeats."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from pwgc_core.genes import synonyms_of
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.options import quoted, warning
from pwgc_core.text import count, listing

_LONGEST_NAME = 12  # in words
_LIKE_A_DATE = re.compile(
    r"(?i)\d\d?-(mar|sep|sept|oct|dec|feb|nov|apr)(-\d+)?|(mar|sep|oct|dec)-\d\d"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d\d?/\d\d?/\d{2,4}"
)


@dataclass(frozen=True)
class NameMatch:
    """The names of a list that are in the data, spelled as there, and those that are not.

    Attributes:
        meaning: The variables that each matched entry stands for.
        by_alias: The entries that matched only as an alias.
        ambiguous: The `unknown` entries that are aliases of several genes, with those of them that are in the data.
    """

    found: list[str]
    unknown: list[str]
    meaning: dict[str, list[str]] = field(default_factory=dict, repr=False, compare=False)
    by_alias: list[str] = field(default_factory=list, repr=False, compare=False)
    ambiguous: dict[str, list[str]] = field(default_factory=dict, repr=False, compare=False)

    @property
    def summary(self) -> str:
        """``"3 of 4 names matched. Not in the data: lexB."``"""
        matched = f"{len(self.found):,} of {count(len(self.found) + len(self.unknown), 'name')} matched."
        absent = [name for name in self.unknown if name not in self.ambiguous]
        return matched + (f" Not in the data: {listing(absent)}." if absent else "") + self.alias_notes

    @property
    def by_case(self) -> list[str]:
        """The entries that matched only in another letter case."""
        return [e for e, names in self.meaning.items() if e not in names and e.casefold() == names[0].casefold()]

    @property
    def entries(self) -> list[str]:
        """The list as the data spell it. Aliases and other letter cases stay, so that notes can point them out."""
        kept = {*self.by_alias, *self.by_case}
        spelled = [name for entry, names in self.meaning.items() for name in ([entry] if entry in kept else names)]
        return list(dict.fromkeys([*spelled, *self.unknown]))

    @property
    def alias_notes(self) -> str:
        """What matched loosely, and what did not because it is ambiguous. Each sentence follows a space."""
        taken = [f"{alias} as {self.meaning[alias][0]}" for alias in self.by_alias]
        doubts = [f"{alias} (here perhaps {' or '.join(names[:3])})" for alias, names in self.ambiguous.items()]
        cased = [f"{entry} as {self.meaning[entry][0]}" for entry in self.by_case]
        lists = {
            "Matched by an alias": taken,
            "Matched in another letter case": cased,
            "Not matched, as several genes go by that name": doubts,
        }
        return "".join(f" {lead}: {listing(entries, 3)}." for lead, entries in lists.items() if entries)


def parse_names(text: str | Iterable[str], known_names: Sequence[str]) -> NameMatch:
    """Find `known_names` in pasted text, or in a list of names.

    Line ends, tabs, commas, semicolons and spaces separate names, except inside a known name.
    Case is ignored when no name matches exactly. The names of annotated data are found by ID and alias too.

    >>> parse_names("LEXA, heat shock 70 recB", ["lexA", "heat shock 70"])
    NameMatch(found=['lexA', 'heat shock 70'], unknown=['recB'])
    """
    index = _Index(known_names)
    meaning: dict[str, list[str]] = {}
    unknown: list[str] = []
    pieces = index.split(text) if isinstance(text, str) else map(str, text)
    for piece in pieces:
        if names := index.get(piece):
            meaning[piece] = names
        else:
            unknown.append(piece)
    return NameMatch(
        list(dict.fromkeys(name for names in meaning.values() for name in names)),
        list(dict.fromkeys(unknown)),
        meaning,
        [piece for piece in meaning if piece.casefold() in index.aliases],
        {piece: owners for piece in unknown if (owners := index.synonyms.ambiguous.get(piece.casefold()))},
    )


class _Index:
    def __init__(self, names: Sequence[str]) -> None:
        self.exact = set(names)
        self.folded: dict[str, list[str]] = {}
        for name in names:
            self.folded.setdefault(name.casefold(), []).append(name)
        self.synonyms = synonyms_of(names)
        self.aliases = self.synonyms.aliases - self.folded.keys()

    def get(self, piece: str) -> list[str]:
        for spelling in (piece, piece.strip("\"' ")):
            if spelling in self.exact:
                return self.synonyms.repeats(spelling) or [spelling]
        if names := self.folded.get(spelling.casefold()):
            return [repeat for name in names for repeat in self.synonyms.repeats(name) or [name]]
        return self.synonyms.get(spelling)

    def split(self, text: str) -> Iterable[str]:
        """At each word, take the longest run of words that is a known name, or else the word."""
        for line in re.split(r"[\r\n\t]+", text.lstrip("\ufeff")):
            words = [match.span() for match in re.finditer(r"[^\s,;]+", line)]
            at = 0
            while at < len(words):
                ends = range(min(at + _LONGEST_NAME, len(words)) - 1, at, -1)
                last = next((end for end in ends if self.get(line[words[at][0] : words[end][1]])), at)
                yield line[words[at][0] : words[last][1]]
                at = last + 1


def made_unique(names: Sequence[str]) -> list[str]:
    """``["a", "a"]`` becomes ``["a", "a (2)"]``."""
    taken, uses, unique = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        spelling = name
        if uses[name] > 1:
            while (spelling := f"{name} ({uses[name]})") in taken:
                uses[name] += 1
            taken.add(spelling)
        unique.append(spelling)
    return unique


def settle_names(
    names: list[str], values: np.ndarray, duplicates: str | None, notes: list[str]
) -> tuple[list[str], np.ndarray]:
    """Keep repeated names apart or merge their columns of `values`, and warn of names that became dates."""
    dates = [quoted(name) for name in names if ("-" in name or "/" in name) and _LIKE_A_DATE.fullmatch(name)]
    numbers = list(filter(str.isdecimal, names))
    if len(numbers) <= len(names) / 10:  # among symbols, 45352 is the number of a day
        dates += [quoted(name) for name in numbers if len(name) == 5 and "36000" < name < "50000"]
    if dates:
        text = f"Some names look like dates: {listing(dates)}. A spreadsheet may have changed them"
        notes.append(warning("names_like_dates", f"{text} (MARCH1 becomes 1-Mar), so check them against the original."))
    if len(set(names)) == len(names):
        return names, values
    repeated = [name for name, uses in Counter(names).items() if uses > 1]
    said = f"{count(len(repeated), 'name is', 'names are')} repeated ({listing(repeated, 3)})"
    if duplicates in (None, "keep"):
        text = f"{said}. The repeats are kept apart, as in “{repeated[0]} (2)”."
        notes.append(Note("repeated_names", text, Remedy("They can be merged", duplicates=ANY)))
        if len(repeated) == len(set(names)):
            remedy = Remedy("Check whether a column gives the replicate or the time", roles=ANY)
            notes.append(warning("repeated_names", "Every name is repeated.", remedy))
        return made_unique(names), values
    position = {name: index for index, name in enumerate(dict.fromkeys(names))}
    groups = np.array([position[name] for name in names])
    notes.append(Note("repeated_names", f"{said}. The repeats were merged into their {duplicates}."))
    return list(position), combine(values.T, groups, add=duplicates == "sum").T


def combine(values: np.ndarray, groups: np.ndarray, *, add: bool = False) -> np.ndarray:
    """The mean (or sum) of the rows in each of the groups 0, 1, ..., skipping gaps."""
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    values = values[order]
    if len(starts) == len(groups):
        return values
    gaps = np.isnan(values)
    values[gaps] = 0
    present = np.add.reduceat(~gaps, starts, dtype=np.int32)
    with np.errstate(invalid="ignore", over="ignore"):
        totals = np.add.reduceat(values, starts)
        return np.where(present > 0, totals, np.nan) if add else totals / present

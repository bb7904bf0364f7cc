"""Variables' names: matching a pasted list, and dealing with repeats."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pwgc_core.text import count, listing

_LONGEST_NAME = 12  # in words


@dataclass(frozen=True)
class NameMatch:
    """The names of a list that are in the data, spelled as there, and those that are not."""

    found: list[str]
    unknown: list[str]

    @property
    def summary(self) -> str:
        """``"3 of 4 names matched. Not in the data: lexB."``"""
        matched = f"{len(self.found):,} of {count(len(self.found) + len(self.unknown), 'name')} matched."
        return matched + (f" Not in the data: {listing(self.unknown)}." if self.unknown else "")


def parse_names(text: str | Iterable[str], known_names: Sequence[str]) -> NameMatch:
    """Find `known_names` in pasted text, or in a list of names.

    Line ends, tabs, commas, semicolons and spaces separate names, except inside a known name.
    Case is ignored when no name matches exactly.

    >>> parse_names("LEXA, heat shock 70 recB", ["lexA", "heat shock 70"])
    NameMatch(found=['lexA', 'heat shock 70'], unknown=['recB'])
    """
    index = _Index(known_names)
    found: list[str] = []
    unknown: list[str] = []
    pieces = index.split(text) if isinstance(text, str) else map(str, text)
    for piece in pieces:
        if names := index.get(piece):
            found += names
        else:
            unknown.append(piece)
    return NameMatch(list(dict.fromkeys(found)), list(dict.fromkeys(unknown)))


class _Index:
    def __init__(self, names: Sequence[str]) -> None:
        self.exact = set(names)
        self.folded: dict[str, list[str]] = {}
        for name in names:
            self.folded.setdefault(name.casefold(), []).append(name)

    def get(self, piece: str) -> list[str]:
        for spelling in (piece, piece.strip("\"' ")):
            if spelling in self.exact:
                return [spelling]
        return self.folded.get(piece.strip("\"' ").casefold(), [])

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

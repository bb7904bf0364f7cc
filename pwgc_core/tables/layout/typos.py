"""A name that is spelt differently in a few rows: ZORA among zorA, or Control among control."""

import re
import unicodedata
from collections import defaultdict
from difflib import get_close_matches

import numpy as np

from pwgc_core.notes import Note
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.options import quoted, warning
from pwgc_core.text import count, listing

_SEPARATOR = re.compile(r"\s+|(?<=[^\W\d])[_.\-–‐]+(?=\w)|(?<=\d)[_.\-–‐]+(?=[^\W\d])")
_MOST_COMPARED = 200


def one_spelling(factor: Factor, notes: list[str], *, are_genes: bool = False) -> Factor:
    """Merge rare levels that differ from a common one in letter case or separators, and point out near misses.

    Two complete levels, such as the genes dl and Dl or the genotypes Aa and aa, stay apart.
    """
    sizes, full = factor.sizes, factor.sizes.max()
    if sizes.min() > full / 2:
        return factor
    alike = defaultdict(list)
    for level, name in enumerate(factor.levels):
        alike[_SEPARATOR.sub("", unicodedata.normalize("NFKC", name).casefold()).rstrip(".,;")].append(level)
    names, changes = list(factor.levels), []
    for levels in alike.values():
        usual = max(levels, key=sizes.__getitem__)
        for level in levels:
            is_rare = sizes[level] + sizes[usual] <= full or (not are_genes and 4 * sizes[level] <= sizes[usual])
            if level != usual and is_rare:
                changes.append(f"{quoted(names[level])} ({count(int(sizes[level]), 'row')}) as {quoted(names[usual])}")
                names[level] = names[usual]
    if changes:
        notes.append(Note("spellings_merged", f"Read {listing(changes, 3)}, since only the spelling differs."))
        factor = factor.renamed(names)
    _note_near_misses(factor, notes)
    return factor


def _note_near_misses(factor: Factor, notes: list[str]) -> None:
    """A rare level that resembles one which lacks as many rows is probably that one."""
    sizes, full = factor.sizes, factor.sizes.max()
    rare = np.flatnonzero(4 * sizes <= full)
    short = np.flatnonzero((sizes < full) & (2 * sizes > full) | (len(sizes) - len(rare) == 1) & (sizes == full))
    if len(rare) * len(short) > _MOST_COMPARED:
        return
    misses = []
    for level in rare:
        room = {factor.levels[s].casefold(): s for s in short if sizes[s] == full or sizes[s] + sizes[level] <= full}
        if close := get_close_matches(factor.levels[level].casefold()[:100], room, 1, 0.7):
            name, meant = quoted(factor.levels[level]), quoted(factor.levels[room[close[0]]])
            misses.append(f"{name} ({count(int(sizes[level]), 'row')}) is meant to be {meant}")
    if misses:
        notes.append(warning("near_spellings", f"Check whether {listing(misses, 3)}. They were kept apart."))

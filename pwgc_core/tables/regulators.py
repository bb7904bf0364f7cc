"""Read a list of regulators, and say how it matches the data."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from pwgc_core.errors import InputError
from pwgc_core.tables import NameMatch, parse_names, read_cells
from pwgc_core.tables.options import Source
from pwgc_core.text import listing

_HEADING = re.compile(r"(?i)#? ?(gene|tf|regulator|transcription.factor|name|symbol|id|orf)s?(.?(name|symbol|id)s?)?")


def read_regulators(source: Source, names: Sequence[str]) -> NameMatch:
    """Match a file against `names`: all of a plain list, or the column of a table that holds most of the names."""
    rows = read_cells(source)
    first = parse_names(rows[0] if rows else [], names)
    if len(rows) > 1 and not first.found and any(map(_HEADING.fullmatch, first.unknown)):
        rows = rows[1:]
    whole = parse_names("\n".join(" ".join(row) for row in rows), names)
    if not whole.found + whole.unknown:
        raise InputError("The file of regulators holds no names. Give one name a line.", code="no_names")
    columns = [parse_names(filter(None, cells), names) for cells in zip_longest(*rows)]
    best = max(columns, key=lambda match: len(match.found))
    return best if len(rows) > 1 and best.found and len(best.found) == len(whole.found) else whole


def describe_match(listed: Sequence[str], read: Sequence[str], in_use: Sequence[str]) -> str:
    """``"3 of 5 names matched. Not in the data: lexB."``"""
    match, unused = parse_names(listed, read), set(read) - set(in_use)
    dropped = [name for name in match.found if name in unused]
    return match.summary + (f" Matched, but left out by preparation: {listing(dropped, 3)}." if dropped else "")

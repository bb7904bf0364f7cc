"""Which column holds the data's IDs, and which the symbols, aliases and descriptions.

IDs are found by what matches. The rest go by their heading where the cells bear it out, and else by the cells.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pwgc_core.errors import InputError
from pwgc_core.genes import unversioned
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.annotation.files import Columns
from pwgc_core.tables.headings import columns_called, squeezed
from pwgc_core.tables.options import quoted
from pwgc_core.text import listing

_SYMBOL_HEADINGS = (
    re.compile(r"(?!.*(unigene|prev|alias|old|homolog|ortholog|other)).*symbols?|genenamesprimary"),
    re.compile(r"(external|associated|standard|common|primary|preferred|genestandard)?(gene)?(short)?names?"),
    re.compile(r"genes?|ilmngene|identifier|geneassignment|hgnc|hugo"),
)
_ALIAS_HEADING = re.compile(r".*(alias|synonym|prev(ious)?(symbol|name)|othernames).*")
_DESCRIPTION_HEADING = re.compile(r".*(description|genetitle|definition|product|fullname).*|(gene|protein)?names?|desc")
_ID_HEADING = re.compile(r".*(id|ids|orf|locus|tag|accession|acc)|.*(entrez|ensembl|refseq|systematic|uniprot).*")
_NOT_GENE_IDS = re.compile(r"go.*|.*(tax|spot|clone|homolog|ortholog|parent|pubmed|chrom|family|group).*")
_SYMBOL = re.compile(r"(?=.*[^\W\d_])(?!.*\d{6})[^\s|,;]{1,20}|LOC\d+|\d{7}[A-Z]\d\dRik")
_SEPARATOR = re.compile(r"\s*(?:///|\||;|,(?!\d))\s*")
_FEW = 0.05
_SAMPLE = 3000  # rows by which a column is judged


@dataclass(frozen=True)
class Choice:
    """The headings of the columns in use. `description` may be empty."""

    id: str
    symbol: str
    description: str
    aliases: list[str]
    other_ids: list[str]


def key_of(identifier: str) -> str:
    """An ID as it is compared."""
    return unversioned(identifier).casefold()


def parts(cell: str) -> list[str]:
    """The names in a cell that may list several."""
    return [part for part in _SEPARATOR.split(cell) if part]


def symbols_in(cell: str) -> list[str]:
    """Affymetrix writes ``NM_1 // SYMBOL // title /// NM_2 // ...``; others ``A /// B``."""
    if " // " in cell:
        fields = [entry.split(" // ") for entry in cell.split(" /// ")]
        return list(dict.fromkeys(f[1].strip() for f in fields if len(f) > 1 and f[1].strip("- ")))
    return list(dict.fromkeys(parts(cell)))


def choose_columns(columns: Columns, ids: Sequence[str], id_column: str | None, symbol_column: str | None) -> Choice:
    """Fill in the choices that were not made."""
    wanted = set(map(key_of, ids))
    headings = list(columns) if id_column is None else [_heading(columns, id_column, "id_column")]
    matches = {heading: len(wanted.intersection(map(key_of, set(columns[heading])))) for heading in headings}
    if all(key.isdecimal() for key in wanted) and id_column is None:
        # Numbers match positions and row numbers by chance, so the heading must agree.
        is_id = {heading: _ID_HEADING.fullmatch(squeezed(heading)) or heading == headings[0] for heading in headings}
        matches = {heading: found if is_id[heading] else 0 for heading, found in matches.items()}
    if not (most := max(matches.values())):
        where = "any column" if id_column is None else quoted(headings[0])
        theirs = listing(list(dict.fromkeys(filter(None, columns[headings[0]][:50])))[:3])
        raise InputError(
            f"None of the data's names, such as {listing(ids[:3])}, is in {where} of it; it has {theirs}.",
            Remedy("Choose the file for this organism and platform, or another column of IDs", id_column=ANY),
            code="annotation_columns",
        )
    best = max(matches, key=matches.__getitem__)
    if id_column is None and most < _FEW * min(len(wanted), len(set(columns[best]))):  # as an array's controls do
        raise InputError(
            f"Only {most:,} of the data's {len(wanted):,} names are in it, in {quoted(best)}.",
            Remedy("Choose the file for this organism and platform, or name that column to use it", id_column=ANY),
            code="annotation_columns",
        )
    given = None if symbol_column is None else _heading(columns, symbol_column, "symbol_column")
    options = []
    for heading in (heading for heading, found in matches.items() if found >= 0.8 * most):
        rows = [row for row, cell in enumerate(columns[heading]) if cell and key_of(cell) in wanted]
        sample = _sampled(columns, [row for row, cell in enumerate(columns[heading]) if cell])
        if symbol := given or symbol_heading(sample, heading):
            # Of columns that match about as well, such as a feature and its parent, take the one with symbols.
            named = len({columns[heading][row] for row in rows if columns[symbol][row]})
            options.append((matches[heading] + named + _variety(sample[symbol]), heading, symbol, sample))
    if not options:
        raise InputError(
            f"Its column {quoted(best)} matches the data, but none looks like gene symbols.",
            Remedy(f"Choose one of {listing(list(map(quoted, columns)), 8)}", symbol_column=ANY),
            code="annotation_columns",
        )
    _, heading, symbol, sample = max(options, key=lambda option: option[0])
    return _with_the_rest(sample, heading, symbol)


def symbol_heading(columns: Columns, id_heading: str, *, by_heading: bool = False) -> str:
    """The column of symbols, or ``""``. It is that of the IDs if the data go by symbols already."""
    filled = {heading: [cell for cell in cells[:_SAMPLE] if cell] for heading, cells in columns.items()}
    able = [h for h, cells in filled.items() if _are_symbols(cells) and not _ALIAS_HEADING.fullmatch(squeezed(h))]
    for pattern in _SYMBOL_HEADINGS:
        if named := [heading for heading in able if pattern.fullmatch(squeezed(heading))]:
            best = max(named, key=lambda heading: (len(filled[heading]), heading != id_heading))
            if best != id_heading or pattern is _SYMBOL_HEADINGS[0]:
                return best
    if by_heading:
        return ""
    single = [heading for heading in able if not _lists_several(filled[heading])]
    best = max(single, key=lambda heading: (_variety(filled[heading]), heading != id_heading), default="")
    return "" if best == id_heading and _variety(filled[best]) < min(100, len(filled[best]) / 3) else best


def _with_the_rest(sample: Columns, id_heading: str, symbol: str) -> Choice:
    aliases, other_ids = [], []
    texts: list[tuple[int, bool, int, str]] = []  # possible descriptions, after what ranks them
    for heading, cells in sample.items():
        if heading in (id_heading, symbol) or not (cells := [cell for cell in cells if cell]):
            continue
        plain, is_bare = squeezed(heading), heading.startswith("column ")
        words = sum(cell.count(" ") + 1 for cell in cells) / len(cells)
        is_varied = len(set(cells)) > 0.3 * len(set(sample[id_heading])) * len(cells) / len(sample[id_heading])
        if _ALIAS_HEADING.fullmatch(plain) or (is_bare and words < 3 and _lists_several(cells) and is_varied):
            aliases.append(heading)
        elif words > 1.5 and _DESCRIPTION_HEADING.fullmatch(plain):
            texts.append((1, "description" in plain or "title" in plain, -len(texts), heading))
        elif words > 2.5 and is_bare and is_varied:
            texts.append((0, False, int(words), heading))
        elif is_varied and not _NOT_GENE_IDS.fullmatch(plain):
            are_names = sum(bool(re.fullmatch(r"[A-Za-z][\w.:-]*\d[\w.-]*", cell)) for cell in cells) > 0.8 * len(cells)
            if _ID_HEADING.fullmatch(plain) or (are_names and (is_bare or "gene" in plain or "name" in plain)):
                other_ids.append(heading)
    return Choice(id_heading, symbol, max(texts)[-1] if texts else "", aliases, other_ids)


def _are_symbols(cells: list[str]) -> bool:
    """Short words, most of them different, unlike a gene's type or strand."""
    firsts = [(symbols_in(cell) or [""])[0] for cell in cells]
    are_words = sum(bool(_SYMBOL.fullmatch(first)) for first in firsts) > 0.7 * len(cells)
    return are_words and len(set(firsts)) >= min(0.25 * len(cells), 100)


def _variety(cells: list[str]) -> int:
    """IDs share a few beginnings, and symbols have hundreds."""
    return len({re.sub(r"\d.*", "", cell)[:3] for cell in cells if cell})


def _lists_several(cells: list[str]) -> bool:
    lists = [cell for cell in cells if len(parts(cell)) > 1 and "///" not in cell and re.search("[A-Za-z]", cell)]
    return len(lists) > 0.05 * len(cells)


def _sampled(columns: Columns, rows: list[int]) -> Columns:
    rows = rows[:: -(-len(rows) // _SAMPLE)]
    return {heading: [cells[row] for row in rows] for heading, cells in columns.items()}


def _heading(columns: Columns, given: str, keyword: str) -> str:
    """The heading that is meant by a heading in any case, ``"column 3"`` or ``3``."""
    headings, given = list(columns), str(given)
    if found := columns_called(given, headings) or columns_called(f"column {given}", headings):
        return headings[found[0]]
    remedy = Remedy(f"Choose from {listing(list(map(quoted, headings)), 12)}", **{keyword: ANY})
    raise InputError(f"It has no column {quoted(given)}.", remedy, code="annotation_columns")

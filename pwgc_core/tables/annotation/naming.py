"""Give a dataset's variables their symbols, and keep all that they are also called."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.genes import Gene, unversioned
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.annotation.columns import Choice, key_of, parts, symbols_in
from pwgc_core.tables.annotation.files import Columns
from pwgc_core.tables.names import settle_names
from pwgc_core.tables.options import quoted
from pwgc_core.text import count, listing

_MOST_JOINED = 3  # symbols in the name of a probe that measures several genes
_MOST_IDS = 40  # of one gene; its transcripts may be hundreds
_LONGEST_DESCRIPTION = 300


def file_ids(data: Dataset) -> list[str]:
    """Each variable's name in the data file, before any annotation, and without the mark of a repeat."""
    ids = [data.annotation[name].id.partition("|")[0] if name in data.annotation else name for name in data.names]
    present = set(ids)
    return [stem if (stem := re.sub(r" \(\d+\)$", "", own)) in present else own for own in ids]


def name_genes(data: Dataset, columns: Columns, choice: Choice, duplicates: str | None, origin: str) -> Dataset:
    """`data` under their symbols. `origin` says in the note where those came from."""
    ids = file_ids(data)
    genes = _look_up(ids, columns, choice)
    named = [gene for gene in genes if gene and gene.symbol]
    notes: list[str] = [_summary(ids, genes, choice, origin)]
    if several := [gene.symbol for gene in named if "/" in gene.symbol and gene.ambiguous]:
        text = f"{count(len(several), 'ID stands', 'IDs stand')} for several genes, as in {quoted(several[0])}."
        notes.append(Note("ambiguous_ids", text))
    entries = [gene or Gene(own) for gene, own in zip(genes, ids, strict=True)]
    symbols = [gene.symbol or gene.id for gene in entries]
    names, values = settle_names(symbols, np.concatenate(data.series), duplicates, notes)
    annotation: dict[str, Gene] = {}
    for name, gene in zip(names if len(names) == len(symbols) else symbols, entries, strict=True):
        annotation[name] = _merged(annotation[name], gene) if name in annotation else gene
    series = [np.ascontiguousarray(part) for part in np.split(values, np.cumsum(data.lengths)[:-1])]
    notes = list(dict.fromkeys([*data.notes, *notes]))
    return replace(data, names=names, series=series, notes=notes, annotation=annotation)


def _summary(ids: list[str], genes: list[Gene | None], choice: Choice, origin: str) -> Note:
    found = [gene for gene in genes if gene]
    named = [gene for gene in found if gene.symbol]
    if choice.id == choice.symbol:
        note = f"Found {len(found):,} of {count(len(ids), 'gene')} in {origin}, by the symbols in {quoted(choice.id)}."
    else:
        example = next((f", as in {gene.id} = {gene.symbol}" for gene in named if gene.symbol != gene.id), "")
        note = (
            f"Named {len(named):,} of {count(len(ids), 'gene')} from {origin}{example}: IDs in {quoted(choice.id)}, "
            f"symbols in {quoted(choice.symbol)}."
        )
        if len(named) < len(ids):
            note += " The rest keep their IDs."
    remedy = Remedy("You can choose other columns", id_column=ANY, symbol_column=ANY)
    if len(found) >= len(ids) / 2:
        return Note("genes_named", note, remedy)
    absent = listing([own for own, gene in zip(ids, genes, strict=True) if not gene], 3)
    note += f" Most IDs are not in it ({absent}): check that it is for this organism and platform."
    return Note("genes_named", note, remedy, severity="warning")


def _look_up(ids: Sequence[str], columns: Columns, choice: Choice) -> list[Gene | None]:
    own_ids, symbols = columns[choice.id], [symbols_in(cell) if cell else [] for cell in columns[choice.symbol]]
    rows_of, exactly, by_symbol = (defaultdict[str, list[int]](list) for _ in range(3))
    for row, own in enumerate(own_ids):
        rows_of[key_of(own)].append(row)
        exactly[own].append(row)
        if len(symbols[row]) == 1:
            by_symbol[symbols[row][0]].append(row)
    other_ids = _listed(columns, choice.other_ids, len(own_ids))
    aliases = _listed(columns, choice.aliases, len(own_ids))
    # Over the whole file: an alias is no less ambiguous because its other owner was not measured.
    id_owners, owners = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for row, own in enumerate(own_ids):
        if len(symbols[row]) < 2 and (owner := "".join(symbols[row]) or own):
            for key in (own, *symbols[row], *other_ids[row], *aliases[row]):
                owners[key.casefold()].add(owner)
            for key in other_ids[row] if symbols[row] else ():
                id_owners[key_of(key)].add(owner)

    def gene(own: str) -> Gene | None:
        # A table may name some genes by symbol and the rest by ID.
        if not (rows := exactly.get(own) or rows_of.get(key_of(own)) or by_symbol.get(own)):
            return None
        called = _unique(symbol for row in rows for symbol in symbols[row])
        keys = (unversioned(key) for row in rows for key in (own_ids[row], *other_ids[row]))
        further = _unique(keys, unversioned(own), *called)[:_MOST_IDS]
        also = _unique((alias for row in rows for alias in aliases[row]), own, *called, *further)
        if len(called) > 1:
            also = (*called, *also)
            ambiguous = (*further, *also)
        else:
            ambiguous = (
                *(key for key in further if len(id_owners.get(key.casefold(), ())) > 1),
                *(key for key in also if len(owners[key.casefold()]) > 1),
            )
        symbol = "/".join(called if len(called) <= _MOST_JOINED else (*called[:_MOST_JOINED], "…"))
        texts = (columns[choice.description][row] for row in rows if choice.description)
        return Gene(own, symbol, _tidy(next(filter(None, texts), "")), further, also, ambiguous)

    return [gene(own) for own in ids]


def _listed(columns: Columns, headings: list[str], rows: int) -> list[list[str]]:
    """The names that each row gives in these columns."""
    return [[part for h in headings if columns[h][row] for part in parts(columns[h][row])] for row in range(rows)]


def _unique(names: Iterable[str], *without: str) -> tuple[str, ...]:
    return tuple(name for name in dict.fromkeys(names) if name and name not in without)


def _tidy(description: str) -> str:
    text = re.sub(r"\s*\[Source:.*", "", description).replace("///", "; ")
    return text if len(text) <= _LONGEST_DESCRIPTION else text[: _LONGEST_DESCRIPTION - 1] + "…"


def _merged(first: Gene, second: Gene) -> Gene:
    ids = "|".join(_unique([*first.id.split("|"), second.id]))
    lists = (_unique([*a, *b]) for a, b in zip(astuple(first)[3:], astuple(second)[3:], strict=True))
    return Gene(ids, first.symbol or second.symbol, first.description or second.description, *lists)

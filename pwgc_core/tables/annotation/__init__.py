"""Gene names: an annotation file to columns, the columns to genes, and the genes onto a Dataset; and gene sets."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.annotation.columns import choose_columns, symbol_heading
from pwgc_core.tables.annotation.files import cleaned, read_columns
from pwgc_core.tables.annotation.naming import file_ids, name_genes
from pwgc_core.tables.annotation.sets import read_gene_sets
from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.options import Options, Reading, Source, quoted
from pwgc_core.tables.remedies import errors_about
from pwgc_core.text import count

_MOST_OWN_COLUMNS = 30
_GIVE_ANNOTATION = Remedy("Give an annotation", annotation=ANY)


def annotate(data: Dataset, options: Options, reading: Reading) -> Dataset:
    """`data` with the names and gene sets that `options` give, or else with a note on where names can be had."""
    if options.annotation is not None or options.symbol_column is not None:
        data = _with_names(data, options, reading)
    elif options.id_column is not None:
        raise InputError("A column of IDs is chosen, but no annotation.", _GIVE_ANNOTATION, code="no_annotation")
    else:
        data = replace(data, notes=[*data.notes, *_advice(reading)])
    return data if options.gene_sets is None else _with_sets(data, options.gene_sets)


def note_clues(grid: Grid, table: Table, reading: Reading) -> None:
    """Keep what the data file says about its genes: its GEO platform, and its columns of text, the names first."""
    for row, cell in enumerate(grid.select(slice(200)).column(0)):
        if cell.lower().startswith(("!sample_platform_id", "!series_platform_id", "!dataset_platform ")):
            found = re.search(r"GPL\d+", " ".join(grid.row(row)[:2]))
            reading.naming.platform = found[0] if found else reading.naming.platform
    if "name" in reading.roles:
        texts = [at for at, role in enumerate(reading.roles) if role == "ignore" and table.is_text[at]]
        places = [reading.roles.index("name"), *texts[:_MOST_OWN_COLUMNS]] if texts else []
        reading.naming.own = {table.title(at): cleaned(table.body.column(at)) for at in places}


def _with_names(data: Dataset, options: Options, reading: Reading) -> Dataset:
    source, columns = options.annotation, reading.naming.own
    if source is None and len(columns) < 2:
        raise InputError("The table has no column of symbols beside its IDs.", _GIVE_ANNOTATION, code="no_annotation")
    origin = "the table itself" if source is None else _file_name(source, "the annotation")
    id_column = next(iter(columns)) if source is None else options.id_column
    with errors_about(f"The genes cannot be named from {origin}"):
        columns = columns if source is None else read_columns(source)
        reading.naming.columns = {title: list(islice(filter(None, cells), 3)) for title, cells in columns.items()}
        choice = choose_columns(columns, file_ids(data), id_column, options.symbol_column)
    reading.guesses |= {"id_column": choice.id, "symbol_column": choice.symbol}
    return name_genes(data, columns, choice, options.duplicates, origin)


def _advice(reading: Reading) -> list[str]:
    naming = reading.naming
    if len(naming.own) > 1:
        ids = next(iter(naming.own))
        symbols = symbol_heading(naming.own, ids)
        pairs = set(zip(naming.own[ids], naming.own.get(symbols, ()), strict=False))
        is_one_each = len(pairs) < 1.5 * len(set(naming.own[ids]))  # unlike the wells of a gene in a long table
        if symbols not in ("", ids) and naming.own[symbols] != naming.own[ids] and is_one_each:
            remedy = Remedy("It can name the genes", symbol_column=symbols)
            return [Note("symbols_offered", f"The column {quoted(symbols)} seems to hold gene symbols.", remedy)]
    if naming.platform:
        file = f"{naming.platform}.annot.gz, or “Download full table” on its page at ncbi.nlm.nih.gov/geo"
        remedy = Remedy(f"To name them by their genes, add its annotation: {file}", annotation=ANY)
        return [Note("platform", f"The probes are of GEO's platform {naming.platform}.", remedy)]
    return []


def _with_sets(data: Dataset, source: Source) -> Dataset:
    sets = read_gene_sets(source, data.names)
    covered = len({name for members in sets.values() for name in members})
    note = f"{count(len(sets), 'gene set')} from {_file_name(source, 'the GMT file')} cover {covered:,} of the genes."
    return replace(data, gene_sets=sets, notes=[*data.notes, Note("gene_sets", note)])


def _file_name(source: Source, otherwise: str) -> str:
    name = source if isinstance(source, str) else getattr(source, "name", "")
    return Path(str(name)).name or otherwise

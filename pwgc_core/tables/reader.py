"""The stages of reading, in order: cells, table, layout, measurements, design, series."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.scales import LARGEST_LOG, scale_note
from pwgc_core.tables.annotation import annotate, note_clues
from pwgc_core.tables.containers import Content, load_all, read_grid
from pwgc_core.tables.containers.archives import Members
from pwgc_core.tables.design.choice import find_design
from pwgc_core.tables.design.pseudotime import Pseudotime, order_cells, read_pseudotime
from pwgc_core.tables.design.series import assemble
from pwgc_core.tables.design.sheet import design_from_sheet, read_sheet
from pwgc_core.tables.formats import recognise
from pwgc_core.tables.layout.ct import context_of, turn_upright
from pwgc_core.tables.layout.extraction import extract
from pwgc_core.tables.layout.orientation import lay_out
from pwgc_core.tables.layout.roles import ask_about_columns, given_roles
from pwgc_core.tables.layout.table import find_table
from pwgc_core.tables.measurements import Field, Measurements
from pwgc_core.tables.names import made_unique
from pwgc_core.tables.options import Options, Reading, Source, quoted
from pwgc_core.tables.remedies import DELIMITER, OTHER_LAYOUT, answers, errors_about
from pwgc_core.tables.several import are_samples, join_replicates, join_samples
from pwgc_core.text import count

LAYOUT_WORDS = {"rows": "genes in rows", "columns": "genes in columns", "long": "one row for each value"}
_PREVIEW_ROWS = 8
_MOST_SHEETS = 3  # of an archive, that are tried


def read_table(
    source: Source | Sequence[Source],
    *,
    layout: str | None = None,
    roles: Mapping[str, str] | None = None,
    header_row: int | None = None,
    sheet: str | Sequence[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: Sequence[str] = (),
    duplicates: str | None = None,
    suffix: str | None = None,
    date_order: str | None = None,
    time_from: str | None = None,
    time_unit: str | None = None,
    swapped: str | None = None,
    midnight: str | None = None,
    file_order: bool = False,
    scale: str | None = None,
    sample_sheet: Source | None = None,
    pseudotime: Source | None = None,
    bins: int | None = None,
    annotation: Source | None = None,
    id_column: str | None = None,
    symbol_column: str | None = None,
    gene_sets: Source | None = None,
) -> Dataset:
    """Read time series from a path or binary file, or from a list of them, one for each replicate.

    Whatever is not given is guessed, and the result's `notes` say how. No variable is dropped.

    Args:
        layout: Genes are in ``"rows"``, in ``"columns"``, or in ``"long"`` form.
        roles: For a heading in the table or the sample sheet (or ``"column 3"``), one of ``"data"``, ``"name"``,
            ``"time"``, ``"replicate"``, ``"technical"``, ``"condition"``, ``"sample"`` and ``"ignore"``.
        header_row: The header's row in the file, from 1; 0 if there is none.
        sheet: The name of a workbook's sheet, or a list of sheets that hold a replicate each.
        delimiter: ``"tab"``, ``"comma"``, ``"semicolon"``, ``"pipe"`` or ``"space"``, or that character.
        decimal: ``"point"`` or ``"comma"``, or that character.
        encoding: Any of Python's text encodings.
        missing: Further spellings of a gap, such as ``["<LOD", "-999"]``.
        duplicates: Repeated names are kept apart (``"keep"``), or merged by ``"mean"`` or ``"sum"``.
        suffix: Whether ``X0.1`` is a ``"repeat"`` of time 0 or a ``"decimal"``.
        date_order: ``"dmy"`` or ``"mdy"``, for dates such as 01/02/2024.
        time_from: The heading of the sample sheet's column or GEO's characteristic that holds the time; or the
            time's place in the samples' names, as a pattern (``"ZT#"``, ``"#h"``) or as ``"number 2"``.
        time_unit: The unit of times that are written without one: ``"s"``, ``"min"``, ``"h"``, ``"d"`` and so on.
        swapped: Whether to ``"negate"`` or ``"keep"`` the log ratios of GEO's dye-swapped arrays.
        midnight: Whether hours that fall back (18, 21, 0) ``"continue"`` on the next day, or ``"sort"`` by value.
        file_order: Take the samples as equal steps in the order of the file. Their names still give the series.
        scale: The values are ``"counts"``, ``"levels"``, ``"logs"`` or ``"ratios"``; or ``"ct"``, to be negated.
        sample_sheet: A table with the columns sample and time, and perhaps replicate and condition.
        pseudotime: A table of single cells with a column of pseudotime for each branch.
        bins: How many steps each branch of cells is averaged into; 0 keeps every cell.
        annotation: A GEO platform file, GTF, GFF3, or any table of IDs and symbols. The symbols become the names.
        id_column, symbol_column: Its columns, by heading or as ``"column 3"``. Without an annotation,
            `symbol_column` is a column of the data file.
        gene_sets: A GMT file, for `enrich`.

    Raises:
        InputError: The file cannot be read, or could be read in two ways.
    """
    keywords = dict(locals())
    return explain_table(keywords.pop("source"), **keywords).dataset()


def explain_table(source: Source | Sequence[Source], **keywords: Any) -> Reading:
    """Like `read_table`, but returns how the file was read, and any error instead of raising it."""
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    packed: Members = {}
    reading = _explain(sources, keywords, packed)
    is_unguided = keywords.get("sample_sheet") is None and keywords.get("pseudotime") is None
    if is_unguided and reading.error and any("sample_sheet" in each.options for each in reading.error.remedies):
        for name, sheet, data_sheet in _own_sheets(sources, reading, packed):
            guided = _explain(sources, keywords | {"sample_sheet": sheet}, {}, data_sheet)
            if guided.data:
                guided.data.notes.append(Note("own_sheet", f"{name} served as the sample sheet."))
            if guided.error is None or answers(guided.error):
                return guided
    return reading


def _own_sheets(sources: list[Any], reading: Reading, packed: Members) -> Iterator[tuple[str, Source, str | None]]:
    """What came with the data and could be its sample sheet: its name, its file, and the sheet not to take."""
    for path in sorted(packed)[:_MOST_SHEETS]:
        with suppress(InputError):
            yield f"The file {quoted(path)}", io.BytesIO(packed[path]()), None
    if len(reading.sheets) > 1:
        yield "Another sheet of the workbook", sources[0], reading.guesses.get("sheet")


def _explain(sources: list[Any], keywords: dict[str, Any], packed: Members, data_sheet: str | None = None) -> Reading:
    reading = Reading()
    try:
        options = Options(**keywords)
        data = _read_all(sources, options, reading, packed, data_sheet)
        _check(data, reading)
        data = _with_scale(data, options.scale, reading)
        reading.data = annotate(replace(data, notes=list(dict.fromkeys(reading.notes))), options, reading)
    except InputError as error:
        reading.error = error.with_traceback(None)  # whose frames hold the whole file
    return reading


@dataclass
class _Guides:
    """The files that say when each sample was taken."""

    sheet: list[Field] | None = None
    pseudotime: Pseudotime | None = None

    @property
    def samples(self) -> set[str]:
        cells = [cell for f in self.sheet or () if not f.role for cell in f.cells]
        return {*cells, *(self.pseudotime[0] if self.pseudotime else ())}


def _read_all(
    sources: list[Any], options: Options, reading: Reading, packed: Members, data_sheet: str | None
) -> Dataset:
    if not sources:
        raise InputError("No file was given. Choose a table to read.")
    guides = _Guides()
    if options.sample_sheet is not None:
        guides.sheet = read_sheet(options.sample_sheet, options.time_from, besides=data_sheet)
    if options.pseudotime is not None:
        guides.pseudotime = read_pseudotime(options.pseudotime)
    sheets = [options.sheet] if isinstance(options.sheet, str | int | None) else list(options.sheet) or [None]
    contents = load_all(sources, reading.notes, packed)
    if len(contents) == len(sheets) == 1:
        found = _measure(contents[0], replace(options, sheet=sheets[0]), guides, reading)
        return _to_series(found, options, guides, reading)
    files, parts, readings = [], [], list[Reading]()
    for number, content in enumerate(contents, 1):
        name = content.name or f"file {number}"
        for sheet in sheets if content.container.has_sheets else [None]:
            prefix = f"{name} " if len(contents) > 1 else ""
            files.append(f"{prefix}{sheet}" if len(sheets) > 1 and sheet else name)
            readings.append(Reading() if readings else reading)
            with errors_about(files[-1]):
                parts.append(_measure(content, replace(options, sheet=sheet), guides, readings[-1]))
    if are_samples(parts, files, guides.samples):
        data = _to_series(join_samples(parts, files, reading.notes), options, guides, reading)
    else:
        courses = []
        for file, part, own in zip(files, parts, readings, strict=True):
            with errors_about(file):
                courses.append(_to_series(part, options, guides, own))
        data = join_replicates(courses, files, readings, has_sheet=bool(guides.sheet))
    for file, own in zip(files[1:], readings[1:], strict=True):
        reading.notes += [n.about(file) for n in own.notes if isinstance(n, Note) and n not in reading.notes]
    return data


def _measure(content: Content, options: Options, guides: _Guides, reading: Reading) -> Measurements:
    grid = read_grid(content, options, reading)
    frame = recognise(grid, options, reading)
    options = replace(options, duplicates=options.duplicates or frame.duplicates)
    table = find_table(frame, options.header_row, reading)
    reading.header = [table.title(column) for column in range(len(table.header))]
    reading.preview = [table.body.row(row) for row in range(min(len(table.body), _PREVIEW_ROWS))]
    given = given_roles(table, options, [f.name for f in guides.sheet or ()])
    layout = options.layout or (frame.layout if frame.form else None)
    if layout == frame.layout:
        moved = {"name", "time", "sample"} & set(given.values())
        given = {column: "ignore" if role in moved else role for column, role in frame.roles.items()} | given
    layout, reading.roles = lay_out(table, layout, given, guides.samples)
    reading.guesses["layout"] = layout
    if layout == "columns" and not frame.form:
        ask_about_columns(table, reading.roles, given)
    note_clues(grid, table, reading)
    position = len(reading.notes)
    found = extract(table, layout, reading.roles, options, reading)
    if frame.negated and layout == "rows":
        found.values[[column in frame.negated for column, role in enumerate(reading.roles) if role == "data"]] *= -1
    found.ordered = frame.ordered
    if frame.scale not in ("counts", "levels") or ((found.values > LARGEST_LOG).any() and not (found.values < 0).any()):
        found.scale = frame.scale  # unless the values contradict it
    turn_upright(found, table, context_of(grid, content.name, reading), options.scale, reading)
    if found.scale:
        reading.guesses.setdefault("scale", found.scale)
    comma = " and decimal commas" if reading.guesses["decimal"] == "comma" else ""
    reading.notes.insert(position, Note("format", f"Format: {reading.form}, with {LAYOUT_WORDS[layout]}{comma}."))
    return found


def _to_series(found: Measurements, options: Options, guides: _Guides, reading: Reading) -> Dataset:
    reading.variables = found.names
    if guides.pseudotime:
        return order_cells(found, guides.pseudotime, options.bins, reading)
    reading.samples = [(label, "", "", "") for label in made_unique(found.labels)]
    if len(found.labels) < 2 or len(found.names) < 2:
        remedies = [OTHER_LAYOUT, DELIMITER]
        if len(found.labels) == 1:
            remedies.append(Remedy("If each sample has its own file, give them all, or a zip of their folders"))
        raise InputError(
            f"The table holds {count(len(found.names), 'variable')} in {count(len(found.labels), 'sample')}, and "
            "a network needs at least two variables over several time points.",
            *remedies,
            code="too_small",
        )
    if guides.sheet:
        design = design_from_sheet(guides.sheet, found.labels, options, reading.notes)
    else:
        design = find_design(found, replace(options, decimal=reading.guesses["decimal"]), reading.notes)
    data = assemble(found, design, reading)
    if not all(time for _, time, _, _ in reading.samples):
        reading.gaps = int(np.isnan(found.values).sum())
    return data


def _with_scale(data: Dataset, given: str | None, reading: Reading) -> Dataset:
    """The caller's scale, else the file's, else the guess that `data` came with."""
    stated = reading.guesses.get("scale")
    scale = reading.guesses["scale"] = given or stated or data.scale
    if scale == "ct":  # its note is written
        return replace(data, scale="logs")
    source = "By the file's format, the values are" if stated else "The values look like"
    reading.notes.append(scale_note(scale, is_given=bool(given), source=source))
    return replace(data, scale=scale)


def _check(data: Dataset, reading: Reading) -> None:
    gaps = sum(int(np.isnan(values).sum()) for values in data.series)
    if gaps == sum(values.size for values in data.series):
        raise InputError("Every value in the table is missing. Choose a file with measurements.", code="no_numbers")
    if gaps:
        whole = f" ({reading.gaps:,} with the samples left out)" if reading.gaps > gaps else ""
        reading.notes.append(Note("gaps", f"{count(gaps, 'value is', 'values are')} missing{whole}."))

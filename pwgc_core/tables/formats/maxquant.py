"""MaxQuant's tables of proteins, peptides and sites, also after R or Perseus; and FragPipe's, which are alike."""

import re

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.cells import matches
from pwgc_core.tables.containers.grid import Grid, Kind
from pwgc_core.tables.formats.frame import Frame, chosen_as_data, fixed_roles
from pwgc_core.tables.headings import plain_words
from pwgc_core.tables.options import Options
from pwgc_core.text import count, listing

# The measures, best first, with the pattern of a sample's heading. Without a sample's name, a heading is of a total.
_MEASURES = {
    "reporter intensity corrected": r"reporter intensity corrected \d+( .+)?",
    "reporter intensity": r"reporter intensity \d+( .+)?",
    "normalized H/L ratio": r"ratio h l normalized (?!\d$).+",
    "LFQ intensity": r"lfq intensity .+|.+ maxlfq intensity",
    "iBAQ": r"ibaq (?!peptides$|[lmh]$).+",
    "intensity": r"intensity (?![lmh]$).+|.+(?<!maxlfq)(?<!unique)(?<!total) intensity",
}
_NAMES = ("sequence", "protein ids", "majority protein ids", "protein id", "protein", "proteins", "gene names")
_OWN_HEADINGS = {"protein ids", "majority protein ids", "leading proteins", "protein existence"}
_ANNOTATIONS = r".*(peptide|proteins|score|weight|length|coverage|count|q value| ids|positions).*|id|intensity|ibaq"
# Rows to leave out: the columns that flag them with a plus, and how their names begin.
_FLAGS = {
    "decoy": (("reverse", "decoy"), ("REV__", "rev_")),
    "contaminant": (("potential contaminant", "contaminant"), ("CON__", "contam_")),
    "protein only identified by site": (("only identified by site",), ()),
}


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    top = int((np.count_nonzero(grid.kinds[:20], axis=1) > grid.width / 2).argmax())  # a paper's table has a title
    header = grid.row(top)
    is_flagged = any(cell.startswith(("rev__", "con__")) for cell in first)
    if not is_flagged and not re.search(r"(?i)intensity|ibaq|ratio.h.l|contaminant|protein.ids", " ".join(header)):
        return None
    words = [plain_words(re.sub(r"^[CNTM]: ", "", heading)) for heading in header]
    is_flagged |= "potential contaminant" in words or {"protein ids", "reverse"} <= set(words)
    has_lfq = any(re.match(r"lfq intensity .|ibaq .", each) for each in words)
    if not (is_flagged or has_lfq or _OWN_HEADINGS.intersection(words)):
        return None
    if "raw file" in words:
        raise InputError(
            "This MaxQuant table lists single peptide signals. Use proteinGroups.txt from its folder.",
            code="not_a_table",
        )
    table = grid.select([at for at, cell in enumerate(grid.column(0)) if at == top or (at > top and cell[:3] != "#!{")])
    name = next((words.index(heading) for heading in _NAMES if heading in words), None)
    if name is None:
        name = next((column for column in range(grid.width) if table.kinds[-1, column] == Kind.TEXT), None)
    measures = _measures(table, header, words)
    if name is None or len(table) < 2 or table.widths[1] > table.widths[0]:
        return None
    notes: list[str] = []
    if measures:
        chosen = set(chosen_as_data(header, options))
        measure = next((each for each in measures if chosen & set(measures[each])), next(iter(measures)))
        data, others = measures[measure], " or ".join(each for each in measures if each != measure)
        remedy = Remedy(f"For {others}, give one of its columns the role “data”", roles=ANY)
        notes.append(Note("measure_chosen", f"Read each sample's {measure}.", *[remedy] * bool(others)))
        roles = fixed_roles(grid.width, name, data)
    elif is_flagged and len(set(table.column(name))) >= 0.9 * len(table) and table.widths[0] > 2:  # samples renamed
        roles = {column: "ignore" for column, each in enumerate(words) if re.fullmatch(_ANNOTATIONS, each)}
        data = [column for column in range(grid.width) if column not in roles]
    else:
        return None
    table = _zeros_as_gaps(_without_flagged(table, words, name, notes), data, notes)
    program = "FragPipe" if "protein existence" in words else "MaxQuant"
    # Perseus and R keep the headings when they take logs, which never reach 100.
    scale = "levels" if measures and matches(table.arrow_column(data[-1]), r"\d{3}.*|[\d.,]+[eE]\+?\d+").any() else ""
    return Frame(table, f"{program} table", roles | {name: "name"}, notes=notes, scale=scale)


def _measures(table: Grid, header: list[str], words: list[str]) -> dict[str, list[int]]:
    """The samples' columns for each measure that the table has."""
    # A site's intensity is given again for each multiplicity, as "___1".
    filled = [c for c in np.flatnonzero((table.kinds[1:] >= Kind.WHOLE).any(axis=0)) if "___" not in header[c]]
    found = {}
    for measure, pattern in _MEASURES.items():
        columns = [int(column) for column in filled if re.fullmatch(pattern, words[column])]
        if measure.startswith("reporter"):  # channels by experiment come after their sums over all experiments
            columns = [c for c in columns if not re.fullmatch(r"\D+\d+", words[c])] or columns
        if len(columns) > 1:
            found[measure] = columns
    return found


def _without_flagged(table: Grid, words: list[str], name: int, notes: list[str]) -> Grid:
    names = list(zip(table.column(0), table.column(name), strict=True))
    kept, dropped = np.ones(len(table), bool), []
    for kind, (headings, prefixes) in _FLAGS.items():
        flagged = np.array([any(cell.startswith(prefixes) for cell in cells) for cells in names])
        for heading in set(headings) & set(words):
            flagged |= np.isin(table.column(words.index(heading)), ("+", "TRUE", "True"))
        if number := int((flagged & kept).sum()):
            dropped.append(count(number, kind, kind.replace("protein", "proteins") if " " in kind else None))
        kept &= ~flagged
    if dropped:
        notes.append(Note("rows_left_out", f"Left out {listing(dropped)}."))
    return table.select(kept)


def _zeros_as_gaps(table: Grid, data: list[int], notes: list[str]) -> Grid:
    zeros = table.matching("0([.,]0*)?", Kind.WHOLE, Kind.POINT, Kind.COMMA)
    zeros[:, np.setdiff1d(np.arange(table.width), data)] = False
    zeros[0] = False  # a heading
    if table.matching("-.*", Kind.POINT)[:, data].any():  # logs of ratios, in which 0 is a value
        return table
    if zeros.any():
        text = f"Read {count(int(zeros.sum()), 'zero')} as missing: 0 stands for “not quantified”."
        notes.append(Note("read_as_gaps", text))
    return table.with_gaps(zeros)

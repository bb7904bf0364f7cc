"""A qPCR instrument's list of wells: Applied Biosystems' (QuantStudio, StepOne, 7500), Bio-Rad's CFX and the like."""

import re
from collections import Counter

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.tables.containers.grid import Grid, Kind
from pwgc_core.tables.formats.frame import Frame, chosen_as_data, fixed_roles
from pwgc_core.tables.headings import is_covariate, meaning, plain_words
from pwgc_core.tables.measurements import DESIGN_ROLES
from pwgc_core.tables.options import Options
from pwgc_core.text import count

CT = r"c ?[tтqp]|crt|c t"  # as plain words; StepOne writes a Cyrillic т

_WELL = r"well( position| id)?|pos(ition)?"
_TARGET = r"(target|detector|gene|assay|primer)( name)?"
_SAMPLE = r"sample( name| id)?|name"
_TASK = r"task|content|(sample )?type"
_CONTROL = re.compile(
    r"(?i)(ntc|nrt|nac|no ?rt|-rt|std|standard|blank|h2o|water|(pos|neg)(itive|ative)?[ _]?(ctrl|control))([ _-]?\d+)?"
)
_DESIGN = {"time": r"zt|hours?|days?|minutes", "condition": r"bio(logical )?(set|group)( name)?"}
_MOST_REPLICATES = 6
_FIRST_CELLS = re.compile(rf"|{_WELL}|{_SAMPLE}|{_TARGET}|include|no|experiment.*|plate.*")


def read(grid: Grid, first: list[str], options: Options) -> Frame | None:
    if grid.width > 200:
        return None
    cells = grid.column(0) if any(cell.startswith("[") for cell in first[:100]) else []
    starts = cells.index("[Results]") + 1 if "[Results]" in cells else 0
    corners = grid.select(slice(starts, starts + 100)).column(0)
    for row in (row for row, cell in enumerate(corners, starts) if _FIRST_CELLS.fullmatch(plain_words(cell))):
        words = [plain_words(cell) for cell in grid.row(row)]
        if _find(words, _WELL) is None:
            continue
        if (value := _find(words, rf"({CT})( value| drn)?")) is not None:
            return _results(grid.select(slice(row, None)), words, value, options)
        if _find(words, "cycle( number)?") is not None and _find(words, "(delta |d|δ)?rn") is not None:
            raise InputError(
                "These are qPCR amplification curves. Export the results, with a Ct for each well.", code="not_a_table"
            )
    return None


def _find(words: list[str], pattern: str) -> int | None:
    return next((column for column, each in enumerate(words) if re.fullmatch(pattern, each)), None)


def _results(grid: Grid, words: list[str], value: int, options: Options) -> Frame | None:
    target, sample = _find(words, _TARGET), _find(words, _SAMPLE)
    design = _design(grid, words, sample)
    is_timed = "time" in design.values()
    if target is None or (sample is None and not is_timed):
        return None
    notes: list[str] = []
    table = _measured_wells(grid, words, target, None if is_timed else sample, notes)
    data = chosen_as_data(table.row(0), options) or [value]
    if data == [value]:  # some programs mark a well that never amplified by a number
        marks = table.matching(r"(0|-1|999)(\.0+)?", Kind.WHOLE, Kind.POINT)
        table = table.with_gaps(marks & (np.arange(table.width) == value))
    roles = fixed_roles(table.width, target, data) | design | ({} if sample is None else {sample: "sample"})
    wells = Counter(zip(*(table.column(c) for c, role in roles.items() if role not in ("data", "ignore")), strict=True))
    if max(wells.values()) > 1 and not options.duplicates:
        remedy = Remedy("You can keep them apart", duplicates="keep")
        notes.append(Note("wells_averaged", "Wells of one sample and target count as technical replicates.", remedy))
    return Frame(table, "qPCR results", roles, layout="long", duplicates="mean", notes=notes)


def _design(grid: Grid, words: list[str], sample: int | None) -> dict[int, str]:
    """The roles of the columns that say more about a sample than its name."""
    roles = {}
    for column, each in enumerate(words):
        role = next((role for role, pattern in _DESIGN.items() if re.fullmatch(pattern, each)), meaning(each))
        cells = grid.column(column)[1:]
        if role in DESIGN_ROLES and not is_covariate(each) and len(set(cells) - {""}) > 1:
            # An instrument's own "replicate" numbers each set of equal wells.
            pairs = set(zip(cells, cells if sample is None else grid.column(sample)[1:], strict=True))
            if role != "replicate" or len(pairs) > len(set(cells)) or len(set(cells)) <= _MOST_REPLICATES:
                roles[column] = role
    return roles


def _measured_wells(grid: Grid, words: list[str], target: int, sample: int | None, notes: list[str]) -> Grid:
    """The header, and the wells that hold a sample: no empty wells, controls, omitted wells or closing remarks."""
    end = next((row for row, cell in enumerate(grid.column(0)) if re.fullmatch(r"\[.*\]", cell)), len(grid))
    grid = grid.select(slice(end))

    def marked(heading: str, pattern: str | re.Pattern[str]) -> np.ndarray:
        columns = [grid.column(column) for column, each in enumerate(words) if re.fullmatch(heading, each)]
        return np.array([any(re.fullmatch(pattern, cells[row]) for cells in columns) for row in range(len(grid))])

    used = (grid.kinds[:, target] != Kind.EMPTY) & (np.count_nonzero(grid.kinds, axis=1) > 2)
    controls = marked(_TASK, _CONTROL) | marked(_SAMPLE, _CONTROL)
    omitted = marked("omit(ted)?", "(?i)true|yes") | marked("include", "(?i)false|no")
    unnamed = np.zeros(len(grid), bool) if sample is None else grid.kinds[:, sample] == Kind.EMPTY
    kinds = {"of controls or standards": controls, "marked to be omitted": omitted, "with no sample name": unnamed}
    for kind, wells in kinds.items():
        if number := int((wells & used)[1:].sum()):
            notes.append(Note("wells_left_out", f"Left out {count(number, 'well')} {kind}."))
        used[1:] &= ~wells[1:]
    if not used[1:].any():
        raise InputError(
            "No well has both a sample name and a target. Name them in the instrument's program, with the time in "
            "the sample's name, such as wt_2h, and export the results again.",
            code="no_names",
        )
    return grid.select(used)

"""Order single cells along pseudotime, one series for each branch."""

from collections import Counter

import numpy as np

from pwgc_core.dataset import Dataset, with_replicates
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers import load, read_grid
from pwgc_core.tables.design.sheet import match_samples
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.headings import meaning, template
from pwgc_core.tables.layout.numbers import read_numbers
from pwgc_core.tables.layout.table import find_table
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.names import combine, made_unique
from pwgc_core.tables.options import Options, Reading, Source, quoted
from pwgc_core.tables.remedies import errors_about
from pwgc_core.text import count, listing

_MOST_BINS = 50
_CELLS_IN_A_BIN = 5  # at least, unless the caller sets the bins
_OTHER_FILE = Remedy("Correct the pseudotime file", pseudotime=ANY)

Pseudotime = tuple[list[str], dict[str, np.ndarray]]  # the cells, and each branch's time for each (or NaN)


def read_pseudotime(source: Source) -> Pseudotime:
    """A column of cells, then a column for each branch, or one of pseudotime and one that names the branch."""
    reading = Reading()
    with errors_about("Pseudotime file", _OTHER_FILE):
        table = find_table(Frame(read_grid(load(source), Options(), reading)), None, reading)
        cells = int(table.is_text.argmax()) if table.is_text.any() and table.header[0] else 0
        others = [column for column in range(len(table.header)) if column != cells]
        branch = [c for c in others if table.header[c].lower() in ("branch", "lineage", "trajectory", "path")]
        numeric = [c for c in others if table.numbers[c] and not table.is_text[c] and c not in branch]
        timed = [c for c in numeric if "time" in table.header[c].lower() or meaning(table.header[c]) == "time"]
        if not (timed or len({template(table.header[column]) for column in numeric}) == 1):
            raise InputError("No column is headed “pseudotime”.", code="bad_pseudotime")
        values = read_numbers(table, timed or numeric, None, reading)
    branches = dict(zip(made_unique([table.title(c) for c in timed or numeric]), values.T, strict=True))
    if branch and len(branches) == 1:
        names = np.array(table.body.column(branch[0]))
        branches = {f"branch {n}": np.where(names == n, values[:, 0], np.nan) for n in sorted(set(names))}
    return table.body.column(cells), branches


def order_cells(found: Measurements, pseudotime: Pseudotime, bins: int | None, reading: Reading) -> Dataset:
    """Average runs of neighbouring cells, the same number in each. With 0 `bins`, each cell is a step."""
    cells, branches = pseudotime
    rows = match_samples(found.labels, cells)
    samples, places = np.array(list(rows), dtype=int), np.array(list(rows.values()), dtype=int)
    members = {}
    for name, all_times in branches.items():
        times = all_times[places]
        order = np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnan(times))]
        if len(order) > 1:
            members[name] = samples[order]
    if not members:
        raise InputError(
            f"The pseudotime file gives no time for the table's cells, such as {quoted(found.labels[0])}. "
            "Its first column must hold the same names, each once.",
            _OTHER_FILE,
            code="bad_pseudotime",
        )
    series = []
    for ordered in members.values():
        usual = min(_MOST_BINS, max(len(ordered) // _CELLS_IN_A_BIN, 10))
        steps = min(len(ordered), usual if bins is None else bins or len(ordered))
        series.append(combine(found.values[ordered], np.arange(len(ordered)) * steps // len(ordered)))
    reading.guesses["bins"] = max(map(len, series))
    reading.notes += _notes(found, members, series)
    times = [np.arange(float(len(values))) for values in series]
    factors = with_replicates(list(members) if len(members) > 1 else [""])  # each branch has a course of its own
    return Dataset(found.names, series, times, list(members), factors=factors, scale=found.scale)


def _notes(found: Measurements, members: dict[str, np.ndarray], series: list[np.ndarray]) -> list[str]:
    sizes = listing([f"{len(ordered):,}" for ordered in members.values()])
    branches = count(len(members), "branch", "branches")
    notes: list[str] = [Note("pseudotime", f"Ordered the cells by pseudotime, in {branches} of {sizes} cells.")]
    if sum(map(len, series)) < sum(map(len, members.values())):
        bins = listing(list(dict.fromkeys(str(len(values)) for values in series)))
        text = f"Averaged each branch in {bins} bins of equally many cells; each bin is a step."
        notes.append(Note("bins", text, Remedy("You can choose their number", bins=ANY)))
    uses = Counter(np.concatenate(list(members.values())).tolist())
    if shared := sum(n > 1 for n in uses.values()):
        text = f"{count(shared, 'cell lies', 'cells lie')} on several branches, which are thus not independent."
        notes.append(Note("shared_cells", text))
    if left := len(found.labels) - len(uses):
        notes.append(Note("cells_left_out", f"Left out {count(left, 'cell')} with no pseudotime."))
    return notes

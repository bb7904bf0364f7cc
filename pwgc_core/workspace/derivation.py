"""From the parts to a Dataset, in two stages, so that new names or gene sets do not read the table again."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, cast

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Part
from pwgc_core.export.packing import MemoryFile
from pwgc_core.inference.lags import largest_order
from pwgc_core.notes import Note, without
from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables import Reading, explain_table
from pwgc_core.tables.annotation import annotate
from pwgc_core.tables.annotation.sets import read_gene_sets
from pwgc_core.tables.options import Options, Source
from pwgc_core.tables.writing import table_and_sheet
from pwgc_core.text import count
from pwgc_core.workspace.parts import GUIDES, last_of, without_none


@dataclass(frozen=True)
class Table:
    """The parts that hold measurements, and the keywords with which `read_table` reads them."""

    parts: tuple[Part, ...]
    keywords: dict[str, Any]

    @property
    def files(self) -> list[Any]:
        """Empty for a simulation or a saved analysis, whose one part holds a Dataset."""
        return [part.file for part in self.parts if part.file is not None]

    @cached_property
    def reading(self) -> Reading:
        reading = explain_table(self.files, **self.keywords) if self.files else self._reread(self.parts[0].value)
        try:
            if reading.data:
                _require_any_use(reading.data)
        except InputError as error:
            reading.data, reading.error = None, error
        return reading

    def _reread(self, data: Dataset) -> Reading:
        """Data that came without files are written out and read, so that their times too can be corrected."""
        table, sheet = table_and_sheet(replace(data, names=[f"g{n}" for n in range(len(data.names))], annotation={}))
        own = {"layout": "rows", "scale": data.scale, "sample_sheet": MemoryFile("", sheet.encode())}
        if self.keywords.keys() & {"pseudotime", "file_order"}:
            del own["sample_sheet"]
        reading = explain_table(MemoryFile("", table.encode()), **own | self.keywords)
        if read := reading.data:
            reading.data = replace(read, names=data.names, annotation=data.annotation, gene_sets=data.gene_sets)
        if read and not self.keywords.keys() - {"scale"}:  # the data stay as they came, with their own labels
            points = [[(label, time)] for label, times in zip(data.labels, data.times, strict=True) for time in times]
            reading.points = dict(zip([row[0] for row in reading.samples], points, strict=True))
        return reading

    def dataset(self) -> Dataset | None:
        if self.files or self.keywords.keys() - {"scale"}:
            return self.reading.data
        return self.parts[0].value.with_design(**self.keywords)


def _require_any_use(data: Dataset) -> None:
    """Data that are too short for Granger tests may still show a response, in some condition."""
    from pwgc_core.checks.data_health import require_usable  # the app's first picture needs neither
    from pwgc_core.response.experiment import choose_experiment

    if largest_order(data.lengths):
        require_usable(data)
        return
    *others, last = data.conditions
    for condition in others:
        with suppress(InputError):
            choose_experiment(data, condition, None)
            return
    choose_experiment(data, last, None)  # if that fails too, its error stands for all


@dataclass(frozen=True)
class Derived:
    """The `data`, or None if the table does not read; how each annotation was read; and why any part does not fit."""

    data: Dataset | None
    namings: dict[Part, Reading] = field(default_factory=dict)
    unused: dict[Part, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Recipe:
    """The table, and the parts that add to it. One of those that does not fit is passed over, and blocks nothing."""

    table: Table
    annotations: tuple[Part, ...]
    gene_sets: tuple[Part, ...]
    design: Part | None

    @cached_property
    def derived(self) -> Derived:
        data = self.table.dataset()
        if data is None:
            return Derived(None)
        namings, unused = dict[Part, Reading](), dict[Part, str]()
        for part in filter(None, [*reversed(self.annotations), *self.gene_sets, self.design]):
            try:
                if part.kind == "design":
                    data = _with_design(part, data)
                elif part.kind == "gene_sets":
                    data = _with_sets(part, data)
                elif all(later in unused for later in namings):
                    namings[part] = Reading(naming=copy(self.table.reading.naming)) if self.table.files else Reading()
                    data = self._named(part, data, namings[part])
            except InputError as error:
                unused[part] = error.note
        return Derived(data, namings, unused)

    def _named(self, part: Part, data: Dataset, naming: Reading) -> Dataset:
        options = Options(annotation=part.file, duplicates=self.table.keywords.get("duplicates"), **part.options)
        return annotate(replace(data, notes=without(data.notes, "platform", "symbols_offered")), options, naming)


def recipe_of(parts: Sequence[Part], *earlier: Recipe) -> Recipe:
    """A stage that is the same as in an `earlier` recipe is taken from that, with all that it has computed."""
    keywords = {k: v for part in parts if part.kind in ("corrections", "scale") for k, v in part.options.items()}
    design, guide = last_of(parts, "design"), last_of(parts, "sample_sheet", "pseudotime")
    if guide:
        keywords.pop("time_from", None)  # that was about the samples' names
        roles = keywords.get("roles", {}) | guide.options.get("roles", {})
        keywords |= guide.options | {guide.kind: guide.file, "roles": roles or None}
        if design and guide.kind == "sample_sheet" and parts.index(guide) > parts.index(design):
            design = None
    steps = last_of(parts, *GUIDES)
    if steps and steps.kind == "equal_steps":  # a sheet then still says which series there are
        keywords |= {"time_from": None, "pseudotime": None, "bins": None, "file_order": True} | steps.options
    tables, names, sets = (tuple(p for p in parts if p.kind == kind) for kind in ("table", "annotation", "gene_sets"))
    if not tables:
        raise InputError("That would leave no expression table. Load other data instead.")
    table = Table(tables, without_none(keywords))
    table = next((each.table for each in earlier if each.table == table), table)
    recipe = Recipe(table, names, sets, design)
    return next((each for each in earlier if each == recipe), recipe)


def _with_design(part: Part, data: Dataset) -> Dataset:
    if part.value["label"] != data.labels:
        raise InputError("It is for other series than the table now gives.")
    return data.with_design(part.value)


def _with_sets(part: Part, data: Dataset) -> Dataset:
    sets = read_gene_sets(cast(Source, part.value or part.file), data.names)
    covered = len({name for members in sets.values() for name in members})
    note = Note("gene_sets", f"{count(len(sets), 'gene set')} from {part.name} cover {covered:,} of the genes.")
    clashing = {title for title in sets.keys() & data.gene_sets.keys() if sets[title] != data.gene_sets[title]}
    sets = {f"{title} ({part.name})" if title in clashing else title: sets[title] for title in sets}
    return replace(data, gene_sets=data.gene_sets | sets, notes=[*data.notes, note])

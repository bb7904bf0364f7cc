"""All that a user has given, as separate parts. A change returns a new value, in which the other parts stay."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Analysis, Part, SourceFiles
from pwgc_core.export.packing import fingerprint
from pwgc_core.export.question import Prior
from pwgc_core.genes import synonyms_of
from pwgc_core.notes import Remedy
from pwgc_core.preparation.groups import keeping_apart
from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables import Reading
from pwgc_core.tables.kinds import kinds_of
from pwgc_core.tables.remedies import answers
from pwgc_core.text import listing
from pwgc_core.workspace.derivation import Recipe, recipe_of
from pwgc_core.workspace.following import spelled_by_id, with_same_genes, with_same_samples
from pwgc_core.workspace.parts import (
    ADDED_UP,
    GUIDES,
    KINDS,
    LISTS,
    corrected,
    edge_table,
    file_part,
    last_of,
    parts_of,
    read_lists,
    without_none,
)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The `parts`, in the order in which they were given, and the `data` that follow from them.

    If the table does not read, `data` is None, there is an `error`, and `before` is the last version that did.
    """

    parts: tuple[Part, ...]
    recipe: Recipe
    data: Dataset | None
    before: Inputs | None = None
    identity: str = field(default_factory=lambda: uuid4().hex)  # for what is cached or shown once

    @classmethod
    def read(cls, parts: Sequence[Part], offered: Sequence[Part] = ()) -> Inputs:
        """New data, from tables, whatever came with them, and those of the `offered` parts that are of use to them."""
        offered = [part for part in offered if all((part.kind, part.name) != (p.kind, p.name) for p in parts)]
        recipe = recipe_of([*offered, *parts])
        new = cls(read_lists([*offered, *parts], recipe.derived.data), recipe, recipe.derived.data)
        useful = [part for part, read in zip(offered, new.parts, strict=False) if not new.why_unused(read)]
        return new if useful == offered else cls.read(parts, useful)

    @classmethod
    def of(cls, analysis: Analysis) -> Inputs:
        """Those of a kept or saved analysis. Its data stay as they were read then, until a part of them changes."""
        parts = tuple(analysis.source.parts if analysis.source and analysis.source.parts else parts_of(analysis))
        return cls(parts, recipe_of(parts), analysis.data)

    @property
    def name(self) -> str:
        first, *others = self.all("table")
        return first.name + (f" and {len(others)} more" if others else "")

    @property
    def reading(self) -> Reading:
        return self.recipe.table.reading

    @property
    def error(self) -> InputError | None:
        return None if self.data else self.reading.error

    @property
    def answers(self) -> list[Remedy]:
        """The readings to choose from, if reading stopped at a question."""
        return answers(self.error) if self.error else []

    @property
    def wanted(self) -> set[str]:
        """The keywords that could mend the error."""
        return {name for remedy in self.error.remedies for name in remedy.options} if self.error else set()

    @cached_property
    def samples(self) -> list[tuple[str, str, str, str]]:
        """The sample sheet in effect, with any design set by hand. While a correction waits, the one before it."""
        rows, data = self.reading.samples, self.data
        if self.before and (not rows or [row[0] for row in rows] == [row[0] for row in self.before.samples]):
            return self.before.samples
        if not rows and not data and (guide := self.last(*GUIDES)):  # it was refused before the table was read
            return self.remove(guide).samples
        if not data or not self.recipe.design or self.why_unused(self.recipe.design):
            return rows
        given = {row.label: (row.replicate, row.condition) for row in data.design.itertuples()}
        placed = {name: given[points[0][0]] for name, points in self.reading.points.items() if len(points) == 1}
        return [(name, time, *placed.get(name, (replicate, condition))) for name, time, replicate, condition in rows]

    def all(self, *kinds: str) -> list[Part]:
        return [part for part in self.parts if part.kind in kinds]

    def last(self, *kinds: str) -> Part | None:
        return last_of(self.parts, *kinds)

    @property
    def regulators(self) -> tuple[str, ...] | None:
        return tuple(dict.fromkeys(name for part in self.all("regulators") for name in part.value or ())) or None

    def network(self, kind: str) -> Part:
        """The known or prior network in use; a part without a value if there is none."""
        return self.in_use(kind) or Part(kind)

    @property
    def prior(self) -> Prior | None:
        """The prior network in use, as a response takes it."""
        part = self.network("prior")
        return None if part.value is None else Prior(part.value, part.name, part.notes)

    @property
    def preparation(self) -> dict[str, Any]:
        return (self.last("preparation") or Part("preparation")).options

    @property
    def roles(self) -> dict[str, str]:
        """Those given to the table's columns."""
        return (self.last("corrections") or Part("corrections")).options.get("roles", {})

    @property
    def source(self) -> SourceFiles:
        """The parts, and the files and keywords with which `read_table` gives the same measurements and names."""
        table, annotations = self.recipe.table, self.all("annotation") if self.data and self.data.annotation else []
        # Telling which of several fits reads the table, which a reopened analysis otherwise need not.
        naming = self.in_use("annotation") if annotations[1:] else next(iter(annotations), None)
        keywords = table.keywords | ({"annotation": naming.file, **naming.options} if naming else {})
        return SourceFiles(table.files, without_none(keywords), list(self.parts))

    def in_use(self, kind: str) -> Part | None:
        """The part that serves for those of its `kind`: the last that fits the data."""
        if kind == "design" and self.recipe.design is None:
            return self.last("sample_sheet")
        return next((part for part in reversed(self._rivals(kind)) if not self.misfit(part)), None)

    def _rivals(self, kind: str) -> list[Part]:
        return self.all(*GUIDES) if kind in GUIDES else self.all(kind)

    def why_unused(self, part: Part) -> str:
        """Empty for a part that is in use."""
        misfit, used = self.misfit(part), self.in_use(part.kind)
        if misfit or part.kind in ADDED_UP or used is None or used is part:
            return misfit
        if (part.kind, used.kind) == ("sample_sheet", "equal_steps"):
            return "Its times wait until equal steps are turned off."
        return f"“{used.name or KINDS[used.kind]}” came later, and is used instead."

    def misfit(self, part: Part) -> str:
        """Why a part does not go with the table, if it does not."""
        if part.kind in LISTS:
            return part.notes[0] if part.value is None and part.notes else ""
        if part is self.last("sample_sheet") and self.error and self.error.code == "bad_sheet" and not self.answers:
            return "It was refused. If it is for another table, drop that in."
        is_derived = part.kind in ("annotation", "gene_sets", "design")
        return self.recipe.derived.unused.get(part, "") if is_derived else ""

    def said(self, part: Part) -> str:
        """What adding this `part` does, in a sentence."""
        kind, rivals = KINDS[part.kind], self._rivals(part.kind)
        if not part.name or any(rival.name == part.name for rival in rivals):
            return f"Replaced the earlier {part.name}." if part.name else f"Set the {kind}."
        others = [rival.name or f"the earlier {KINDS[rival.kind]}" for rival in rivals]
        how = f"beside {listing(others, 2)}" if part.kind in ADDED_UP else f"in place of {listing(others[-1:])}"
        return f"Added {part.name} as {kind}" + (f", {how}." if others else ".")

    def sort_out(self, files: Sequence[Any]) -> list[Part]:
        """What each dropped file is, beside these data or the tables among them."""
        names = self.data.names if self.data else self.reading.variables
        samples = [row[0] for row in self.samples] if self.recipe.table.files else []
        kinds, parts = kinds_of(files, [*names, *synonyms_of(names).found], samples), []
        for file, kind in zip(files, kinds, strict=True):
            # To genes that have several names, a second annotation looks like edges between them.
            if kind == "network" and "table" not in kinds and kinds_of([file], names) == ["annotation"]:
                kind = "annotation"
            elif kind == "network":  # only compared with unless it says otherwise, as a prior changes the result
                kind = "prior" if "prior" in file.name.lower() else "known"
            parts.append(file_part(kind, file))
        return parts

    def add(self, *parts: Part) -> Inputs:
        """Each takes the place only of a part of the same kind and name, as a new version of that."""
        names = {(part.kind, part.name) for part in parts}
        return self.with_parts([*(part for part in self.parts if (part.kind, part.name) not in names), *parts])

    def remove(self, *parts: Part) -> Inputs:
        return self.with_parts(part for part in self.parts if part not in parts)

    def swap(self, old: Part, new: Part) -> Inputs:
        """`new` in the place of `old`, or added if that is not here."""
        return (
            self.with_parts(new if part is old else part for part in self.parts) if old in self.parts else self.add(new)
        )

    def correct(self, **keywords: Any) -> Inputs:
        """With these keywords of `read_table`, but for files. None leaves a choice to the reader again."""
        return self.with_parts(corrected(list(self.parts), keywords))

    def follow(self, remedy: Remedy) -> Inputs:
        """With the keywords of an answer. Its roles join those given before, to the table's columns or the sheet's."""
        keywords, sheet = dict(remedy.options), self.last("sample_sheet")
        roles = keywords.pop("roles", None)
        if not roles:
            return self.correct(**keywords)
        if sheet is None or roles.keys() & set(self.reading.header):
            return self.correct(**keywords, roles=self.roles | roles)
        new = replace(sheet, options=sheet.options | {"roles": sheet.options.get("roles", {}) | roles})
        return self.with_parts(corrected([new if part is sheet else part for part in self.parts], keywords))

    @cached_property
    def as_then(self) -> Inputs:
        """The reader may now ask what an earlier release guessed. The answer is the one that gives the kept series."""
        if not (self.data and self.recipe.table.files and self.reading.error):
            return self
        kept = fingerprint([self.data.series, self.data.times])
        for new in map(self.follow, answers(self.reading.error)):
            if new.data and fingerprint([new.data.series, new.data.times]) == kept:
                return replace(new, data=self.data)
        return self

    def prepare(self, keywords: dict[str, Any]) -> Inputs:
        """With these keywords of `prepare` in place of the earlier ones."""
        old = self.last("preparation") or Part("preparation")
        held = {key: names for key, names in (old.value or {}).items() if keywords.get(key) == old.options.get(key)}
        new = replace(old, options=keeping_apart(keywords, self.regulators), value=held)
        return self.swap(old, new) if new.options or any(held.values()) else self.remove(old)

    def list_regulators(self, names: Sequence[str] | None) -> Inputs:
        """With these in place of all the lists in use."""
        others = [part for part in self.parts if part.kind != "regulators" or part.value is None]
        return self.with_parts([*others, Part("regulators", value=list(names))] if names else others)

    def list_prior(self, pairs: Sequence[tuple[str, str]] | None) -> Inputs:
        """With these edges as the prior network, or with no prior at all."""
        return self.add(Part("prior", value=edge_table(pairs))) if pairs else self.remove(*self.all("prior"))

    def with_parts(self, given: Iterable[Part]) -> Inputs:
        """Derive the data again as far as the change reaches, and let the choices follow."""
        parts, old = tuple(given), self if self.data else self.before
        if old and old.data and [part for part in parts if part.kind == "annotation"] != old.all("annotation"):
            in_use = [part for part in old.all("gene_sets") if not old.why_unused(part)]
            parts = tuple(spelled_by_id(part, old.data) if part in in_use else part for part in parts)
        recipe = recipe_of(parts, self.recipe, (old or self).recipe)
        data = old.data if old and recipe is old.recipe else recipe.derived.data
        if data is None or old is None or old.data is None:
            return Inputs(read_lists(parts, data), recipe, data, None if data else old)
        if data.names != old.data.names:
            parts = tuple(with_same_genes(part, old.data, data) for part in parts)
        if recipe.table is not old.recipe.table and data.times is not old.data.times:
            parts = tuple(with_same_samples(part, old.data, data, old.recipe.table, recipe.table) for part in parts)
        new = Inputs(read_lists(parts, data, again=data is not old.data), recipe, data)
        if new.regulators != old.regulators and keeping_apart(new.preparation, new.regulators) != new.preparation:
            return new.prepare(new.preparation)  # which lists the regulators to keep
        return new

"""Choices name genes, samples and series. When a correction renames those, the choices follow them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from pwgc_core.dataset import Dataset
from pwgc_core.export.analysis import Part
from pwgc_core.export.packing import MemoryFile
from pwgc_core.notes import without
from pwgc_core.preparation.samples import sample_name, sample_names
from pwgc_core.preparation.timing import chosen_series
from pwgc_core.tables import Reading, parse_names
from pwgc_core.tables.annotation.naming import file_ids
from pwgc_core.tables.annotation.sets import gmt_sets
from pwgc_core.workspace.derivation import Table


def new_names(names: Iterable[str], old: Dataset, new: Dataset) -> dict[str, list[str]]:
    """What `new` calls the genes that each of the `names` means in `old`. A name that means none stays."""
    then, now = _ids(old), defaultdict(list)
    for name, ids in _ids(new).items():
        for own in ids:
            now[own].append(name)
    meaning = parse_names(names := list(names), old.names).meaning
    found = {name: [n for gene in meaning.get(name, ()) for own in then[gene] for n in now[own]] for name in names}
    return {name: list(dict.fromkeys(genes)) or [name] for name, genes in found.items()}


def _ids(data: Dataset) -> dict[str, list[str]]:
    """The rows of the table behind each name."""
    merged = {name: gene.id.split("|")[1:] for name, gene in data.annotation.items()}
    return {name: [own, *merged.get(name, ())] for name, own in zip(data.names, file_ids(data), strict=True)}


def with_same_genes(part: Part, old: Dataset, new: Dataset) -> Part:
    """A list or a network, spelled as in `new`, and without its notes on how many of the old names it matched."""

    def respelled(names: list[str]) -> list[str]:
        return list(dict.fromkeys(name for found in new_names(names, old, new).values() for name in found))

    if part.kind == "preparation" and part.options.get("genes"):
        return replace(part, options=part.options | {"genes": respelled(part.options["genes"])})
    if part.kind == "regulators" and part.value is not None:
        return replace(part, value=respelled(part.value), notes=[])
    if part.kind in ("known", "prior") and part.value is not None:
        sources, targets = part.value["source"], part.value["target"]
        first = {name: found[0] for name, found in new_names({*sources, *targets}, old, new).items()}
        edges = part.value.assign(source=sources.map(first), target=targets.map(first))
        return replace(part, value=edges, notes=without(part.notes, "network_matched", "network_case"))
    return part


def spelled_by_id(part: Part, data: Dataset) -> Part:
    """Gene sets whose `value` is their file with the table's own IDs, which no change of annotation touches."""
    sets, ids = gmt_sets(cast(MemoryFile, part.value or part.file)), _ids(data)
    meaning = parse_names({member for members in sets.values() for member in members}, data.names).meaning
    spelling = {member: "\t".join(own for name in names for own in ids[name]) for member, names in meaning.items()}
    lines = ["\t".join([title, "", *(spelling.get(member, member) for member in sets[title])]) for title in sets]
    return replace(part, value=MemoryFile(part.name, "\n".join(lines).encode()))


def with_same_samples(part: Part, old: Dataset, new: Dataset, then: Table, now: Table) -> Part:
    """A preparation, with the same samples left out and the same series chosen.

    Its `value` remembers the table's own names for them, so a sample that loses its time and regains it is still out.
    """
    if part.kind != "preparation" or not (part.value or part.options.keys() & {"leave_out", "series"}):
        return part
    keywords, held = dict(part.options), dict(part.value or {})
    for keyword, present in (("leave_out", set(sample_names(new))), ("series", set(new.labels))):
        before, after = _samples_at(then.reading, keyword), _samples_at(now.reading, keyword)
        chosen = [name.removesuffix(f" {old.time_unit}") for name in keywords.pop(keyword, [])]
        if keyword == "series" and chosen:
            chosen = chosen_series(old, part.options).labels
        held[keyword] = held.get(keyword) or sorted({sample for place in chosen for sample in before[place]})
        if samples := set(held[keyword]).intersection(now.reading.points):
            # A series is chosen by most of its samples, and a point is out if a left-out sample has any share in it.
            least = 0.5 if keyword == "series" else 0
            chosen = [place for place, own in after.items() if len(own & samples) > least * len(own)]
        chosen = [place for place in chosen if place in present]
        if chosen:
            keywords[keyword] = chosen
    return replace(part, options=keywords, value=held)


def _samples_at(reading: Reading, keyword: str) -> dict[str, set[str]]:
    """The table's samples in each series, or in each point of one."""
    found = defaultdict(set)
    for sample, points in reading.points.items():
        for label, time in points:
            found[label if keyword == "series" else sample_name(label, time)].add(sample)
    return found

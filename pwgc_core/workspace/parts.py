"""The kinds of part, and how parts are made: of files, of keywords, and of an analysis that has none."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.export.analysis import Analysis, Part
from pwgc_core.export.packing import is_file
from pwgc_core.notes import coded
from pwgc_core.tables import NameMatch
from pwgc_core.tables.options import Source
from pwgc_core.tables.regulators import read_regulators
from pwgc_core.text import listing

FILE_KINDS = {
    "table": "expression table",
    "sample_sheet": "sample sheet",
    "pseudotime": "pseudotime file",
    "annotation": "annotation",
    "gene_sets": "gene sets",
    "regulators": "regulator list",
    "known": "known network",
    "prior": "prior network",
}
_CHOICES = ("equal_steps", "corrections", "scale", "design", "preparation")
KINDS = FILE_KINDS | {kind: kind.replace("_", " ") for kind in _CHOICES}
# Parts of these kinds are used together. Of any other kind the last is used, and the earlier ones wait behind it.
ADDED_UP = ("table", "gene_sets", "regulators")
LISTS = ("regulators", "known", "prior")  # read once, into their `value`
GUIDES = ("sample_sheet", "pseudotime", "equal_steps")  # these all give the times, so they count as one kind
# The keywords of `read_table` that are about one part, and so come and go with it. The rest are the corrections.
_HOMES = {
    **dict.fromkeys(("time_from", "midnight", "date_order", "time_unit", "bins"), GUIDES),
    **dict.fromkeys(("id_column", "symbol_column"), ("annotation",)),
    "scale": ("scale",),
}


def file_part(kind: str, file: Any) -> Part:
    return Part(kind, file.name, file)


def last_of(parts: Sequence[Part], *kinds: str) -> Part | None:
    return next((part for part in reversed(parts) if part.kind in kinds), None)


def without_none(keywords: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


def corrected(parts: list[Part], keywords: dict[str, Any]) -> list[Part]:
    """Each keyword goes to the part that it is about. A part that is left with nothing goes."""
    if "file_order" in keywords:
        parts = [part for part in parts if part.kind != "equal_steps"]
        parts += [Part("equal_steps")] if keywords["file_order"] else []
    for keyword in sorted(keywords.keys() - {"file_order"}):
        kinds = _HOMES.get(keyword)
        if kinds is None or (kinds is GUIDES and not last_of(parts, *GUIDES)):
            kinds = ("corrections",)
        old = last_of(parts, *kinds) or Part(kinds[0])
        new = replace(old, options=without_none(old.options | {keyword: keywords[keyword]}))
        parts = [new if part is old else part for part in parts] if old in parts else [*parts, new]
        if not new.options and new.file is None and new.kind != "equal_steps":
            parts.remove(new)
    return parts


def read_lists(parts: Sequence[Part], data: Dataset | None, again: bool = True) -> tuple[Part, ...]:
    """Read regulators and networks against the genes of `data`. One that did not match them may do so `again`."""

    def is_due(part: Part) -> bool:
        return part.kind in LISTS and part.value is None and (again or not part.notes)

    return tuple(_read_list(part, part.file, data) if data and part.file and is_due(part) else part for part in parts)


def require_match(match: NameMatch, data: Dataset) -> NameMatch:
    """Refuse a list of regulators that names no gene of the data."""
    if match.unknown and not match.found:
        raise InputError(f"{match.summary} The data's names look like {listing(data.names[:3])}.", code="no_overlap")
    return match


def _read_list(part: Part, file: Source, data: Dataset) -> Part:
    from pwgc_core.scoring.known import read_network, require_joining_edge  # not for the first picture

    try:
        if part.kind == "regulators":
            match = require_match(read_regulators(file, data.names), data)
            return replace(part, value=match.entries, notes=[match.summary])
        edges = read_network(file, data.names)
        if part.kind == "known":
            require_joining_edge(edges, data.names)
        return replace(part, value=edges, notes=edges.attrs.pop("notes", []))
    except InputError as error:
        return replace(part, notes=[error.note])


def parts_of(analysis: Analysis) -> list[Part]:
    """For an analysis that did not hold its parts apart: a sample, a saved file, or work kept by an earlier release."""
    data, settings, source = analysis.data, analysis.settings, analysis.source
    parts = [Part("table", analysis.name, value=data)]
    if source and source.files:
        parts = [file_part("table", file) for file in source.files]
        parts[0] = parts[0] if parts[1:] else replace(parts[0], name=analysis.name)
        parts += [file_part(kind, file) for kind, file in source.options.items() if is_file(file)]
        parts = corrected(parts, {name: value for name, value in source.options.items() if not is_file(value)})
        if coded(data.notes, "design_given"):
            parts.append(Part("design", value={"label": data.labels, **data.factors}))
    if names := settings.get("regulators"):
        parts.append(Part("regulators", value=list(names)))
    if prior := analysis.extras.get("response_prior"):  # which has the signs too
        parts.append(Part("prior", prior.name, value=prior.edges, notes=prior.notes))
    elif settings.get("prior"):
        parts.append(Part("prior", value=edge_table(settings["prior"])))
    if analysis.known is not None:
        parts.append(Part("known", analysis.known_name, value=analysis.known))
    if analysis.preparation:
        parts.append(Part("preparation", options=analysis.preparation))
    return parts


def edge_table(pairs: Sequence[tuple[str, str]]) -> pd.DataFrame:
    return pd.DataFrame(list(pairs), columns=["source", "target"])

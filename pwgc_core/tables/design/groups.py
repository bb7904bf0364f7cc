"""Replicates and conditions from the columns that describe the samples."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.design.factors import joined
from pwgc_core.tables.headings import is_technical, meaning, plain_words
from pwgc_core.tables.labels import replicate_in
from pwgc_core.tables.labels.remainders import take_technical
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.layout.typos import one_spelling
from pwgc_core.tables.measurements import Field
from pwgc_core.tables.options import Options, quoted
from pwgc_core.tables.times import as_floats
from pwgc_core.text import listing

_MOST_LEVELS = 8  # of a column that could be a condition


def add_groups(design: Design, fields: list[Field], options: Options, notes: list[str], named: bool = False) -> None:
    """Add replicates and conditions. A column of unknown meaning counts if it parts samples of one time.

    So does any column if the samples are `named` by their groups already.
    """
    given = {str(name).casefold(): role for name, role in (options.roles or {}).items()}
    fields = [replace(f, role=_role(f, given)) for f in _with_indicators_joined(fields)]
    design.facts |= {f.name: f.cells for f in fields if f.role == "condition" and len(set(f.cells)) == 1}
    varying = [_respelt(f, notes) for f in fields if len(set(f.cells) - {""}) > 1 or (f.role and len(set(f.cells)) > 1)]
    for f in varying:
        if f.role == "technical":
            design.technical = joined(design.technical, f.cells)
        elif f.role == "replicate" and (not named or clashes(design, design.conditions)):
            _add_replicates(design, f, has_lanes=any(other.role in ("technical", "lane") for other in varying))
    _add_conditions(design, [f for f in varying if f.role in ("condition", "")], notes, named)
    for f in varying:  # these say something only of samples that nothing else tells apart
        if f.role == "batch" and _parts_samples(design, f) and are_courses(design, f.cells, 0.5):
            _add_replicates(design, f, has_lanes=False)
            notes.append(Note("sorted_by", f"Samples of one {quoted(f.name)} were taken as one series."))
        elif f.role == "lane" and _parts_samples(design, f):
            if not any(design.replicates):
                raise InputError(
                    f"Samples of one time differ only in {quoted(f.name)}, so they could be one library or several.",
                    Remedy("They are one library: merge them", roles={f.name: "technical"}),
                    Remedy("They are biological replicates", roles={f.name: "ignore"}),
                    code="ambiguous_role",
                )
            design.technical = joined(design.technical, f.cells)


def _role(f: Field, given: dict[str, str]) -> str:
    """The caller's role or the heading's, with batches and lanes set apart from replicates."""
    role = given.get(f.name.casefold()) or f.role
    if role in ("", "replicate") and f.name.casefold() not in given:
        if is_technical(f.name):
            return "lane" if "lane" in f.name.casefold() else "technical"
        if {"batch", "block", "plate"}.intersection(plain_words(f.name).split()):
            return "batch"
    return "" if role == "time" else role


def _parts_samples(design: Design, f: Field) -> bool:
    return clashes(design, joined(design.conditions, f.cells)) < clashes(design, design.conditions)


def _add_replicates(design: Design, f: Field, *, has_lanes: bool) -> None:
    marks, cells = zip(*map(take_technical, f.cells), strict=True)
    design.technical, names = joined(design.technical, marks), list(map(_plain_number, cells))
    # maSigPro's "Replicate" numbers the samples of one time. An animal for each sample only says whose lanes are whose.
    spans = any(len(times) > 1 for times in design.times_in(names).values())
    if has_lanes or (spans and len(set(names)) <= len(names) / 2):
        word = plain_words(f.name).partition(" ")[0]
        design.replicates = joined(design.replicates, names, ".")
        design.replicate_word = "rep" if word.startswith(("rep", "bio", "id")) or design.replicates != names else word
        design.has_named_series = word in ("series", "experiment", "exp")


def _add_conditions(design: Design, fields: list[Field], notes: list[str], named: bool) -> None:
    used, unused = [], []
    for f in sorted(fields, key=lambda f: (f.role != "condition", len(set(f.cells)))):
        if meaning(f.name) in ("unit", "annotation") and not f.role:
            continue
        is_numeric = as_floats(f.cells) is not None
        merged = joined(design.conditions, [f"{f.name} {c}" if is_numeric else c for c in f.cells])
        left = clashes(design, merged)
        helps = left < clashes(design, design.conditions)
        is_stated = f.role == "condition" and not named
        is_recorded = f.name.lower() in ("sex", "gender") or (is_numeric and not (is_stated and helps))
        is_planned = not is_recorded or _is_crossed(design, f.cells) or (helps and not left and any(design.replicates))
        fits = are_courses(design, merged, 0 if f.role else 0.5)
        is_used = is_planned and ((helps and (is_stated or fits)) or (is_stated and fits))
        if is_used or (is_planned and f.role):
            design.facts[f.name] = f.cells
        if is_used:
            if any(design.conditions) and not design.has_stated_conditions:
                design.facts["factor 1"] = design.conditions
            design.conditions, design.has_stated_conditions = merged, True
            used += [] if f.role else [quoted(f.name)]
        elif len(set(f.cells)) <= _MOST_LEVELS and len(set(merged)) > len(set(design.conditions)):
            unused += [quoted(f.name)] if are_courses(design, merged, 0.7) else []
    if used:
        notes.append(Note("sorted_by", f"Samples were sorted into series by {listing(used)}."))
    if unused:
        text = f"The samples also differ in {listing(unused)}, which was not used to sort them into series."
        notes.append(Note("unused_factor", text))


def _respelt(f: Field, notes: list[str]) -> Field:
    is_named = f.role in ("replicate", "condition") and as_floats(f.cells) is None
    return replace(f, cells=one_spelling(Factor.of(f.cells), notes).cells()) if is_named else f


def _with_indicators_joined(fields: list[Field]) -> list[Field]:
    """A design matrix such as maSigPro's has a column of 0 and 1 for each group. Those become one condition."""
    flags = [f for f in fields if f.role != "time" and {c.lower() for c in f.cells} in ({"0", "1"}, {"true", "false"})]
    rows = zip(*(f.cells for f in flags), strict=True)
    members = [[f.name for f, cell in zip(flags, row, strict=True) if cell.lower() in ("1", "true")] for row in rows]
    if len(flags) < 2 or np.mean([len(own) == 1 for own in members]) < 0.6:
        return fields
    groups = Field("group", "condition", [" and ".join(own) or "reference" for own in members])
    return [*(f for f in fields if f not in flags), groups]


def _plain_number(cell: str) -> str:
    return replicate_in(cell) if cell.lower().startswith("rep") and replicate_in(cell) else re.sub(r"[.,]0$", "", cell)


def clashes(design: Design, conditions: list[str]) -> int:
    """How many samples would share their place with another."""
    rows = zip(design.times.tolist(), design.replicates, design.technical, conditions, strict=True)
    places = [place for place in rows if place[0] == place[0]]
    return len(places) - len(set(places))


def _is_crossed(design: Design, groups: list[str]) -> bool:
    """Whether each group has equally many samples at nearly every time."""
    times = design.times.astype(str).tolist()
    sizes = Counter(zip(times, groups, strict=True))
    places = len(set(times)) * len(set(groups))
    usual, uses = Counter(sizes.values()).most_common(1)[0]
    # A lost sample makes a place smaller or empty, whereas chance also makes some larger.
    return uses >= 0.7 * places if usual == max(sizes.values()) else len(sizes) == places and uses >= 0.8 * places


def are_courses(design: Design, conditions: list[str], share: float = 0) -> bool:
    """Whether most samples would be in a group with several times, and more than `share` of all times."""
    times = design.times_in(conditions)
    least = max(2, share * len(np.unique(design.times)))
    return bool(np.mean([len(times.get(condition, ())) > least for condition in conditions]) >= 0.7)

"""Replicates and conditions from the columns that describe the samples."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from pwgc_core.notes import Note
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.design.factors import joined
from pwgc_core.tables.headings import meaning, plain_words
from pwgc_core.tables.labels import replicate_in
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.layout.typos import one_spelling
from pwgc_core.tables.measurements import Field
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import as_floats
from pwgc_core.text import listing

_MOST_LEVELS = 8  # of a column that could be a condition


def add_groups(design: Design, fields: list[Field], notes: list[str], *, only_if_needed: bool) -> None:
    """Add replicates and conditions. A column of unknown meaning counts if it parts samples of one time."""
    fields = [replace(f, role="") if f.role == "time" else f for f in _with_indicators_joined(fields)]
    varying = [f for f in fields if len(set(f.cells) - {""}) > 1 or (f.role and len(set(f.cells)) > 1)]
    design.facts |= {f.name: f.cells for f in fields if f.role == "condition" and len(set(f.cells)) == 1}
    varying = [
        replace(f, cells=one_spelling(Factor.of(f.cells), notes).cells()) if _is_named(f) else f for f in varying
    ]
    for f in varying:
        if f.role == "replicate" and (not only_if_needed or clashes(design, design.conditions)):
            cells = [_plain_number(cell) for cell in f.cells]
            # maSigPro's "Replicate" numbers the sets of samples that share a time.
            if any(len(times) > 1 for times in design.times_in(cells).values()) and len(set(cells)) <= len(cells) / 2:
                design.replicates = joined(design.replicates, cells, ".")
                word = plain_words(f.name).partition(" ")[0]
                design.replicate_word = "rep" if word.startswith(("rep", "bio", "tech", "id")) else word
                design.has_named_series = word in ("series", "experiment", "exp")
    used, unused = [], []
    for f in sorted(varying, key=lambda f: (f.role != "condition", len(set(f.cells)))):
        if f.role not in ("condition", "") or meaning(f.name) in ("unit", "annotation"):
            continue
        is_numeric = as_floats(f.cells) is not None
        merged = joined(design.conditions, [f"{f.name} {c}" if is_numeric else c for c in f.cells])
        left = clashes(design, merged)
        helps = left < clashes(design, design.conditions)
        is_stated = f.role == "condition" and not only_if_needed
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
        elif (
            len(set(f.cells)) <= _MOST_LEVELS
            and len(set(merged)) > len(set(design.conditions))
            and are_courses(design, merged, 0.7)
        ):
            unused.append(quoted(f.name))
    if used:
        notes.append(Note("sorted_by", f"Samples were sorted into series by {listing(used)}."))
    if unused:
        notes.append(
            Note(
                "unused_factor",
                f"The samples also differ in {listing(unused)}, which was not used to sort them into series.",
            )
        )


def _is_named(f: Field) -> bool:
    return bool(f.role) and as_floats(f.cells) is None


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
    places = [p for p in zip(design.times.tolist(), design.replicates, conditions, strict=True) if p[0] == p[0]]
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
    times = defaultdict(set)
    for time, condition in zip(design.times.tolist(), conditions, strict=True):
        times[condition].add(time)
    least = max(2, share * len(np.unique(design.times)))
    return bool(np.mean([len(times[condition]) > least for condition in conditions]) >= 0.7)

"""Merge lanes and other technical replicates. As series of their own, they would count one sample's noise twice."""

from collections import Counter
from dataclasses import replace

import numpy as np

from pwgc_core.notes import Note
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.labels.remainders import take_technical
from pwgc_core.tables.measurements import Measurements
from pwgc_core.tables.names import combine
from pwgc_core.tables.options import quoted
from pwgc_core.text import count


def merge_lanes(found: Measurements, design: Design, notes: list[str]) -> tuple[Measurements, np.ndarray]:
    """Each sample with its library's values, and for each the first sample of that library.

    Samples are of one library if they share their place in the design, and differ in a technical mark.
    """
    titles = next((f.cells for f in found.fields if f.name == "title"), found.labels)
    seen, firsts, first_of = Counter[tuple](), np.arange(len(titles)), dict[tuple, int]()
    for at, title in enumerate(titles):
        mark, rest = take_technical(title)
        if mark or design.technical[at]:
            # Where no replicate is named, wt_S1_L001 and wt_S2_L002 are two libraries.
            name = design.replicates[at] or (rest if mark and titles is found.labels else "")
            place = design.times[at].item(), design.conditions[at], name
            seen[place, mark, design.technical[at]] += 1
            firsts[at] = first_of.setdefault((place, seen[place, mark, design.technical[at]]), at)
    _, library, sizes = np.unique(firsts, return_inverse=True, return_counts=True)
    if sizes.max() == 1:
        return found, firsts
    are_counts = found.scale in ("", "counts") and not ((found.values < 0) | (found.values % 1 > 0)).any()
    merged = combine(found.values, library)
    merged = (merged * sizes[:, None]).round() if are_counts else merged
    first, second = (quoted(titles[at]) for at in np.flatnonzero(library == sizes.argmax())[:2])
    text = (
        f"{'Summed the counts of' if are_counts else 'Averaged'} {sizes[sizes > 1].sum():,} lanes or technical "
        f"replicates, such as {first} and {second}, into {count(int((sizes > 1).sum()), 'sample')}."
    )
    notes.append(Note("technical_merged", text))
    return replace(found, values=merged[library]), firsts

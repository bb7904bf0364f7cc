"""Seeded: a random design, written in a random style and layout, comes back the same or as a question."""

import itertools

import numpy as np
import pytest

from pwgc_core.tables import explain_table
from tests.tables.makers import GENES, as_file, text

CONDITIONS = [[""], [""], ["WT", "KO"], ["W", "M"], ["H", "D"], ["ctrl", "LPS", "PAM3"], ["T47D", "MCF7"], ["H1", "H9"]]
SCHEDULES = [
    (0, 4, 8, 12, 16, 20),
    (0, 1, 2, 3, 4),
    (1, 2, 3, 4, 5, 6),
    (0, 5, 15, 30, 60, 120),
    (2, 6, 24, 48),
    (0, 0.5, 1, 2, 4),
    (-7, -1, 0, 3, 7),
]
TIMES = ["{}h", "{} hr", "{}min", "{}d", "{}H", "{}dpi", "T{}", "t{}", "ZT{}", "D{}", "Day {}", "week{}", "{}"]
REPLICATES = ["rep{n}", "R{n}", "{n}", "{letter}", "mouse{n}", "{unit}"]
STAGES = {"E10.5": 10.5, "E14.5": 14.5, "E18.5": 18.5, "P0": 19, "P7": 26, "P21": 40}
LAYOUTS = ["rows", "columns", "GEO", "long", "sheet", "described columns", "described long"]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def draw(rng):
    """Samples as (condition, sex, replicate, time, the time as written), in one of the usual orders."""
    style = pick(rng, TIMES)
    times = [(t, style.format(t)) for t in pick(rng, SCHEDULES)]
    times = [(t, stage) for stage, t in STAGES.items()] if rng.random() < 0.1 else times
    factors = pick(rng, CONDITIONS), pick(rng, [[""], [""], ["M", "F"]]), range(1, rng.integers(2, 5)), times
    samples = [(c, s, r, *t) for c, s, r, t in itertools.product(*factors)]
    order = pick(rng, [(0, 1, 2, 3), (3, 0, 1, 2), (0, 1, 3, 2)])
    samples.sort(key=lambda sample: [sample[at] for at in order])
    if rng.random() < 0.4:
        del samples[rng.integers(len(samples))]
    return samples


def labelled(samples, rng):
    glue, replicate = pick(rng, ["_", "_", "-", " ", ", ", "."]), pick(rng, REPLICATES)
    lead, order = pick(rng, ["", "", "liver", "Col0", "GSM{}"]), rng.permutation(4)
    is_replicated = any(sample[2] > 1 for sample in samples)
    has_signs = any(sample[3] < 0 or sample[3] % 1 for sample in samples)
    labels = []
    for index, (condition, sex, n, _, time) in enumerate(samples):
        mark = replicate.format(n=n, letter="ABC"[n - 1], unit="SWZ"[n - 1]) * is_replicated
        parts = [lead.format(40100 + index), *([condition, sex, mark, time][at] for at in order)]
        labels.append(("_" if has_signs and glue in "-." else glue).join(filter(None, parts)))
    return labels


def written(samples, layout, rng):
    """The file and the keywords. Each value gives away its sample: the whole part is the sample's number."""
    labels = labelled(samples, rng)
    values = np.arange(len(samples))[:, None] + rng.integers(11, 99, (len(samples), len(GENES))) / 100
    headings = [
        pick(rng, each) for each in (["genotype", "line"], ["sex"], ["replicate", "rep"], ["time", "Timepoint"])
    ]
    facts = [[c or "WT", s or "F", r, time] for c, s, r, _, time in samples]
    if layout == "sheet":
        labels = [f"lib{number}" for number in rng.permutation(len(samples))]
    lead, cells = (headings, facts) if "described" in layout else (["sample"], [[label] for label in labels])
    if layout == "GEO":
        top = text([["!Sample_title", *labels], ["!Sample_geo_accession", *(f"GSM{n}" for n in range(len(labels)))]])
        rows = [["ID_REF", *(f"GSM{n}" for n in range(len(labels)))], *zip(GENES, *values, strict=True)]
        return f"{top}!series_matrix_table_begin\n{text(rows)}!series_matrix_table_end\n", {}
    if layout.endswith("columns"):
        return [[*lead, *GENES], *([*own, *row] for own, row in zip(cells, values, strict=True))], {}
    if layout.endswith("long"):
        rows = [[*own, g, v] for own, row in zip(cells, values, strict=True) for g, v in zip(GENES, row, strict=True)]
        return [[*lead, pick(rng, ["gene", "entity"]), "value"], *rows], {}
    sheet = [["sample", *headings], *([label, *own] for label, own in zip(labels, facts, strict=True))]
    table = [["gene", *labels], *zip(GENES, *values, strict=True)]
    return table, {"sample_sheet": as_file(sheet)} if layout == "sheet" else {}


def outcome(layout, seed):
    rng = np.random.default_rng(seed)
    samples = draw(rng)
    table, keywords = written(samples, layout, rng)
    reading = explain_table(as_file(table), **keywords)
    if reading.data is None:
        return "question" if any(each.options for each in reading.error.remedies) else str(reading.error)
    expected = {}
    for index, (*series, time, _) in enumerate(samples):
        expected.setdefault(tuple(series), []).append((time, index))
    found = [
        list(zip(times.tolist(), np.floor(values[:, 0]).tolist(), strict=True))
        for times, values in zip(reading.data.times, reading.data.series, strict=True)
    ]
    is_same = reading.data.names == GENES and sorted(found) == sorted(map(sorted, expected.values()))
    return "same" if is_same else f"seed {seed}: {reading.samples[:3]} {reading.data.notes}"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_design_comes_back_the_same_or_as_a_question(layout):
    outcomes = [outcome(layout, seed) for seed in range(40)]
    assert set(outcomes) <= {"same", "question"}
    assert outcomes.count("same") >= 34

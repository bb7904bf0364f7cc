"""A small experiment, and files that go with it. Every value differs, so it tells its gene and its sample."""

import numpy as np

from pwgc_core import simulate
from pwgc_core.export.packing import MemoryFile
from pwgc_core.workspace.editing import Workspace

IDS, SYMBOLS = [f"YA{n}W" for n in range(8)], [f"Sym{n}" for n in range(8)]
PLACES = [(hour, replicate) for replicate in (1, 2) for hour in range(0, 24, 2)]
SAMPLES = [f"wt_{hour}h_rep{replicate}" for hour, replicate in PLACES]
VALUES = np.random.default_rng(0).normal(size=(len(IDS), len(SAMPLES))).round(6)


def text(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def table(samples=SAMPLES):
    return text([["gene", *samples], *([name, *row] for name, row in zip(IDS, VALUES, strict=True))])


def sheet(places, samples=SAMPLES):
    return text(
        [["sample", "time", "replicate"], *([name, *place] for name, place in zip(samples, places, strict=True))]
    )


# Each file's content, and the kind that it should be taken for.
FILES = {
    "table.tsv": (table(), "table"),
    "unnamed.tsv": (table([f"{a}{b}x" for a in "abcdef" for b in "klmn"]), "table"),
    "backwards.tsv": (sheet(PLACES[::-1]), "sample_sheet"),
    "minutes.tsv": (sheet((30 * hour, 3 - replicate) for hour, replicate in PLACES), "sample_sheet"),
    "partial.tsv": (sheet(("" if hour == 6 else hour, replicate) for hour, replicate in PLACES), "sample_sheet"),
    "foreign.tsv": (sheet(PLACES, [f"other{n}" for n in range(len(PLACES))]), "sample_sheet"),
    "names.tsv": (text([["id", "symbol"], *zip(IDS, SYMBOLS, strict=True)]), "annotation"),
    "mouse.tsv": (text([["id", "symbol"], ["ENSMUSG1", "Per1"], ["ENSMUSG2", "Per2"]]), "annotation"),
    "one.gmt": (text([["first", "", *IDS[:3]], ["both", "", *IDS[2:6]]]), "gene_sets"),
    "two.gmt": (text([["second", "", *IDS[5:]], ["both", "", *IDS[:2]]]), "gene_sets"),
    "tfs.txt": (text([[name] for name in IDS[:2]]), "regulators"),
    "families.tsv": (text([["TF", "Family"], [IDS[2], "bZIP"], [IDS[3], "bHLH"]]), "regulators"),
    "nobody.txt": ("lexA\nrecA\n", "regulators"),
    "gold.tsv": (text([a, b, int(a == IDS[0])] for a in IDS for b in IDS if a != b), "known"),
    "prior.tsv": (text([["source", "target"], IDS[1:3], IDS[3:5]]), "prior"),
}


def file(name):
    return MemoryFile(name, FILES[name][0].encode())


def drop(work, *names):
    """Where a sheet and the samples' names disagree, the sheet is right."""
    work = work.take(work.shown.sort_out([file(name) for name in names]))
    if work.waiting and work.waiting.reading.error.code == "times_disagree":
        (answer,) = (each for each in work.waiting.answers if each.options == {"time_from": "time"})
        work = work.attempt(work.waiting.follow(answer), "")
    return work


def started(*names):
    """A workspace on these files, after one on a simulation."""
    return drop(Workspace("earlier", simulate(4, 30, order=1).data), *names)

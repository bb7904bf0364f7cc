"""The recommended method against its targets: python -m benchmarks.bayes [PART ...] [--data FOLDER]

The parts are false, trees, paper, public and calibration, which draws docs/calibration.png from those before it; and
size. The seeds are not those on which the constants were chosen. The public data are left out if absent.
"""

import argparse
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from sklearn.metrics import average_precision_score, matthews_corrcoef

from benchmarks.generators import COURSES, Case, kinetic, linear, paper, smooth, sparse_counts
from benchmarks.speed import peak_memory
from pwgc_core import infer, read_network, read_table

ROOT = Path(__file__).resolve().parents[1]
DESIGNS = ((3, 12), (4, 24), (1, 48))
SEEDS = range(200, 208)
LABORATORY = ("irma_on", "bsubtilis_nicolas", "yeast_orlando", "yeast_orlando_tfs")
# For the calibration plot: by kind of data, the probability and the truth of every pair.
STATED: dict[str, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)


class Score(NamedTuple):
    """`mcc` is of the pairs with a probability of a half or more, or of the edges where there is none."""

    edges: float
    right: float
    true: float
    mcc: float
    aupr: float
    chance: float


def score(case: Case, method: str = "bayes", kind: str = "") -> Score:
    result = infer(case.data, method, regulators=case.regulators)
    kept = [case.data.names.index(name) for name in result.data.names]
    truth, found = case.truth[np.ix_(kept, kept)], np.zeros((len(kept),) * 2, bool)
    found[result.sources, result.targets] = True
    if not truth.any():
        return Score(found.sum(), 0, 0, 0, 0, 0)
    tested = ~np.isnan(result.scores)
    truth, found, scores = truth[tested], found[tested], result.scores[tested].astype(float)
    if kind:
        STATED[kind].append((1 / (1 + np.exp(-scores)), truth))
    mcc = matthews_corrcoef(truth, scores >= 0 if method == "bayes" else found)
    aupr = average_precision_score(truth, scores)
    return Score(found.sum(), (found & truth).sum(), truth.sum(), mcc, aupr, truth.mean())


def mean(cases: Iterable[Case], method: str = "bayes", kind: str = "") -> Score:
    return Score(*np.mean([score(case, method, kind) for case in cases], axis=0))


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def false_edges() -> None:
    kinds = {
        "a shared course": lambda *design, seed: linear(*design, seed, linked=False, course=COURSES[seed // 2 % 4]),
        "a course 3 to 20 times the noise, in drifting replicates": lambda *design, seed: smooth(
            *design, seed, course=COURSES[seed % 4], drift=0.08
        ),
        "an unmeasured regulator": lambda *design, seed: linear(*design, seed, linked=False, driver="regulator"),
        "an artefact of whole samples": lambda *design, seed: linear(*design, seed, linked=False, driver="artefact"),
        "600 counts, a third mostly zero": lambda *design, seed: sparse_counts(*design, seed),
    }
    row("100 unconnected genes with", "pwgc, mean", "most", "bayes, mean", "most")
    for name, make in kinds.items():
        cases = [make(*design, seed=seed) for design in DESIGNS for seed in SEEDS[: 3 if "600" in name else None]]
        edges = [[int(score(case, method).edges) for case in cases] for method in ("pwgc", "bayes")]
        row(name, *(cell for each in edges for cell in (float(np.mean(each)), max(each))))
    # Drift is the hardest of these, and fails in a few runs by much.
    for design, runs in (((4, 24), 16), ((10, 48), 8)):
        cases = [smooth(*design, seed, course=COURSES[seed % 4], drift=0.08) for seed in range(400, 400 + runs)]
        row("drifting replicates, further runs", "{} × {}".format(*design), *(int(score(case).edges) for case in cases))


def trees() -> None:
    row("tree of 100 genes", "design", "MCC, pwgc", "MCC", "share wrong", "recall")
    kinds = {
        "under a course": lambda seed: {"course": COURSES[seed // 2 % 4]},
        "with a driver": lambda seed: {"driver": "regulator"},
        "with neither": lambda seed: {},
    }
    for name, options in kinds.items():
        for design in (*DESIGNS, (10, 48)):
            cases = [linear(*design, seed, **options(seed)) for seed in SEEDS[: None if "course" in name else 4]]
            found = mean(cases, kind="Simulated trees")
            before = mean(cases, "pwgc").mcc
            row(
                name,
                "{} × {}".format(*design),
                before,
                found.mcc,
                1 - found.right / found.edges,
                found.right / found.true,
            )
    row("kinetic network", "AUPR, refined", "AUPR", "MCC", "edges", "right")
    for design in ("perturbed", "relaxing", "stimulus"):
        cases = [kinetic(design, seed) for seed in SEEDS[:3]]
        found = mean(cases, kind="Simulated kinetics")
        row(design, mean(cases, "refined").aupr, found.aupr, found.mcc, found.edges, found.right)


def papers_systems() -> None:
    row("graph", "T", "MCC, refined", "MCC")
    for topology in ("scg", "dag"):
        for length in (50, 250):
            cases = [paper(topology, length, seed) for seed in SEEDS]
            row(topology, length, mean(cases, "refined").mcc, mean(cases).mcc)


def public_cases(folder: Path) -> Iterable[tuple[str, str, Case]]:
    """Each one's name, kind and data."""
    files = {
        f"DREAM4 size {size}, network {number}": (
            f"insilico_size{size}_{number}_timeseries.tsv",
            f"DREAM4_GoldStandard_InSilico_Size{size}_{number}.tsv",
        )
        for size in (10, 100)
        for number in range(1, 6)
    }
    files |= {
        name: (f"networks/{name}/expression.csv", f"networks/{name}/network.csv")
        for name in ("dream3_50_ecoli1", "dream3_50_yeast1", *LABORATORY)
    }
    files["SOS"] = "sos_4experiments.csv", "sos_goldstandard.tsv"
    files["HeLa"] = "whitfield_shojaie_timeseries.tsv", "whitfield_shojaie_goldstandard.tsv"
    for name, (table, network) in files.items():
        if not (folder / table).is_file():
            continue
        data, listed = read_table(folder / table), folder / "networks" / name / "regulators.txt"
        edges = set(read_network(folder / network, data.names)[["source", "target"]].itertuples(index=False, name=None))
        truth = np.array([[(a, b) in edges for b in data.names] for a in data.names])
        kind = "DREAM4" if "DREAM4" in name else "DREAM3" if "dream3" in name else "Laboratory data"
        yield name, kind, Case(data, truth, listed.read_text().split() if listed.is_file() else None)


def public(folder: Path) -> None:
    row("data", "chance", "AUPR, pwgc", "refined", "bayes", "MCC, pwgc", "refined", "bayes", "edges", "right")
    lifts = []
    for name, kind, case in public_cases(folder):
        each = score(case, "pwgc"), score(case, "refined"), score(case, kind=kind)
        figures = [each[2].chance, *(one.aupr for one in each), *(one.mcc for one in each)]
        row(name, *map(float, figures), int(each[2].edges), int(each[2].right))
        lifts += [[one.aupr / one.chance for one in each]] * (name in LABORATORY)
    if lifts:
        row("the four laboratory sets, geometric mean of AUPR over chance", *np.exp(np.log(lifts).mean(axis=0)))


def calibration() -> None:
    from matplotlib.figure import Figure
    from scipy.stats import binomtest

    kinds = [kind for kind in ("Simulated trees", "Simulated kinetics", "DREAM4", "Laboratory data") if kind in STATED]
    figure = Figure(figsize=(2.7 * len(kinds), 3.1), layout="constrained")
    for axes, kind in zip(figure.subplots(1, len(kinds), sharey=True, squeeze=False)[0], kinds, strict=True):
        stated, truth = map(np.concatenate, zip(*STATED[kind], strict=True))
        bins = np.digitize(stated, [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97])
        axes.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        for inside in (bins == each for each in np.unique(bins)):
            x, y = stated[inside].mean(), truth[inside].mean()
            low, high = binomtest(int(truth[inside].sum()), int(inside.sum())).proportion_ci(method="wilson")
            axes.errorbar(x, y, [[max(y - low, 0)], [max(high - y, 0)]], fmt="o", color="#0072B2", markersize=4)
            row(kind, x, y, int(inside.sum()))
        axes.set(title=kind, xlabel="stated probability", xlim=(-0.04, 1.04), ylim=(-0.04, 1.04))
    figure.axes[0].set_ylabel("share that are known edges")
    figure.savefig(ROOT / "docs" / "calibration.png", dpi=110, metadata={"Software": None})


def size() -> None:
    """Each in a process of its own, for its peak memory."""
    row("genes", "design", "p_max", "seconds", "GiB", "edges", "share wrong")
    small = "100 4 24 0", "100 4 240 0", "100 40 24 0"
    for arguments in (*small, "2000 1 48 0", "2000 1 480 0", "2000 10 48 0", "5000 1 48 2", "20000 1 48 0"):
        subprocess.run([sys.executable, "-m", "benchmarks.bayes", "--tree", *arguments.split()], check=True, cwd=ROOT)


def one_tree(n: int, replicates: int, length: int, p_max: int) -> None:
    data, truth, _ = linear(replicates, length, SEEDS[0], n=n)
    truth = csr_array(truth)  # or it would count toward the peak
    start = time.perf_counter()
    result = infer(data, "bayes", p_max=p_max or None)
    edges, _ = len(result.edges), result.ranking(1000)
    seconds, peak = time.perf_counter() - start, peak_memory()
    wrong = 1 - truth[result.sources, result.targets].mean()
    row(n, f"{replicates} × {length}", result.settings.p_max, seconds, peak, edges, float(wrong))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["false", "trees", "paper", "public", "calibration", "size"])
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--tree", type=int, nargs=4, help=argparse.SUPPRESS)
    given = parser.parse_args()
    parts = {"false": false_edges, "trees": trees, "paper": papers_systems, "calibration": calibration, "size": size}
    if given.tree:
        one_tree(*given.tree)
    for part in () if given.tree else given.parts:
        public(given.data) if part == "public" else parts[part]()

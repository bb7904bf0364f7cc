"""The recommended method against its targets: python -m benchmarks.bayes [PART ...] [--data FOLDER]

The parts are false, trees, paper, public, traps and calibration, which draws docs/calibration.png from those before it;
and ablation. The seeds are not those on which the constants were chosen. The public data are left out if absent.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, matthews_corrcoef

from benchmarks import generators
from benchmarks.generators import COURSES, Case, kinetic, linear, paper, smooth
from pwgc_core import Dataset, infer, prepare, read_network, read_table
from pwgc_core.inference.methods.bayes import rounds, steps, terms
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER

ROOT = Path(__file__).resolve().parents[1]
DESIGNS = ((3, 12), (4, 24), (1, 48))
SEEDS = range(700, 708)
LABORATORY = ("irma_on", "bsubtilis_nicolas", "yeast_orlando", "yeast_orlando_tfs")
# For the calibration plot: by kind of data, the probability and the truth of every pair.
STATED: dict[str, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)


class Score(NamedTuple):
    """`mcc` is of the edges that a user gets, and `leads` adds up the probabilities of the ranking's best 30."""

    edges: float
    right: float
    true: float
    mcc: float
    aupr: float
    chance: float
    leads: float


def score(case: Case, method: str = "bayes", kind: str = "") -> Score:
    result, names = infer(case.data, method, regulators=case.regulators), pd.Index(case.data.names)
    ranking = result.ranking()
    truth = case.truth[names.get_indexer(ranking["source"]), names.get_indexer(ranking["target"])]
    found = pd.MultiIndex.from_frame(ranking.iloc[:, :2]).isin(pd.MultiIndex.from_frame(result.edges.iloc[:, :2]))
    leads = ranking["probability"][:30].sum() if method == "bayes" else 0.0
    if not truth.any():
        return Score(found.sum(), 0, 0, 0, 0, 0, leads)
    if kind:
        STATED[kind].append((ranking["probability"].to_numpy(), truth))
    mcc, aupr = matthews_corrcoef(truth, found), average_precision_score(truth, ranking["score"])
    return Score(found.sum(), (found & truth).sum(), truth.sum(), mcc, aupr, truth.mean(), leads)


def mean(cases: Iterable[Case], method: str = "bayes", kind: str = "") -> Score:
    return Score(*np.mean([score(case, method, kind) for case in cases], axis=0))


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def unconnected(seeds: range) -> dict[str, list[Case]]:
    def each(make, designs=DESIGNS, most=None):
        return [make(*design, seed) for design in designs for seed in seeds[:most]]

    def course(seed):
        return COURSES[seed // 2 % 4]

    def white(replicates, length, seed):
        values = np.random.default_rng(seed).standard_normal((replicates, length, 100))
        return Case(Dataset.from_arrays(values), np.zeros((100, 100), bool))

    return {
        "white noise": each(white, ((3, 8), (1, 48)), 4),
        "a pulse, 3 × 8": each(lambda *x: linear(*x, linked=False, course="response"), [(3, 8)]),
        "a shared course": each(lambda *x: linear(*x, linked=False, course=course(x[2]))),
        "strong courses at different speeds": each(lambda *x: smooth(*x, course=course(x[2]), drift=0.1), DESIGNS[:2]),
        "the same, 10 × 48": each(lambda *x: smooth(*x, course=COURSES[x[2] % 4], drift=0.1), [(10, 48)], 4),
        "late starts and changing pace": each(lambda *x: generators.warped(*x, course=course(x[2])), DESIGNS[:2]),
        "an unmeasured regulator": each(lambda *x: linear(*x, linked=False, driver="regulator"), most=4),
        "the same, 8 genes": each(lambda *x: linear(*x, n=8, linked=False, driver="regulator")),
        "strong courses, 8 genes": each(lambda *x: smooth(*x, n=8, course=course(x[2]), drift=0.1)),
        "a damped cycle, 9 genes": [generators.damped_cycle(seeds[0] + run) for run in range(5 * len(seeds) // 2)],
        "an artefact of whole samples": each(lambda *x: linear(*x, linked=False, driver="artefact"), most=2),
        "heavy tails": each(generators.heavy_tails, most=2),
        "unequal noise in the replicates": each(generators.unequal_noise, DESIGNS[:2], 4),
        "600 counts, a third mostly zero": each(generators.sparse_counts, most=1),
        "600 counts at unrelated levels": each(generators.unrelated_levels, DESIGNS[:2], 2),
        "the same, a third mostly zero": each(generators.unrelated_sparse_counts, DESIGNS[:2], 2),
    }


def false_edges() -> None:
    row("unconnected genes with", "runs", "pwgc: mean", "bayes: mean", "most", "best 30 add up to: mean", "most")
    for name, cases in unconnected(SEEDS).items():
        found = Score(*np.transpose([score(case) for case in cases]))
        figures = found.edges.mean(), int(found.edges.max()), found.leads.mean(), found.leads.max()
        row(name, len(cases), mean(cases, "pwgc").edges, *figures)


def trees() -> None:
    row("tree of 100 genes", "design", "MCC, pwgc", "MCC", "share wrong", "recall")
    kinds = {
        "under a course": lambda seed: {"course": COURSES[seed // 2 % 4]},
        "with a driver": lambda seed: {"driver": "regulator"},
        "with neither": lambda seed: {},
        "of four hubs, half under a course": lambda seed: {"hubs": 4, "course": "mixed" if seed % 2 else None},
    }
    for name, options in kinds.items():
        for design in DESIGNS:
            cases = [
                linear(*design, seed, **options(seed)) for seed in SEEDS[: None if name == "under a course" else 4]
            ]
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
            cases = [paper(topology, length, seed) for seed in SEEDS[:4]]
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
        lifts += [[one.aupr / one.chance for one in each]] * (kind == "Laboratory data")
    if lifts:
        row("the laboratory sets, geometric mean of AUPR over chance", *np.exp(np.log(lifts).mean(axis=0)))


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


def traps(folder: Path) -> None:
    """Where a list, a second probe, p_max, shared timing or sheer size could mislead."""
    for name, _, case in public_cases(folder):
        if "size 100" in name:
            names, hub = np.array(case.data.names), case.data.names[case.truth.sum(axis=1).argmax()]
            idle = np.random.default_rng(SEEDS[0]).permutation(names[~case.truth.any(axis=1)])[:20]
            row(name, "edges of 20 listed genes that regulate nothing", len(infer(case.data, regulators=idle).edges))
            both = case, generators.second_probe(case, SEEDS[0])
            before, after = (
                set(edges["target"][edges["source"] == hub]) for edges in (infer(x.data).edges for x in both)
            )
            row(name, "targets of the hub; still there beside a second probe", len(before), len(before & after))
        if name == "SOS":
            each = [infer(case.data, p_max=p).ranking().set_index(["source", "target"]) for p in range(2, 9)]
            table = pd.concat([ranking["probability"] for ranking in each], axis=1)
            row(name, "the most that a probability moves with p_max", (table.max(axis=1) - table.min(axis=1)).max())
    for path in sorted(folder.glob("stimulus/*/expression.csv.gz")):
        result = infer(prepare(read_table(path), top_variable=300))
        leads = result.ranking(30)["probability"].sum()
        row(path.parent.name, "300 genes: edges; the best 30 add up to", len(result.edges), leads)
    tree = paper("scg", 48, SEEDS[0], n=5000)
    result = infer(tree.data, p_max=2)
    wrong = 1 - tree.truth[result.sources, result.targets].mean()
    row("a tree of 5,000 × 48", "edges; share wrong", len(result.sources), wrong)


@contextmanager
def _both(first, second):
    with first, second:
        yield


def ablation(folder: Path) -> None:
    no_control = patch.object(rounds, "inflation", lambda residuals, dof: 1.0)
    no_weights = patch.object(steps, "sample_weights", lambda rows, values: 1.0)
    parts = {
        "nothing": patch.dict({}),
        "delays beyond p_max": patch.object(HYPER, "delays", 1),
        "Hill curves": patch.object(HYPER, "hill_odds", 1e-9),
        "the discount for their misfit": patch.object(HYPER, "misfit", (0, 0)),
        "a scale for each gene": patch.object(terms, "stabilised", lambda values, now: values),
        "courses": patch.object(HYPER, "likeness", 1e9),
        "weighing courses by their likeness": patch.object(HYPER, "likeness", 1e-9),
        "strong courses": patch.object(HYPER, "strong_course", np.inf),
        "drift": patch.object(HYPER, "drift", 0),
        "alignment of replicates": patch.object(HYPER, "alignment", np.inf),
        "unmeasured factors": patch.object(HYPER, "factors", 0),
        "the test of who leads a factor": patch.object(HYPER, "hub_evidence", -np.inf),
        "genomic control": no_control,
        "heavy tails": patch.object(HYPER, "kurtosis", np.inf),
        "noise that lies in one replicate": patch.object(HYPER, "unevenness", 1e9),
        "the limit for a few bursts": patch.object(HYPER, "burst", 1e9),
        "weights of samples": no_weights,
        "those and genomic control": _both(no_weights, no_control),
        "hubs": patch.object(HYPER, "hub_concentration", (1e3, 1e3)),
        "timing": patch.object(HYPER, "timing", 1e-9),
    }
    sets = defaultdict(list)
    for name, kind, case in public_cases(folder):
        sets[kind] += [case] if "size 10," not in name else []
    empty = [case for name, cases in unconnected(SEEDS[:2]).items() if "10 ×" not in name for case in cases[-2:]]
    empty = [case for case in empty if len(case.truth) <= 100]
    # Some parts matter in few runs, so there are more of the small ones.
    empty += [generators.warped(3, 12, seed, n=10, course=COURSES[seed % 4]) for seed in SEEDS]
    empty += [linear(4, 24, seed, n=30, linked=False, driver="regulator") for seed in SEEDS]
    empty += [generators.unequal_noise(3, 12, seed) for seed in SEEDS[:4]]
    empty += [generators.unrelated_sparse_counts(3, 12, seed, n=150) for seed in SEEDS[:4]]
    wrong = "DREAM4: share wrong", "laboratory: unknown edges", f"false edges in {len(empty)} runs"
    row("without", *(f"AUPR, {name}" for name in sets), *wrong)
    for name, change in parts.items():
        with change:
            means = {kind: mean(cases) for kind, cases in sets.items()}
            dream, laboratory = (means.get(kind) for kind in ("DREAM4", "Laboratory data"))
            share = dream and 1 - dream.right / dream.edges
            unknown = laboratory and round((laboratory.edges - laboratory.right) * len(sets["Laboratory data"]))
            row(name, *(each.aupr for each in means.values()), share, unknown, round(mean(empty).edges * len(empty)))


if __name__ == "__main__":
    parts = {"false": false_edges, "trees": trees, "paper": papers_systems}
    parts |= {part.__name__: lambda part=part: part(given.data) for part in (public, traps, ablation)}
    parts["calibration"] = calibration
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[part for part in parts if part != "ablation"])
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    given = parser.parse_args()
    for part in given.parts:
        parts[part]()

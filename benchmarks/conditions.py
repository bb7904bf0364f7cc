"""Differences that `contrast` finds where there are none, and where links were cut. Prints Markdown tables."""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from generators import courses, tree

from pwgc_core import Dataset, contrast, read_table
from pwgc_core.conditions.verdicts import DIFFERENCES

TCELL = Path(__file__).resolve().parents[2] / "shared/data/tcell34.csv"
_BURN_IN = 30


class Side(NamedTuple):
    """One side's design. Its links' strengths vary by `spread` between replicates, and the response by `drift`."""

    replicates: int = 4
    length: int = 24
    noise: float = 0.5
    spread: float = 0
    drift: float = 0
    units: float = 0  # each gene is scaled by up to e to this power


class Design(NamedTuple):
    """A tree, of whose links `cut` are multiplied by `left` on the second side."""

    first: Side = Side()
    second: Side = Side()
    cut: int = 8
    left: float = 0
    own_response: bool = False
    genes: int = 40


DESIGNS = {
    "4 × 24 a side": Design(),
    "no measurement noise": Design(Side(noise=0), Side(noise=0)),
    "noise of 1": Design(Side(noise=1), Side(noise=1)),
    "another response on each side": Design(own_response=True),
    "8 links reversed in sign": Design(left=-1),
    "3 × 12": Design(Side(3, 12), Side(3, 12)),
    "2 × 24": Design(Side(2), Side(2)),
    "10 × 10": Design(Side(10, 10), Side(10, 10)),
    "1 × 100": Design(Side(1, 100), Side(1, 100)),
    "1 × 48": Design(Side(1, 48), Side(1, 48)),
    "4 × 24 against 1 × 24": Design(second=Side(1)),
    "8 × 24 against 3 × 16": Design(Side(8), Side(3, 16)),
    "3 × 16 against 8 × 24": Design(Side(3, 16), Side(8)),
    "none cut": Design(cut=0),
    "none cut, 3 × 4, 200 genes": Design(Side(3, 4), Side(3, 4), cut=0, genes=200),
    "none cut, 1 × 48, another response on each side": Design(Side(1, 48), Side(1, 48), cut=0, own_response=True),
    "none cut, noise of 0.2 against 1.2": Design(Side(noise=0.2), Side(noise=1.2), cut=0),
    "none cut, other units for each gene": Design(second=Side(units=1.5), cut=0),
    "none cut, strengths vary by 50% between replicates": Design(Side(spread=0.5), Side(spread=0.5), cut=0),
    "none cut, the response varies by 30% between replicates": Design(Side(drift=0.3), Side(drift=0.3), cut=0),
}


def cut_tree(design: Design, seed: int) -> tuple[Dataset, Dataset, set[tuple[str, str]], set[Any]]:
    """Both sides, the cut links and the others. The response drives the genes on odd seeds, and is added on even."""
    rng, n = np.random.default_rng(seed), design.genes
    parent = tree(n, rng, n).argmax(axis=0)
    link = rng.uniform(0.6, 0.9, n) * rng.choice([-1, 1], n) * (np.arange(n) > 0)
    own, is_cut = rng.uniform(0.2, 0.6, n), np.isin(np.arange(n), rng.choice(np.arange(1, n), design.cut, False))
    longest, sides = max(design.first.length, design.second.length), []
    for side, weights in ((design.first, link), (design.second, np.where(is_cut, design.left * link, link))):
        if not sides or design.own_response:
            response = courses("response", n, longest, rng, 2) * rng.uniform(0.5, 3, n)
        series, units = [], np.exp(side.units * rng.uniform(-1, 1, n))
        for _ in range(side.replicates):
            shape = response[: side.length] * (1 + side.drift * rng.standard_normal())
            values = rng.standard_normal((_BURN_IN + side.length, n))
            values += seed % 2 * np.vstack([shape[:1].repeat(_BURN_IN, 0), shape]) * (1 - own)
            strengths = weights * (1 + side.spread * rng.standard_normal(n))
            for t in range(1, len(values)):
                values[t] += own * values[t - 1] + strengths * values[t - 1, parent]
            values = values[_BURN_IN:] + (1 - seed % 2) * shape + side.noise * rng.standard_normal(shape.shape)
            series.append(values * units)
        sides.append(Dataset.from_arrays(series))
    names = sides[0].names
    cut, kept = ({(names[parent[g]], names[g]) for g in range(1, n) if is_cut[g] == state} for state in (True, False))
    return sides[0], sides[1], cut, kept


def tree_row(design: Design, method: str, runs: int) -> str:
    tallies = []
    for seed in range(runs):
        first, second, cut, kept = cut_tree(design, seed)
        edges = contrast(first, second, method=method).edges
        said = {kind: set(zip(rows.source, rows.target, strict=True)) for kind, rows in edges.groupby("verdict")}
        differ, shared = set().union(*(said.get(kind, ()) for kind in DIFFERENCES)), said.get("shared", set())
        right = said.get("opposite" if design.left < 0 else "first", set()) & cut
        tallies.append([len(right), len(differ - right), len(shared & kept), len(shared - kept)])
    found, false, _, _ = np.transpose(tallies)
    met = f"{np.mean((found >= 5) & (false <= 2)):.0%}" if design.cut else ""
    return " | ".join([*(f"{mean:.1f}" for mean in np.mean(tallies, axis=0)), met])


def halves_row(data: Dataset, sizes: tuple[int, int], method: str, runs: int) -> str:
    tallies = []
    for seed in range(runs):
        order = np.random.default_rng(seed).permutation(len(data.series))
        sides = [data.take(part.tolist()) for part in (order[: sizes[0]], order[sizes[0] : sum(sizes)])]
        verdicts = contrast(*sides, method=method).edges["verdict"]
        tallies.append([verdicts.isin(DIFFERENCES).sum(), (verdicts == "shared").sum(), len(verdicts)])
    differences, shared, links = np.transpose(tallies)
    return f"{differences.mean():.2f} | {differences.max()} | {shared.mean():.1f} | {links.mean():.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--methods", nargs="+", default=["pwgc", "bayes"])
    parser.add_argument("--only", default="", help="only the rows whose name holds this")
    given = parser.parse_args()
    print("| design | method | cut links found | false differences | shared, rightly | shared, wrongly | on target |")
    print("|---|---|---|---|---|---|---|")
    for name, design in DESIGNS.items():
        for method in given.methods if given.only in name else ():
            print(f"| {name} | {method} | {tree_row(design, method, given.runs)} |", flush=True)
    if TCELL.exists():
        print("\n| replicates of tcell34 | method | differences | most | shared | links |\n|---|---|---|---|---|---|")
        data = read_table(TCELL)
        for sizes in ((17, 17), (28, 6), (4, 4)):
            name = "halves, 17 a side" if sizes[0] == 17 else f"{sizes[0]} against {sizes[1]}"
            for method in given.methods if given.only in name else ():
                print(f"| {name} | {method} | {halves_row(data, sizes, method, given.runs)} |", flush=True)


if __name__ == "__main__":
    main()

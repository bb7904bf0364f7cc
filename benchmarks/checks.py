"""Measure how well the checks are calibrated, on simulated data. Prints the tables of docs/checks.md.

python benchmarks/checks.py [--runs N] [assumptions] [control] [edges]
python benchmarks/checks.py --file FILE     # seconds for each check of one table
"""

import argparse
import time
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from checks_scenarios import Edges, Scenarios

from pwgc_core import Result, infer, prepare, read_network, read_table
from pwgc_core.checks.assumptions.diagnosis import diagnose
from pwgc_core.checks.report import FAILURES, PASSED, check_result
from pwgc_core.checks.reruns.plan import plan, run_steps
from pwgc_core.checks.reruns.sweep import sweep_grid

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "data"
# Replicates and time points.
DESIGNS = ((1, 12), (1, 24), (3, 6), (4, 20), (1, 50), (1, 250))
HEADS = [f"{replicates} × {length}" for replicates, length in DESIGNS]
CLEAN = (("white", 30), ("persistent", 30), ("tree", 8), ("tree", 30), ("tree", 100), ("paper", 30))
FAULTS = ("trend", "cycle", "response", "offsets", "programmes", "together", "spread", "memory", "delays", "loops")
OUTCOMES = (PASSED, *(words for words, _ in FAILURES.values()))


def results(scenario: str, genes: int, design: tuple[int, int], runs: int) -> Iterator[tuple[Result, Edges]]:
    for seed in range(1000, 1000 + runs):
        data, truth = getattr(Scenarios(genes, *design, seed), scenario)()
        yield infer(data, "pwgc"), truth


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(title: str, *cells: str) -> None:
    print(f"\n{title}\n")
    row(*cells)
    print("|---" * len(cells) + "|")


def alarms(scenario: str, genes: int, design: tuple[int, int], runs: int) -> pd.DataFrame:
    """One row a data set: whether each assumption was found broken."""
    found = (diagnose(result).assumptions for result, _ in results(scenario, genes, design, runs))
    return pd.DataFrame([{a.key: a.met is False for a in listed} for listed in found], columns=FAULTS).eq(True)


def assumptions(runs: int) -> None:
    clean = {design: pd.concat({kind: alarms(*kind, design, runs) for kind in CLEAN}) for design in DESIGNS}
    head("Alarms in % of data sets: false / true", "fault", *HEADS, "worst false")
    for fault in FAULTS:
        cells = []
        for design in DESIGNS:
            genes = 200 if fault == "programmes" else 30
            possible = design[0] > 1 or fault != "offsets"
            true = alarms(fault, genes, design, runs)[fault].mean() if possible else 0
            cells.append(f"{100 * clean[design][fault].mean():.0f} / {100 * true:.0f}" if possible else "–")
        rates = pd.concat(clean)[fault].groupby(level=[0, 1, 2, 3]).mean()
        row(
            fault, *cells, "{:.0f} ({} × {}, {} of {})".format(100 * rates.max(), *rates.idxmax()) if rates.any() else 0
        )
    row("any, false", *(f"{100 * clean[design].any(axis=1).mean():.0f}" for design in DESIGNS), "")


def control(runs: int) -> None:
    head("Mean edges: real / shuffled", "data", *HEADS)
    for scenario in ("persistent", "walk", "tree", "trend", "cycle", "response", "induction"):
        cells = []
        for design in DESIGNS:
            found = results(scenario, 30, design, runs)
            controls = [check_result(result, shuffles=5, resamples=0, sweep=False).control for result, _ in found]
            cells.append("{:.1f} / {:.1f}".format(*np.mean([(c.found, c.mean) for c in controls if c], axis=0)))
        row(scenario, *cells)
    head("Mean false edges after a remedy", "data", "remedy", *HEADS)
    for scenario, remedy in (("trend", "detrend"), ("response", "refined")):
        cells = []
        for design in DESIGNS:
            sets = [result.data for result, _ in results(scenario, 30, design, runs)]
            after = [
                infer(prepare(data, detrend=True), "pwgc") if remedy == "detrend" else infer(data, remedy)
                for data in sets
            ]
            cells.append(f"{np.mean([len(result.edges) for result in after]):.1f}")
        row(scenario, remedy, *cells)


def outcome_row(name: str, cases: Iterable[tuple[Result, Edges]], **sizes: int) -> None:
    """One row: how many of the edges that pass the checks, or fail each, are true."""
    tables, levels, shuffled = [], [], 0.0
    for result, truth in cases:
        report = check_result(result, **sizes)
        edges = report.edges
        tables.append(edges.assign(true=[edge in truth for edge in zip(edges.source, edges.target, strict=True)]))
        levels.append(report.verdict.level)
        shuffled += report.control.mean
    edges = pd.concat(table for table in tables if len(table))
    by_outcome = [edges.loc[edges["checks"].str.contains(outcome), "true"] for outcome in OUTCOMES]
    row(
        name,
        *(f"{true.sum():,} of {len(true):,}" if len(true) else "–" for true in by_outcome),
        f"{(~edges['true']).sum():,} / {shuffled:,.0f}",
        " / ".join(str(levels.count(level)) for level in ("good", "caution", "poor")),
    )


def outcomes(runs: int) -> None:
    head("True edges by what the checks say", "data", *OUTCOMES, "false / shuffled", "good / caution / poor")
    cases = [("tree", 30, (3, 6)), ("tree", 30, (4, 20)), ("tree", 100, (1, 24)), ("paper", 50, (1, 50))]
    cases += [("loops", 30, (4, 20)), ("trend", 30, (4, 20)), ("cycle", 30, (1, 24)), ("response", 30, (1, 24))]
    for scenario, genes, design in cases:
        name = "{}, {} genes, {} × {}".format(scenario, genes, *design)
        outcome_row(name, results(scenario, genes, design, max(runs // 2, 1)), shuffles=10, resamples=20)
    if not PUBLIC.is_dir():
        print(f"\nDREAM4 is skipped: {PUBLIC} is absent.")
        return
    for size, method in product((10, 100), ("pwgc", "refined")):
        outcome_row(f"DREAM4 1 and 2, {size} genes, {method}", (dream(size, network, method) for network in (1, 2)))


def dream(size: int, network: int, method: str) -> tuple[Result, Edges]:
    data = read_table(PUBLIC / f"insilico_size{size}_{network}_timeseries.tsv")
    known = read_network(PUBLIC / f"DREAM4_GoldStandard_InSilico_Size{size}_{network}.tsv", data.names)
    return infer(data, method), set(zip(known["source"], known["target"], strict=True))


def speed(path: str) -> None:
    result = infer(read_table(path), "pwgc")
    head(result.data.describe(), "check", "seconds", "CPU seconds")
    start = np.array([time.perf_counter(), time.process_time()])

    def lap(name: str) -> None:
        now = np.array([time.perf_counter(), time.process_time()])
        row(name, *(now - start).round(1))
        start[:] = now

    patterns = diagnose(result).patterns
    lap("assumptions")
    for name, _ in run_steps(plan(result, patterns, grid=sweep_grid(result))[0], None):
        lap(name)


if __name__ == "__main__":
    tables = {"assumptions": assumptions, "control": control, "edges": outcomes}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--runs", type=int, default=20, help="data sets for each cell")
    parser.add_argument("--file")
    given = parser.parse_args()
    if given.file:
        speed(given.file)
    else:
        for name in given.tables:
            tables[name](given.runs)

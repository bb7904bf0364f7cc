"""Time inference, from an array to the edge table: python benchmarks/speed.py [PART ...] [--beside CHECKOUT]

Each case runs in a fresh process, so that its peak memory is its own and it pays for loading the compiled kernel.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
HELA = ROOT.parent / "shared" / "data" / "filt0.9Data.txt"  # public; left out if absent


class Case(NamedTuple):
    kind: str
    genes: int
    points: int
    p_max: int = 2
    replicates: int = 1
    test: str = "exact"
    method: str = "pwgc"
    ranks: bool = False  # whether to time an explanation and the ranking afterwards
    fresh: bool = False  # as on a fresh install, with nothing compiled
    beside: bool = True  # whether the other checkout runs it too


PARTS = {
    "floor": [
        *(Case(kind, 8000, 48) for kind in ("noise", "tree", "course")),
        *(Case(kind, 1500, 500, 10) for kind in ("noise", "paper's system")),
        Case("paper's system", 1500, 500, 10, test="paper"),
    ],
    "genome": [
        Case("500 drivers", 20_000, 48),
        Case("500 drivers", 20_000, 48, fresh=True, beside=False),
        Case("500 drivers", 20_000, 48, 5, beside=False),
        Case("course", 20_000, 48, beside=False),
    ],
    "growth": [
        Case("500 drivers", 2000, 48),
        Case("500 drivers", 2000, 480),
        Case("500 drivers", 2000, 48, replicates=10),
    ],
    "extreme": [Case("5 drivers", 20_000, 48, ranks=True)],
    "hela": [Case("HeLa", 4151, 47, 5, method=method) for method in ("pwgc", "refined") if HELA.is_file()],
    "statsmodels": [],
}


def series_of(case: Case) -> np.ndarray:
    """[replicate, time, gene]. All but HeLa are simulated."""
    from scipy.signal import lfilter

    from pwgc_core import prepare, read_table, simulate

    if case.kind == "HeLa":
        return np.array(prepare(read_table(HELA)).series)
    rng = np.random.default_rng(0)
    x = rng.standard_normal((case.replicates, case.points, case.genes))
    if case.kind == "paper's system":
        return np.array(simulate(case.genes, case.points, seed=0).data.series)
    if case.kind == "tree":
        parents = rng.integers(np.arange(1, case.genes))
        for step in range(1, case.points):
            x[:, step, 1:] += 0.3 * x[:, step - 1, 1:] + 0.8 * x[:, step - 1, parents]
    elif case.kind == "course":  # one rhythm in every phase, which makes two pairs in five significant
        x = 0.5 * x + np.sin(np.linspace(0, 12, case.points)[:, None] + rng.uniform(0, 2 * np.pi, case.genes))
    elif case.kind.endswith("drivers"):  # each gene follows a hidden driver, at once or a step late
        hidden = int(case.kind.split()[0])
        drivers = lfilter([1], [1, -0.8], rng.standard_normal((case.replicates, case.points + 1, hidden)), axis=1)
        x = 0.3 * x + np.dstack([drivers[:, 1:], drivers[:, :-1]])[..., rng.integers(2 * hidden, size=case.genes)]
    return x


def timed(work: Callable[[], object]) -> list[float]:
    """Seconds on the clock, and of processor time."""
    start = np.array([time.perf_counter(), time.process_time()])
    work()
    return ([time.perf_counter(), time.process_time()] - start).tolist()


def measure(path: str, case: Case, repeats: int) -> dict[str, Any]:
    """In the child process. With `repeats`, also the best of that many more runs, each after one of the floor."""
    from threadpoolctl import threadpool_limits

    from pwgc_core import infer

    series, found, last = list(np.load(path)), {}, []

    def job() -> None:
        last.clear()
        last.append(infer(series, case.method, test=case.test, p_max=case.p_max))
        found["edges"] = len(last[0].edges)

    def floor() -> None:
        for lag in range(case.p_max + 1):
            series[0][lag:].T @ series[0][: case.points - lag]

    infer([x[:, :20] for x in series], test=case.test, p_max=case.p_max)  # the imports
    found.update(first=timed(job), GiB=peak_memory())
    if case.ranks:
        found["explain"] = timed(lambda: last[0].explain(*last[0].edges.iloc[-1, :2]))
        found["ranking"] = timed(lambda: last[0].ranking(1000))
    rounds = []
    for _ in range(repeats):
        with threadpool_limits(1):  # idle BLAS threads spin, which would count as processor time
            alone = timed(floor)
        rounds.append([[min(timed(floor)[0], alone[0]), alone[1]], timed(job)])
    return found | (dict(zip(("floor", "warm"), np.min(rounds, axis=0).tolist(), strict=True)) if rounds else {})


def peak_memory() -> float:
    """In GiB. Linux's getrusage would count the parent's peak too."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30


def run(checkout: Path, path: Path, case: Case, repeats: int = 0) -> dict[str, Any]:
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    environment["PYTHONPATH"] = str(checkout)
    if case.fresh:
        environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=path.parent)
    command = [sys.executable, __file__, "--child", json.dumps([str(path), case, repeats])]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def report(found: dict[str, Any]) -> str:
    def seconds(name: str) -> str:
        return "{} {:.2f} s ({:.2f} of processor)".format(name, *found[name])

    text = f"{seconds('first')}, {found['GiB']:.2f} GiB, {found['edges']:,} edges"
    if "ranking" in found:
        text += f"; {seconds('explain')}, {seconds('ranking')}"
    if "warm" in found:
        ratios = np.divide(found["warm"], found["floor"])
        text += f"\n    {seconds('warm')}, {seconds('floor')}: {ratios[0]:.1f} x floor ({ratios[1]:.1f})"
    return text


def statsmodels_seconds(case: Case) -> float:
    """Scaled up from 30 pairs."""
    from statsmodels.tsa.stattools import grangercausalitytests

    x = series_of(case)[0]
    with redirect_stdout(None):
        sample = timed(lambda: [grangercausalitytests(x[:, k : k + 2], case.p_max) for k in range(30)])[0]
    return sample / 30 * case.genes * (case.genes - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default the first three")
    parser.add_argument("--beside", type=Path, help="another checkout to run on the same data")
    parser.add_argument("--child", type=json.loads, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.child:
        path, case, repeats = asked.child
        print(json.dumps(measure(path, Case(*case), repeats)))
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.npy"
        for part in asked.parts or list(PARTS)[:3]:
            if part == "statsmodels":
                print(f"statsmodels, 1,500 x 500, p_max 10: {statsmodels_seconds(PARTS['floor'][-1]):,.0f} s")
            for case in PARTS[part]:
                np.save(path, series_of(case))
                print(
                    f"{case.kind}, {case.genes:,} genes x {case.replicates} x {case.points} points, "
                    f"p_max {case.p_max}, {case.test} test, {case.method}" + ", nothing compiled" * case.fresh
                )
                here = run(ROOT, path, case, 2 * (part == "floor"))
                print(f"  here: {report(here)}", flush=True)
                if asked.beside and case.beside:
                    there = run(asked.beside.resolve(), path, case)
                    ratios = np.divide(there["first"], here["first"])
                    print(f"  beside: {report(there)}: {ratios[0]:.1f} x as long ({ratios[1]:.1f})", flush=True)


if __name__ == "__main__":
    main()

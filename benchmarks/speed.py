"""Time the main jobs on simulated data: python benchmarks/speed.py [PART ...]

Each case runs in a fresh process, so that its peak memory is its own and it pays for loading the compiled kernels.
From Python it is timed from an array to the table, and on the command line from the start to the written file.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[1]


class Case(NamedTuple):
    kind: str
    genes: int
    points: int
    replicates: int = 1  # of each side, for a contrast
    method: str = "bayes"
    p_max: int | None = None
    test: str | None = None
    regulators: int = 0  # how many are listed
    job: str = "infer"
    by_command: bool = False
    fresh: bool = False  # as on a fresh install, with nothing compiled

    def __str__(self) -> str:
        details = [f"{self.job} by {self.method}", self.kind, f"{self.genes:,} x {self.replicates} x {self.points}"]
        details += [f"{name} {value}" for name in ("p_max", "test", "regulators") if (value := getattr(self, name))]
        return ", ".join(details + ["command line"] * self.by_command + ["nothing compiled"] * self.fresh)


GENOME = Case("tree", 20_000, 48)
CONTRAST = Case("tree", 20_000, 16, 3, "pwgc", job="contrast")
PARTS = {
    "recommended": [
        GENOME._replace(fresh=True),
        *(GENOME._replace(regulators=k, by_command=way) for k in (0, 300) for way in (False, True)),
    ],
    "contrast": [
        *(CONTRAST._replace(genes=genes) for genes in (2000, 6000, 20_000)),
        CONTRAST._replace(by_command=True),
    ],
    "paper": [
        Case("500 drivers", 20_000, 48, method="pwgc"),
        *(Case(kind, 20_000, 48, method="pwgc", p_max=2) for kind in ("500 drivers", "course")),
        *(Case("paper's system", 1500, 500, method="pwgc", p_max=10, test=test) for test in ("exact", "paper")),
    ],
    "shapes": [
        *(Case(kind, 12_000, 48) for kind in ("noise", "course", "500 drivers")),
        Case("tree", 12_000, 12, 4),
        Case("tree", 2000, 480),
        CONTRAST._replace(points=48, replicates=1),
        CONTRAST._replace(kind="noise"),
        CONTRAST._replace(method="bayes"),
    ],
    "extreme": [Case("5 drivers", 20_000, 48, method="pwgc", p_max=2)],
}


def series_of(case: Case) -> np.ndarray:
    """[replicate, time, gene]. For a contrast the later half is the second side, where a tree loses one link in 20."""
    from scipy.signal import lfilter

    from pwgc_core import simulate

    if case.kind == "paper's system":
        return np.array(simulate(case.genes, case.points, seed=0).data.series)
    rng = np.random.default_rng(0)
    x = rng.standard_normal((case.replicates * (2 if case.job == "contrast" else 1), case.points, case.genes))
    if case.kind == "tree":
        parents = rng.integers(np.minimum(np.arange(1, case.genes), case.regulators or case.genes))
        links = np.full((len(x), case.genes - 1), 0.8)
        links[case.replicates :, ::20] = 0
        for step in range(1, case.points):
            x[:, step, 1:] += 0.3 * x[:, step - 1, 1:] + links * x[:, step - 1, parents]
    elif case.kind == "course":  # one rhythm in every phase, which makes two pairs in five significant
        x = 0.5 * x + np.sin(np.linspace(0, 12, case.points)[:, None] + rng.uniform(0, 2 * np.pi, case.genes))
    elif case.kind.endswith("drivers"):  # each gene follows a hidden driver, at once or a step late
        hidden = int(case.kind.split()[0])
        drivers = lfilter([1], [1, -0.8], rng.standard_normal((len(x), case.points + 1, hidden)), axis=1)
        x = 0.3 * x + np.dstack([drivers[:, 1:], drivers[:, :-1]])[..., rng.integers(2 * hidden, size=case.genes)]
    return x


def write_inputs(case: Case, folder: Path) -> None:
    """The regulators, and an array for Python or a table of each side for the command line."""
    series, names = series_of(case), [f"x{k + 1}" for k in range(case.genes)]
    (folder / "regulators.txt").write_text("\n".join(names[: case.regulators]))
    if not case.by_command:
        np.save(folder / "series.npy", series)
        return
    heading = ",".join(["gene", *(f"rep{r + 1}_{t}h" for r in range(case.replicates) for t in range(case.points))])
    for side, values in enumerate(series.reshape(-1, case.replicates * case.points, case.genes)):
        rows = (",".join([name, *map("{:.5f}".format, row)]) for name, row in zip(names, values.T, strict=True))
        (folder / f"side{side}.csv").write_text("\n".join([heading, *rows]))


def timed(work: Callable[[], object]) -> str:
    clock, processor = time.perf_counter(), time.process_time()
    work()
    seconds = f"{time.perf_counter() - clock:.1f} s ({time.process_time() - processor:.1f} of processor)"
    return f"{seconds}, {peak_memory():.2f} GiB"


def peak_memory() -> float:
    """In GiB. Linux's getrusage would count the parent's peak too."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30


def from_python(case: Case) -> str:
    from pwgc_core import contrast, infer

    series, found = list(np.load("series.npy")), []
    settings: dict[str, Any] = {"method": case.method, "p_max": case.p_max}
    settings["regulators"] = Path("regulators.txt").read_text().split() or None
    if case.job == "contrast":
        sides = series[: case.replicates], series[case.replicates :]
        return f"{timed(lambda: found.append(contrast(*sides, **settings)))}. {found[0].summary}"
    text = timed(lambda: found.append(infer(series, test=case.test, **settings)) or found[0].edges)
    return f"{text}, {len(found[0].edges):,} edges; then the best 1,000 pairs: {timed(lambda: found[0].ranking(1000))}"


def from_command(case: Case) -> str:
    def run() -> None:
        from pwgc_core.cli import main

        files = ["side0.csv", "side1.csv"] if case.job == "contrast" else ["side0.csv"]
        listed = ["--regulators", "regulators.txt"] * bool(case.regulators)
        main([case.job, *files, *listed, "--method", case.method, "-o", "out.tsv", "--quiet"], standalone_mode=False)

    return f"{timed(run)}, {len(Path('out.tsv').read_text().splitlines()) - 1:,} rows"


def run_case(case: Case) -> None:
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(case, Path(folder))
        environment |= {"PYTHONPATH": str(ROOT)} | ({"NUMBA_CACHE_DIR": folder} if case.fresh else {})
        command = [sys.executable, Path(__file__).resolve(), "--child", json.dumps(case)]
        subprocess.run(command, env=environment, cwd=folder, check=True)


def growing_cluster() -> str:
    """Pair tests on a cluster of threads on loopback, which grows from 1 to 12 workers once the first tile is done."""
    from distributed import LocalCluster

    from pwgc_core import infer

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **local) as cluster:
        growing, at_once = threading.Thread(target=cluster.scale, args=(12,)), [0]

        def watch(*_: object) -> None:
            if growing.ident is None:
                growing.start()
            at_once.append(sum(bool(worker.state.executing) for worker in list(cluster.workers.values())))

        infer(series_of(Case("noise", 12_000, 48))[0], "pwgc", client=cluster.scheduler_address, progress=watch)
        used = sum(worker.state.executed_count > 0 for worker in cluster.workers.values())
    return f"A cluster that grows from 1 to 12 workers: {used} were used, and up to {max(at_once)} at once"


def statsmodels_time() -> str:
    from statsmodels.tsa.stattools import grangercausalitytests

    x, start = series_of(PARTS["paper"][-1])[0], time.perf_counter()
    with redirect_stdout(None):
        for k in range(30):
            grangercausalitytests(x[:, k : k + 2], 10)
    seconds = (time.perf_counter() - start) / 30 * 1500 * 1499
    return f"statsmodels, 1,500 x 500, p_max 10, scaled up from 30 pairs: {seconds:,.0f} s"


def main() -> None:
    others = {"cluster": growing_cluster, "statsmodels": statsmodels_time}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join([*PARTS, *others])}; by default the first three")
    parser.add_argument("--only", default="", help="only the cases whose description holds this")
    parser.add_argument("--child", type=json.loads, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.child:
        case = Case(*asked.child)
        print(f"{case}: {(from_command if case.by_command else from_python)(case)}")
        return
    for part in asked.parts or list(PARTS)[:3]:
        if part in others:
            print(others[part](), flush=True)
        else:
            for case in (case for case in PARTS[part] if asked.only in str(case)):
                run_case(case)


if __name__ == "__main__":
    main()

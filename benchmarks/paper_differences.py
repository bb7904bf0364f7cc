"""Trace two differences from the paper's table, one cause at a time: ``python benchmarks/paper_differences.py``."""

import argparse
import math
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path

from pwgc_core.inference.lags import windows
from pwgc_core.inference.methods import adalasso
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.paper_benchmark.designs import PUBLISHED, Cell
from pwgc_core.paper_benchmark.runs import Conditions, draw
from pwgc_core.runtime.parallel import one_blas_thread
from pwgc_core.scoring.metrics import Confusion

P_MAX, N = 10, 50


def lasso_choice(inputs: np.ndarray, response: np.ndarray, pilot: np.ndarray, *, total: bool) -> np.ndarray:
    """Which inputs plain BIC picks on the weighted path. With `total`, the target's variance stands for the noise."""
    weights, samples = np.abs(pilot) ** adalasso.POWER, len(response)
    inputs = inputs * (1e4 * weights / weights.max())
    path = lars_path(inputs, response, method="lasso", max_iter=min(samples // 2, 40 if total else 120))[2]
    errors = ((response[:, None] - inputs @ path) ** 2).sum(axis=0)
    misfit = errors / response.var() if total else samples * np.log(errors + 1e-20)
    return path[:, (misfit + math.log(samples) * (path != 0).sum(axis=0)).argmin()] != 0


def lre_variants(cell: Cell, run: int) -> Iterator[tuple[str, float]]:
    """The LRE of PWGC's edges under each way to fit or score them."""
    system, data, later = draw(cell, run, Conditions())
    model = decide(run_pair_tests(data, Conditions().settings), Conditions().settings).fit().model
    seen, new = windows(data.series, P_MAX), windows([later], P_MAX)

    def lre(own: int = 0, edge: int = 0, *, constant: int = 1, on: np.ndarray = new, by_bic: bool = False) -> float:
        total = 0.0
        for target in range(N):
            into = model.targets == target
            terms = [(target, own or np.count_nonzero(model.own[target]))]
            terms += [(source, edge or k) for source, k in zip(model.sources[into], model.orders[into], strict=True)]
            past, future = (
                np.vstack([*(x[gene, 1 : k + 1] for gene, k in terms), np.ones((constant, x.shape[2]))]).T
                for x in (seen, on)
            )
            fit = np.linalg.lstsq(past, seen[target, 0], rcond=None)[0]
            if by_bic:
                chosen = lasso_choice(past, seen[target, 0], fit, total=False)
                fit = np.zeros_like(fit)
                fit[chosen] = np.linalg.lstsq(past[:, chosen], seen[target, 0], rcond=None)[0]
            total += np.mean((on[target, 0] - future @ fit) ** 2)
        return math.log(total) / math.log(system.noise.sum())

    yield "the pair tests' orders", lre()
    yield "no intercept", lre(constant=0)
    yield "scored on the next 50 points", lre(on=new[..., :50])
    yield "scored on the fitted points", lre(on=seen)
    yield "p_max lags of the target", lre(P_MAX)
    yield "p_max lags throughout", lre(P_MAX, P_MAX)
    yield "the same, thinned by adaLASSO", lre(P_MAX, P_MAX, by_bic=True)


def lasso_variants(cell: Cell, run: int, every: int) -> Iterator[tuple[str, np.ndarray]]:
    """Right, wrong and missed edges into every so-manyth target, under each way to choose the penalty."""
    system, data, _ = draw(cell, run, Conditions())
    truth = np.zeros((N, N), bool)
    truth[system.sources, system.targets] = True
    lagged = windows(data.series, P_MAX)
    lagged = lagged - lagged.mean(axis=2, keepdims=True)
    raw, scaled = (adalasso._Inputs.of(x) for x in (lagged[:, 1:], lagged[:, 1:] / lagged[:, 1:].std(2, keepdims=True)))
    extended = math.log(lagged.shape[2]) + 2 * math.log(N * P_MAX)
    for target in range(run % every, N, every):
        response = lagged[target, 0] / lagged[target, 0].std()
        pilot, attainable = adalasso._pilot(scaled.svd, response)
        once = adalasso._select(scaled, response, np.abs(pilot) ** adalasso.POWER, extended, attainable)
        chosen = {
            "ours": adalasso._select(scaled, response, np.abs(once) ** adalasso.POWER, extended, attainable),
            "one pass": once,
            "one pass, plain BIC": lasso_choice(scaled.rows.T, response, pilot, total=False),
            "the same, total variance": lasso_choice(scaled.rows.T, response, pilot, total=True),
            "the same, unscaled inputs": lasso_choice(
                raw.rows.T, response, adalasso._pilot(raw.svd, response)[0], total=True
            ),
        }
        true = np.delete(truth[:, target], target)
        for name, inputs in chosen.items():
            found = np.delete(inputs.reshape(N, P_MAX).any(axis=1), target)
            yield name, np.array([(found & true).sum(), (found & ~true).sum(), (~found & true).sum(), N - 1])


def lre_table(runs: int) -> pd.DataFrame:
    columns = {}
    for cell in (Cell(N, 50, "scg"), Cell(N, 50, "0.08"), Cell(N, 50, "0.32"), Cell(N, 250, "scg")):
        means = pd.DataFrame([dict(lre_variants(cell, run)) for run in range(1, runs + 1)]).mean()
        columns[cell.length, cell.graph] = means.to_dict() | {"paper": PUBLISHED[cell, "pwgc", "lre"]}
    return pd.DataFrame(columns).round(2)


def lasso_table(runs: int, every: int = 5) -> pd.DataFrame:
    columns = {}
    for cell in (Cell(N, 250, graph) for graph in ("scg", "0.08", "0.32")):
        sums: dict[str, np.ndarray] = {}
        for run in range(1, runs + 1):
            for name, counts in lasso_variants(cell, run, every):
                sums[name] = sums.get(name, 0) + counts
        scores = {name: Confusion(*counts.tolist()) for name, counts in sums.items()}
        paper = f"{PUBLISHED[cell, 'adalasso', 'fdp']:.2f} / {PUBLISHED[cell, 'adalasso', 'mcc']:.2f}"
        columns[cell.graph] = {name: f"{c.fdp:.2f} / {c.mcc:.2f}" for name, c in scores.items()} | {"paper": paper}
    return pd.DataFrame(columns)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lre-runs", type=int, default=30)
    parser.add_argument("--lasso-runs", type=int, default=10)
    options = parser.parse_args()
    warnings.simplefilter("ignore", ConvergenceWarning)
    with one_blas_thread():
        if options.lre_runs:
            print(f"LRE of PWGC\n{lre_table(options.lre_runs).to_string()}", flush=True)
        if options.lasso_runs:
            print(f"FDP / MCC of adaLASSO at T = 250\n{lasso_table(options.lasso_runs).to_string()}")

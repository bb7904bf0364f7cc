"""The adaptive LASSO, the paper's rival: one sparse regression for each target, and no peeling."""

import warnings

import numpy as np
from scipy.linalg import lstsq

from pwgc_core.errors import InputError
from pwgc_core.inference.explanation import Explanation, untested_cause
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.lags import sample_count, windows
from pwgc_core.inference.pair_tests import PairTests
from pwgc_core.inference.refit import Model
from pwgc_core.parallel import Progress, one_blas_thread
from pwgc_core.text import count, p_text

POWER = 1.5
MOST_WORK = 2e12


def fit_adalasso(tests: PairTests, *, progress: Progress | None = None) -> Model:
    """For each target: standardise, ridge pilot, weights |b|^1.5, LARS path, BIC, least-squares refit."""
    n, p_max = len(tests.data.names), tests.p_max
    _require_modest(n, len(tests.sources), p_max, sample_count(tests.data.lengths, p_max))
    lagged = windows(tests.series, p_max)
    means = lagged.mean(axis=2)
    lagged = lagged - means[:, :, None]
    scale = lagged[:, 1:].std(axis=2)
    scale[scale < 1e-12] = np.inf
    lags = lagged[:, 1:] / scale[:, :, None]
    edges, filters, own, intercept = [], [], np.zeros((n, p_max)), means[:, 0].copy()
    with one_blas_thread():
        shared = np.linalg.svd(np.concatenate(lags[tests.sources]), full_matrices=False)
        for target in range(n):
            variables = np.union1d(tests.sources, [target])
            rows = lags[variables].reshape(-1, lags.shape[2])
            svd = shared if len(variables) == len(tests.sources) else np.linalg.svd(rows, full_matrices=False)
            allowed = ~np.isnan(tests.evidence[variables, target]) | (variables == target)
            weights = np.abs(_pilot(svd, lagged[target, 0])) ** POWER * np.repeat(allowed, p_max)
            found = _select(rows, lagged[target, 0], weights).reshape(-1, p_max) / scale[variables]
            intercept[target] -= (found * means[variables, 1:]).sum()
            own[target] = found[variables == target]
            chosen = found.any(axis=1) & (variables != target)
            edges += [(source, target) for source in variables[chosen]]
            filters.append(found[chosen])
            if progress:
                progress((target + 1) / n, "Fitting adaLASSO")
    coefficients = np.concatenate(filters)
    sources, targets = np.array(edges, np.intp).reshape(-1, 2).T
    orders = p_max - (coefficients[:, ::-1] != 0).argmax(axis=1)
    return Model(sources, targets, orders, coefficients, own, intercept, [])


def _require_modest(n: int, sources: int, p_max: int, samples: int) -> None:
    columns = (sources + 1) * p_max
    if n * columns * samples * _most_steps(columns, samples) > MOST_WORK:
        raise InputError(
            f"adaLASSO would take too long on {count(n, 'variable')} with {count(samples, 'sample')} and "
            f"p_max = {p_max}. Keep fewer variables, list the regulators, lower p_max, or choose another method."
        )


def _most_steps(columns: int, samples: int) -> int:
    return max(1, min(2 * columns, samples // 2))


def _pilot(svd: tuple[np.ndarray, np.ndarray, np.ndarray], response: np.ndarray) -> np.ndarray:
    """Ridge coefficients, with the penalty chosen by generalised cross-validation."""
    left, singular, right = svd
    inside = right @ response
    outside = np.sum((response - inside @ right) ** 2)
    penalties = len(response) * np.logspace(-10, 2, 25)[:, None]
    shrunk = penalties / (singular**2 + penalties)
    dof = len(response) - 1 - (1 - shrunk).sum(axis=1)
    score = (((shrunk * inside) ** 2).sum(axis=1) + outside) / np.maximum(dof, 1e-12) ** 2
    return left @ (singular * inside / (singular**2 + penalties[score.argmin()]))


def _select(rows: np.ndarray, response: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Least-squares coefficients of the rows that BIC picks on the weighted LASSO path; zero for the rest."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lars_path

    samples, found = len(response), np.zeros(len(rows))
    if not weights.any():
        return found
    weighted = rows * (1e4 * weights / weights.max())[:, None]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        path = lars_path(weighted.T, response, method="lasso", max_iter=_most_steps(len(rows), samples))[2]
    errors = ((response - path.T @ weighted) ** 2).sum(axis=1)
    bic = samples * np.log(errors + 1e-30) + np.log(samples) * np.count_nonzero(path, axis=0)
    chosen = np.flatnonzero(path[:, bic.argmin()])
    if len(chosen):
        found[chosen] = lstsq(rows[chosen].T, response, cond=1e-12, lapack_driver="gelsy")[0]
    return found


def lasso_fates(tests: PairTests, model: Model) -> np.ndarray:
    """Each [source, target] was chosen (KEPT), not chosen (NOT_SIGNIFICANT) or NOT_TESTED."""
    fate = (~np.isnan(tests.evidence)).view(np.uint8)
    fate[model.sources, model.targets] = Fate.KEPT
    return fate


def explain_lasso(tests: PairTests, fate: Fate, source: int, target: int) -> Explanation:
    """The reason for a pair's fate under adaLASSO."""
    a, b = tests.data.names[source], tests.data.names[target]
    if fate == Fate.NOT_TESTED:
        return Explanation(a, b, fate.key, f"{a} → {b} was not tested: {untested_cause(tests, source, target)}.")
    verdict = "is kept: the LASSO chose" if fate == Fate.KEPT else "is left out: the LASSO did not choose"
    text = (
        f"{a} → {b} {verdict} the past of {a} when it fitted {b} on all possible regulators at once. "
        "adaLASSO has no peeling and no threshold; the pair's own test "
        f"(p = {p_text(max(float(tests.evidence[source, target]), 0))}) played no part."
    )
    return Explanation(a, b, fate.key, text)

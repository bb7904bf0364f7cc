"""The adaptive LASSO, the paper's baseline: one sparse regression for each target, and no peeling."""

import math
import threading
import warnings
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import scipy  # loads scipy.linalg on first use

from pwgc_core.errors import InputError
from pwgc_core.inference.choices import Choices
from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.lags import sample_count, windows
from pwgc_core.inference.methods.interface import Method
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, untested_cause
from pwgc_core.inference.refit import Model
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, one_blas_thread
from pwgc_core.text import count, p_text

POWER = 1.5
PASSES = 2
MOST_WORK = 2e12
FIRST_STEPS = 32

_filtering_warnings = threading.Lock()  # the filters belong to the whole process


class AdaLasso(Method):
    """A pair is chosen (KEPT), not chosen (NOT_SIGNIFICANT) or NOT_TESTED."""

    name = label = "adaLASSO"
    summary = "The paper's baseline: one sparse regression for each target. It has no peeling and does not use alpha."
    uses_alpha = False
    strength_meaning = "the size of the fitted effect"

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        self.model = fit_adalasso(tests, self.knowledge, self.required_orders, progress)

    @cached_property
    def fate(self) -> np.ndarray:
        return self._unpeeled_fate()

    def explain(self, source: int, target: int) -> Explanation:
        tests, fate = self.tests, Fate(self.fate[source, target])
        a, b = tests.data.names[source], tests.data.names[target]
        if fate == Fate.NOT_TESTED:
            return Explanation(a, b, fate.key, f"{a} → {b} was not tested: {untested_cause(tests, source, target)}.")
        verdict = "is kept: the LASSO chose" if fate == Fate.KEPT else "is left out: the LASSO did not choose"
        text = (
            f"{a} → {b} {verdict} the past of {a} when it fitted {b} on all possible regulators at once. "
            "adaLASSO has no peeling and no threshold; the pair's own test "
            f"(p = {p_text(float(tests.evidence[source, target]))}) played no part."
        )
        return Explanation(a, b, fate.key, text)

    def edge_strengths(self) -> np.ndarray:
        return np.linalg.norm(self.model.coefficients, axis=1)

    def notes(self) -> list[str]:
        text = (
            "adaLASSO chose the edges, with no peeling and no control of false discoveries. "
            "Alpha plays no part, and the pair tests' p-values and q-values are for comparison only."
        )
        return [Note("alpha_unused", text)]

    def why_no_edges(self) -> str:
        return "the LASSO chose no regulator. Try another p_max, or more time points or replicates."

    def description(self) -> list[str]:
        return [
            f"Each variable was regressed on up to {count(self.tests.p_max, 'lag')} of all possible regulators by "
            "the adaptive LASSO, with the penalty chosen by BIC; false discoveries were not controlled."
        ]


class _Inputs(NamedTuple):
    """Centred and scaled lags, one a row, with what every target's regression needs of them."""

    rows: np.ndarray
    svd: Sequence[np.ndarray]
    gram: np.ndarray | None

    @classmethod
    def of(cls, lags: np.ndarray) -> "_Inputs":
        rows = lags.reshape(-1, lags.shape[2])
        # With many more inputs than samples, weighting a Gram matrix for each target costs more than it saves.
        gram = rows @ rows.T if len(rows) <= min(4 * rows.shape[1], 3000) else None
        return cls(rows, np.linalg.svd(rows, full_matrices=False), gram)


def fit_adalasso(
    tests: PairTests, knowledge: Knowledge, required_orders: np.ndarray, progress: Progress | None
) -> Model:
    """For each target: standardise, ridge pilot, weights |b|^1.5, LARS path, BIC, least-squares refit.

    BIC's penalty of a coefficient gains 2 ln(inputs): plain BIC lets in a fixed share of the useless inputs, and there
    are n × p_max of them. A second pass takes the refit as its pilot, and so can only drop inputs: a ridge pilot
    spreads weight over correlated inputs, which then enter the first path before weak true ones.
    """
    n, p_max = len(tests.data.names), tests.p_max
    samples = sample_count(tests.data.lengths, p_max)
    _require_modest(n, len(tests.sources), p_max, samples)
    lagged = windows(tests.series, p_max)
    means = lagged.mean(axis=2)
    lagged = lagged - means[:, :, None]
    scale = lagged[:, 1:].std(axis=2)
    scale[scale < 1e-12] = np.inf
    lags = lagged[:, 1:] / scale[:, :, None]
    shared = cache(lambda: _Inputs.of(lags[tests.sources]))

    def regress(target: int, given: dict[int, int], barred: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The variables that it chose or was `given` with some lags, and their [variable, lag - 1] coefficients."""
        variables, response = np.union1d(tests.sources, [target, *given]), lagged[target, 0]
        free = ~np.isnan(tests.evidence[variables, target]) & ~np.isin(variables, barred) | (variables == target)
        if given:
            fixed = np.arange(p_max) < np.array([given.get(variable, 0) for variable in variables])[:, None]
            found = _lasso_beside(lags[variables], response, free[:, None] & ~fixed, fixed)
        else:
            inputs = shared() if len(variables) == len(tests.sources) else _Inputs.of(lags[variables])
            found = _lasso(inputs, response, np.repeat(free, p_max)).reshape(-1, p_max)
        chosen = found.any(axis=1) | np.isin(variables, [target, *given])
        return variables[chosen], found[chosen] / scale[variables[chosen]]

    edges, filters, own, intercept = [], [], np.zeros((n, p_max)), means[:, 0].copy()
    with one_blas_thread():
        for target in range(n):
            orders = required_orders[knowledge.required[1] == target].tolist()
            given, barred = dict(zip(knowledge.given(target), orders, strict=True)), knowledge.barred(target)
            key = "lasso", target, tuple(given), tuple(barred)  # a what-if fits only its own target again
            variables, found = tests.remember(key, partial(regress, target, given, barred))
            intercept[target] -= (found * means[variables, 1:]).sum()
            own[target] = found[variables == target]
            edges += [(source, target) for source in variables[variables != target]]
            filters.append(found[variables != target])
            if progress:
                progress((target + 1) / n, "Fitting adaLASSO")
    coefficients = np.concatenate(filters)
    sources, targets = np.array(edges, np.intp).reshape(-1, 2).T
    orders = p_max - (coefficients[:, ::-1] != 0).argmax(axis=1)
    return Model(sources, targets, orders, coefficients, own, intercept, [])


def _lasso(inputs: _Inputs, response: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """A coefficient for each input; zero unless it is `allowed` and chosen."""
    penalty = math.log(len(response)) + 2 * math.log(allowed.sum())
    found, attainable = _pilot(inputs.svd, response)
    for _ in range(PASSES):
        found = _select(inputs, response, np.abs(found) ** POWER * allowed, penalty, attainable)
    return found


def _lasso_beside(lags: np.ndarray, response: np.ndarray, allowed: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """Likewise as [variable, lag - 1], with no penalty on the `fixed` lags: the others compete for what those leave."""
    inverse = np.linalg.pinv(lags[fixed])
    rest = _Inputs.of(lags - lags @ inverse @ lags[fixed])
    found = _lasso(rest, response - response @ inverse @ lags[fixed], allowed.ravel()).reshape(fixed.shape)
    found[fixed] = (response - np.tensordot(found, lags, 2)) @ inverse
    return found


def _require_modest(n: int, sources: int, p_max: int, samples: int) -> None:
    columns = (sources + 1) * p_max
    if n * columns * samples * _most_steps(columns, samples) > MOST_WORK:
        raise InputError(
            f"adaLASSO would take too long on {count(n, 'variable')} with {count(samples, 'sample')} and "
            f"p_max = {p_max}.",
            Remedy("Keep fewer variables", top_variable=ANY),
            Remedy("Or list the regulators, lower p_max, or choose another method"),
            code="too_slow",
        )


def _most_steps(columns: int, samples: int) -> int:
    """As a model nears one input a sample its error nears 0, and any BIC would choose it."""
    return max(1, min(2 * columns, samples // 2))


def _pilot(svd: Sequence[np.ndarray], response: np.ndarray) -> tuple[np.ndarray, float]:
    """Ridge coefficients at the penalty that generalised cross-validation chooses, and its sum of squared errors."""
    left, singular, right = svd
    inside = right @ response
    outside = np.sum((response - inside @ right) ** 2)
    penalties = len(response) * np.logspace(-10, 2, 25)[:, None]
    shrunk = penalties / (singular**2 + penalties)
    dof = len(response) - 1 - (1 - shrunk).sum(axis=1)
    score = (((shrunk * inside) ** 2).sum(axis=1) + outside) / np.maximum(dof, 1e-12) ** 2
    best = score.argmin()
    return left @ (singular * inside / (singular**2 + penalties[best])), score[best] * len(response) ** 2


def _select(
    inputs: _Inputs, response: np.ndarray, weights: np.ndarray, penalty: float, attainable: float
) -> np.ndarray:
    """Least-squares coefficients of the inputs that BIC picks on the weighted LASSO path; zero for the rest."""
    found, live = np.zeros(len(weights)), np.flatnonzero(weights)
    if len(live) == 0:
        return found
    samples, most = len(response), _most_steps(len(live), len(response))

    def bic(error: float, support: np.ndarray) -> float:
        # The last factor is the small-sample correction: each input lowers the error more than the one before.
        return samples * math.log(error + 1e-20) + penalty * len(support) * samples / max(samples - 1 - len(support), 1)

    steps = FIRST_STEPS
    scores: list[float] = []
    while True:
        supports = _supports(inputs, response, live, weights[live], min(steps, most))
        new = supports[len(scores) :]
        scores += map(bic, _errors(inputs.rows, response, new), new)
        best = int(np.argmin(scores))
        # Most of a path only adds noise. Go on if the best is recent, or if the pilot's error would beat it.
        promising = 3 * best > steps or bic(attainable, supports[-1]) < scores[best]
        if not promising or len(supports) <= steps or steps >= most:
            break
        steps *= 4
    if len(chosen := supports[best]):
        found[chosen] = scipy.linalg.lstsq(inputs.rows[chosen].T, response, cond=1e-12, lapack_driver="gelsy")[0]
    return found


def _supports(
    inputs: _Inputs, response: np.ndarray, live: np.ndarray, weights: np.ndarray, steps: int
) -> list[np.ndarray]:
    """Which of the `live` inputs are in the model at each knot of their weighted LASSO path."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lars_path, lars_path_gram

    weights = 1e4 * weights / weights.max()  # LARS has absolute tolerances, near 1e-7
    options = {"method": "lasso", "max_iter": steps}
    with _filtering_warnings, warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # it has skipped a collinear input, or ended the path
        if inputs.gram is None:
            path = lars_path(inputs.rows[live].T * weights, response, copy_X=False, **options)[2]
        else:
            gram = np.outer(weights, weights)
            gram *= inputs.gram if len(live) == len(inputs.rows) else inputs.gram[np.ix_(live, live)]
            products = (inputs.rows @ response)[live] * weights
            path = lars_path_gram(products, gram, n_samples=len(response), copy_Gram=False, **options)[2]
    return [live[knot != 0] for knot in path.T]


def _errors(rows: np.ndarray, response: np.ndarray, supports: list[np.ndarray]) -> list[float]:
    """The squared error of each support's refit. Judging the shrunken fit would let in noise to undo the shrinkage."""
    if not supports:
        return []
    used = np.unique(np.concatenate(supports))
    rows = rows[used]
    gram, products = rows @ rows.T, rows @ response
    fits = np.zeros((len(supports), len(used)))
    for fit, support in zip(fits, supports, strict=True):
        if len(at := np.searchsorted(used, support)):
            _, solution, failed = scipy.linalg.lapack.dposv(gram[at][:, at], products[at])
            fit[at] = 0 if failed else solution
    # Errors come from the rows, so that rounding in the normal equations can only count against a support.
    return ((response - fits @ rows) ** 2).sum(axis=1).tolist()

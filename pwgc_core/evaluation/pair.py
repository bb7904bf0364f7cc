"""The evidence about one ordered pair, worked out again for a person to look at."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pwgc_core.inference.fdr import q_values
from pwgc_core.inference.lags import windows
from pwgc_core.inference.result import Result


@dataclass(frozen=True, eq=False)
class PairFit:
    """The pair test of source → target, and a least-squares fit of the target on its own past and the source's.

    Attributes:
        order, statistic, evidence: The test's lags of the source, its statistic and -ln p; NaN if untested.
        bic: For 0 to p_max lags, less that of none. The paper's test has one BIC for both directions.
        weights, margins: Each lag's coefficient in standard deviations, and half its 95% interval.
        explained: The share that the source explains of what the target's own past leaves.
        decisive: The series and the place in it of a time point without which that share would halve, if any.
        in_network: The lags' coefficients beside the target's other regulators; None unless the pair is an edge.
    """

    source: str
    target: str
    order: int
    statistic: float
    evidence: float
    bic: np.ndarray
    weights: np.ndarray
    margins: np.ndarray
    explained: float
    decisive: tuple[int, int] | None
    in_network: np.ndarray | None

    @property
    def tested(self) -> bool:
        return not np.isnan(self.evidence)

    @property
    def delay(self) -> int:
        """The lag with the clearest effect, in time steps."""
        return 1 + int(np.argmax(np.abs(self.weights) / np.maximum(self.margins, 1e-12)))


def fit_pair(result: Result, source: str, target: str) -> PairFit:
    tests, model, a, b = result.tests, result.model, result.index(source), result.index(target)
    found = tests.statistics([a], [b])
    both = [values[:, [a, b]] for values in tests.series]
    lagged = windows(both, tests.p_max)
    now, order, own = lagged[1, 0], max(int(found.order[0]), 1), int(tests.tester.own_order[b])
    if tests.test == "paper":  # its pair model has as many lags of the target as of the source
        own = max(own, order)
    without = np.vstack([np.ones_like(now), lagged[1, 1 : own + 1]]).T
    designs = [np.hstack([without, lagged[0, 1 : lags + 1].T]) for lags in range(tests.p_max + 1)]
    errors = [_errors(design, now) for design in designs]
    if tests.test == "paper":
        bic = _joint_bic(both, tests.p_max)
    else:
        squares = np.maximum([error @ error for error in errors], 1e-12)
        bic = len(now) * np.log(squares) + np.log(len(now)) * np.arange(tests.p_max + 1)

    inverse, dof = np.linalg.pinv(designs[order]), max(len(now) - designs[order].shape[1], 1)
    margins = stdtrit(dof, 0.975) * np.sqrt(errors[order] @ errors[order] / dof * (inverse**2).sum(axis=1))
    explained = _share(errors[0], errors[order])
    edge = np.flatnonzero((model.sources == a) & (model.targets == b))
    sample = _decisive_sample(without, designs[order], now, explained)
    places = [(k, place) for k, length in enumerate(tests.data.lengths) for place in range(tests.p_max, length)]
    return PairFit(
        source,
        target,
        int(found.order[0]),
        float(found.statistic[0]),
        float(found.evidence[0]),
        bic - bic[0],
        (inverse @ now)[-order:],
        margins[-order:],
        explained,
        None if sample is None else places[sample],
        model.coefficients[edge[0], : model.orders[edge[0]]] if len(edge) else None,
    )


def _errors(design: np.ndarray, response: np.ndarray) -> np.ndarray:
    return response - design @ np.linalg.lstsq(design, response)[0]


def _share(before: np.ndarray, after: np.ndarray) -> float:
    return float(max(0, 1 - after @ after / (before @ before))) if before @ before > 1e-12 else 0.0


def _decisive_sample(without: np.ndarray, full: np.ndarray, now: np.ndarray, explained: float) -> int | None:
    """Leaving out sample i lowers a sum of squares by e_i² / (1 - leverage_i), so no fit is repeated."""
    left = []
    for design in (without, full):
        error, leverage = _errors(design, now), np.einsum("sk,ks->s", design, np.linalg.pinv(design))
        left.append(error @ error - error**2 / np.maximum(1 - leverage, 1e-9))
    shares = 1 - left[1] / np.maximum(left[0], 1e-12)
    return int(shares.argmin()) if shares.min() < explained / 2 else None


def _joint_bic(both: list[np.ndarray], p_max: int) -> np.ndarray:
    """The paper's BIC of the two-variable autoregression, from its Yule-Walker equations."""
    length = sum(map(len, both))
    auto = [sum(x[lag:].T @ x[: max(len(x) - lag, 0)] for x in both) / length for lag in range(p_max + 1)]
    lags = range(p_max + 1)
    joint = np.block([[auto[j - i] if j >= i else np.transpose(auto[i - j]) for j in lags] for i in lags])
    # Each further lag multiplies the determinant by that of the one-step error's covariance.
    volumes = [np.linalg.slogdet(joint[:size, :size] + 1e-13 * np.eye(size))[1] for size in range(2, len(joint) + 1, 2)]
    return length * np.diff(volumes, prepend=0) + 4 * np.log(length) * np.arange(p_max + 1)


def standing(result: Result, source: str, target: str) -> pd.DataFrame:
    """How the pair, and then its reverse, stand among all pairs: q_value and rank; NaN if untested."""
    a, b = result.index(source), result.index(target)
    ends, evidence = ([a, b], [b, a]), result.tests.evidence
    ranks = [np.nan if np.isnan(own) else 1 + np.count_nonzero(result.scores > own) for own in result.scores[ends]]
    return pd.DataFrame({"q_value": q_values(evidence, result.threshold, evidence[ends]), "rank": ranks})

"""The evidence about one ordered pair, worked out again for a person to look at. Only `fit_pair` needs the model."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from pwgc_core.inference.curves import Curve, edge_curve
from pwgc_core.inference.lags import centred, standardise, windows
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.nonlinear import NonlinearTest
from pwgc_core.inference.pairwise.threshold import q_values
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.text import count

# The q-value of a pair that is not significant takes a sort of all pairs.
_MOST_SORTED = 2_000_000


@dataclass(frozen=True, eq=False)
class PairFit:
    """The pair test of source → target, and a least-squares fit of the target on its own past and the source's.

    Attributes:
        order, statistic, evidence: The test's lags of the source, its statistic and -ln p; NaN if untested.
        bic: For 0 to p_max lags, less that of none. The paper's test has one BIC for both directions.
        weights, margins: Each lag's coefficient in standard deviations, and half its 95% interval.
        total_margin: Likewise for the sum of `weights`.
        explained: The share that the source explains of what the target's own past leaves, in the test's own fit.
        decisive: The series and the place in it of a time point without which that share would halve, if any.
        in_network: The lags' coefficients beside the target's other regulators; None unless the pair is an edge.
        curve: The link's shape, if the pair test fits one. The lags above are then those of the curve.
        fate, peeled: The pair's final fate, and that in the peeling if the method builds on one.
        helped: For an edge, whether the source lowers each series' error in a fit to the other series.
    """

    source: str
    target: str
    order: int
    statistic: float
    evidence: float
    bic: np.ndarray
    weights: np.ndarray
    margins: np.ndarray
    total_margin: float
    explained: float
    decisive: tuple[int, int] | None
    in_network: np.ndarray | None
    curve: Curve | None
    statistic_name: str
    order_help: str
    fate: Fate
    peeled: Fate | None
    helped: list[bool]

    @property
    def tested(self) -> bool:
        return not np.isnan(self.evidence)

    @property
    def is_listed(self) -> bool:
        """Whether the user required or forbade it."""
        return self.fate in (Fate.REQUIRED, Fate.FORBIDDEN)

    @property
    def monotone(self) -> bool:
        return self.curve is None or self.curve.monotone

    @property
    def statistic_text(self) -> str:
        """The test's statistic, named; empty if it gives none."""
        if np.isnan(self.statistic):
            return ""
        if self.statistic_name == "F":
            return f"F = {self.statistic:,.1f} on {count(self.order, 'lag')}"
        return f"{self.statistic_name} = {self.statistic:.3g}"

    @property
    def sign_is_clear(self) -> bool:
        """Whether the lags' sum is clearly not 0, and has the same sign in the network."""
        total = self.weights.sum()
        return abs(total) > self.total_margin and (self.in_network is None or total * self.in_network.sum() > 0)

    @property
    def delay(self) -> int:
        """The lag with the clearest effect, in time steps."""
        if self.curve:
            return self.curve.delay
        return 1 + int(np.argmax(np.abs(self.weights) / np.maximum(self.margins, 1e-12)))


def fit_pair(result: Result, source: str, target: str) -> PairFit:
    fit, a, b = result.fit(), result.index(source), result.index(target)
    tests, model = fit.tests, fit.model
    found = tests.statistics([a], [b])
    order = max(int(found.order[0]), 1)
    now, without, lagged = _columns(tests, a, b, order)
    edge = np.flatnonzero((model.sources == a) & (model.targets == b))
    in_network = model.coefficients[edge[0], : model.orders[edge[0]]] if len(edge) else None
    curve = None
    if isinstance(tests.tester, NonlinearTest) and not np.isnan(found.evidence[0]):
        order = order if in_network is None else len(in_network)
        curve = edge_curve(tests.tester, model, a, b, order)
        shapes = np.split(curve.shape[:, None], np.cumsum(tests.data.lengths)[:-1])
        without, lagged = tests.tester.own_past(b), windows(shapes, tests.p_max)[0, 1:].T
        in_network = None if in_network is None else curve.weights
    designs = [np.hstack([without, lagged[:, :lags]]) for lags in range(tests.p_max + 1)]
    errors = [_errors(design, now) for design in designs]
    bic = tests.tester.bic_by_order([values[:, [a, b]] for values in tests.series], errors)

    inverse, dof = np.linalg.pinv(designs[order]), max(len(now) - designs[order].shape[1] - _course_size(tests), 1)
    spread = stdtrit(dof, 0.975) * np.sqrt(errors[order] @ errors[order] / dof)
    explained = _share(errors[0], errors[order])
    sample = _decisive_sample(tests, without, designs[order], now, explained)
    places = [(k, place) for k, length in enumerate(tests.data.lengths) for place in range(tests.p_max, length)]
    return PairFit(
        source,
        target,
        int(found.order[0]),
        float(found.statistic[0]),
        float(found.evidence[0]),
        bic - bic[0],
        (inverse @ now)[-order:],
        spread * np.linalg.norm(inverse[-order:], axis=1),
        float(spread * np.linalg.norm(inverse[-order:].sum(axis=0))),
        explained if np.isnan(found.explained[0]) else float(found.explained[0]),  # the user's test gives none
        None if sample is None else places[sample],
        in_network,
        curve,
        tests.tester.statistic_name,
        tests.tester.order_help,
        Fate(result.fate[a, b]),
        Fate(fit.peeling.fate[a, b]) if result.method.uses_peeling() and fit.peeling else None,
        _replicates_helped(tests, without, designs[order], now) if len(edge) and not curve else [],
    )


def _columns(tests: PairTests, source: int, target: int, order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The target's present, and its own lags and the source's as [sample, lag]; less the course, as in the test."""
    lagged = centred(windows([values[:, [target, source]] for values in tests.series], tests.p_max), tests.course)
    own = int(tests.tester.own_orders(np.array([target]), np.array([order]))[target])
    without = np.vstack([np.ones_like(lagged[0, 0]), lagged[0, 1 : own + 1]]).T
    return lagged[0, 0], without, lagged[1, 1:].T


def _course_size(tests: PairTests) -> int:
    """The degrees of freedom that the course takes besides the intercept's."""
    return 0 if tests.course is None else len(tests.course) - 1


def _replicates_helped(tests: PairTests, without: np.ndarray, full: np.ndarray, now: np.ndarray) -> list[bool]:
    sizes = [length - tests.p_max for length in tests.data.lengths if length > tests.p_max]
    if len(now) - max(sizes) <= full.shape[1] + _course_size(tests):
        return []
    squares = []
    for design in (without, full):
        gram, cuts = design.T @ design, np.cumsum(sizes)[:-1]
        for x, y in zip(np.split(design, cuts), np.split(now, cuts), strict=True):
            weights = np.linalg.lstsq(gram - x.T @ x, design.T @ now - x.T @ y)[0]
            squares.append(np.sum((y - x @ weights) ** 2))
    return np.greater(*np.reshape(squares, (2, -1))).tolist()


def lookalikes(result: Result, fit: PairFit, least: float) -> list[str]:
    """The variables with a significant link to the target that correlate with the source past ±`least`, best first."""
    a, b = result.index(fit.source), result.index(fit.target)
    others = np.flatnonzero(result.evidence[:, b] >= result.threshold.evidence)
    values = np.concatenate(standardise([series[:, [a, *others]] for series in result.data.series]))
    alike = np.abs(values[:, 0] @ values[:, 1:]) / len(values) * (others != a)
    return [result.data.names[others[k]] for k in np.argsort(-alike, kind="stable") if alike[k] > least]


def _errors(design: np.ndarray, response: np.ndarray) -> np.ndarray:
    return response - design @ np.linalg.lstsq(design, response)[0]


def _share(before: np.ndarray, after: np.ndarray) -> float:
    return float(max(0, 1 - after @ after / (before @ before))) if before @ before > 1e-12 else 0.0


def _decisive_sample(
    tests: PairTests, without: np.ndarray, full: np.ndarray, now: np.ndarray, explained: float
) -> int | None:
    """Leaving out sample i lowers a sum of squares by e_i² / (1 - leverage_i), so no fit is repeated."""
    left, in_course = [], 0 if tests.course is None else (tests.course**2).sum(axis=0) - 1 / len(now)
    for design in (without, full):
        error, leverage = _errors(design, now), np.einsum("sk,ks->s", design, np.linalg.pinv(design)) + in_course
        left.append(error @ error - error**2 / np.maximum(1 - leverage, 1e-9))
    shares = 1 - left[1] / np.maximum(left[0], 1e-12)
    return int(shares.argmin()) if shares.min() < explained / 2 else None


def fates_along_alpha(result: Result, fit: PairFit, alphas: Iterable[float]) -> Iterator[tuple[float, Fate]]:
    """The pair's fate, as in `Method.fate_of`, at each of `alphas`, nearest to the result's own first.

    Nothing, if alpha has no say in it.
    """
    if not (result.method.uses_alpha and fit.tested) or fit.is_listed:
        return
    settings, ends = result.settings, (result.index(fit.source), result.index(fit.target))
    if result.method.uses_peeling():
        yield settings.alpha, fit.fate
    else:
        yield settings.alpha, Fate.NOT_SIGNIFICANT if fit.in_network is None else Fate.KEPT
    for alpha in sorted(set(alphas) - {settings.alpha}, key=lambda alpha: abs(np.log(alpha / settings.alpha))):
        yield alpha, result.method.fate_of(result.fit().tests, replace(settings, alpha=alpha), *ends)


def standing(result: Result, source: str, target: str, *, ranked: bool = True) -> pd.DataFrame:
    """How the pair, and then its reverse, stand among the others; NaN if untested.

    Columns: q_value (in large data, only if significant), place (by p-value, among the target's `candidates`)
    and, if `ranked`, rank among all pairs; the user's pairs have none.
    """
    a, b = result.index(source), result.index(target)
    ends, evidence = ([a, b], [b, a]), result.evidence
    own, candidates = evidence[ends], evidence[:, ends[1]]
    asked = own if result.threshold.tested <= _MOST_SORTED else np.where(own >= result.threshold.evidence, own, np.nan)
    table = pd.DataFrame({"q_value": q_values(evidence, result.threshold, asked)})
    table["place"], table["candidates"] = 1 + (candidates > own).sum(axis=0), (~np.isnan(candidates)).sum(axis=0)
    if ranked:
        table["rank"] = [1 + np.count_nonzero(result.scores > score) for score in result.scores[ends]]
        table["rank"] = table["rank"].mask(np.isnan(result.scores[ends]))
    return table.mask(pd.Series(np.isnan(own)), axis=0)

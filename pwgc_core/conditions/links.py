"""Which links to compare. Each choice here treats the two sides alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtrit

from pwgc_core.conditions.fluctuations import Fluctuations, as_replicates, course_free
from pwgc_core.inference.lags import largest_order
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation.variables import choose, unusable
from pwgc_core.runtime.parallel import Progress, stage

_KEEP = 0.005  # the p-value at which a regulator is allowed for when its target's other links are fitted
COLLINEAR = 1e-8
_FEW_PAIRS = 100  # fewer say too little about the usual pair
_NULL_TARGETS = 200  # whose pairs show how differences spread where there is no link

Term = tuple[int, int]  # a source, and its number of lags


class Scan(NamedTuple):
    """What one lag of every other source adds to each target's regulators.

    Attributes:
        leads: For each target, the (source, target) with the most evidence over both sides; the best first.
        joint: That evidence, as chi-squared, for the pairs of some targets.
        spread: The variance of their differences, as a multiple of what the regression expects.
        noise: [gene, side] the standard deviation of what its regulators leave unexplained.
    """

    leads: list[tuple[int, int]]
    joint: np.ndarray
    spread: float
    noise: np.ndarray


def method_edges(
    sides: Sequence[Fluctuations], sources: np.ndarray, settings: Settings, progress: Progress | None, client: Any
) -> set[tuple[int, int]]:
    """The method's edges on each side, and on both together, all without the course."""
    first, second = (course_free(side.data, side.spacing) for side in sides)
    both = as_replicates(first.names, first.series + second.series, first.times + second.times)
    position = {name: index for index, name in enumerate(first.names)}
    found: set[tuple[int, int]] = set()
    for done, data in enumerate((first, second, both)):
        constant = {data.names[index] for index in unusable(data)}
        listed = tuple(name for source in sources if (name := data.names[source]) not in constant)
        if not largest_order(data.lengths) or len(data.names) - len(constant) < 2 or not listed:
            continue
        data, report = choose(data, None, None, None), stage(progress, done, 4)
        own = replace(settings, p_max=sides[0].order, adjust="none", regulators=settings.regulators and listed)
        tests = run_pair_tests(data, own, progress=report, client=client)
        result = decide(tests, own, progress=report, client=client)
        places = np.array([position[name] for name in data.names])
        found.update(zip(places[result.sources].tolist(), places[result.targets].tolist(), strict=True))
    return found


def design(side: Fluctuations, target: int, terms: Sequence[Term]) -> np.ndarray:
    """The rows of a regression: the target, and then each term's lags."""
    pairs = [(target, 0), *((source, lag + 1) for source, lags in terms for lag in range(lags))]
    return side.rows(*np.transpose(pairs))


def choose_terms(sides: Sequence[Fluctuations], target: int, sources: list[int]) -> tuple[list[Term], list[Term]]:
    """The target's own past and the `sources` that add to its prediction, over both sides; and the other sources."""
    room = min(side.dof for side in sides) // 2
    kept = list(_best_lags(sides, target, [], [target]))
    while True:
        rest = _best_lags(sides, target, kept, [source for source in sources if source not in dict(kept)])
        best = min(rest, key=rest.__getitem__, default=None)
        if best is None or rest[best] > np.log(_KEEP) or best[1] + sum(dict(kept).values()) > room:
            break
        kept.append(best)
    for term in kept[1:-1]:  # an early choice may have stood in for later ones
        others = [other for other in kept if other != term]
        ((again, log_p),) = _best_lags(sides, target, others, [term[0]]).items()
        if log_p > np.log(_KEEP):
            kept, rest[again] = others, log_p
    return kept, list(rest)


def _best_lags(sides: Sequence[Fluctuations], target: int, given: list[Term], sources: list[int]) -> dict[Term, float]:
    """Each source with its number of lags by BIC, and its ln p over both sides."""
    if not sources:
        return {}
    lags = np.arange(1, sides[0].order + 1)
    gain = np.zeros((len(sources), len(lags)))
    for side in sides:
        basis, error = _basis_and_error(design(side, target, given))
        added = side.rows(np.array(sources)[:, None], lags)
        added -= added @ basis.T @ basis
        explained = np.zeros(len(sources))
        for lag in range(len(lags)):
            row = _unit_rows(added[:, lag])
            added -= (added @ row[:, :, None]) * row[:, None]
            explained += (row @ error) ** 2
            gain[:, lag] -= max(side.dof - len(basis) - lag - 1, 0) * np.log(np.maximum(1 - explained, COLLINEAR))
    best = (gain - 2 * lags * np.log(np.mean([side.dof for side in sides]))).argmax(axis=1)
    chosen = gain[np.arange(len(sources)), best]
    log_p = np.log(chdtrc(2 * lags[best], chosen) + 1e-300) - 1e-9 * chosen  # in order even where p underflows
    return dict(zip(zip(sources, lags[best].tolist(), strict=True), log_p, strict=True))


def scan(
    sides: Sequence[Fluctuations], sources: np.ndarray, kept: Sequence[list[Term]], progress: Progress | None
) -> Scan:
    """Try every source on every target, given that target's `kept` regulators."""
    n = len(sides[0].data.names)
    pasts = [side.rows(sources, 1) for side in sides]
    squares = [np.einsum("st,st->s", past, past) for past in pasts]
    best, joints, differences = [], [], []
    noise = np.zeros((n, 2))
    for target, terms in enumerate(kept):
        slopes, variances, dofs = [], [], []
        for k, (side, past, square) in enumerate(zip(sides, pasts, squares, strict=True)):
            rows = design(side, target, terms)
            basis, error = _basis_and_error(rows)
            left = square - ((past @ basis.T) ** 2).sum(axis=1)
            left[(left < COLLINEAR) | np.isin(sources, list(dict(terms))) | (not error.any())] = np.nan
            along, size = past @ error, rows[0] @ error
            dofs.append(max(side.dof - len(basis) - 1, 1))
            noise[target, k] = size / np.sqrt(dofs[-1])
            slopes.append(along / left * size)
            variances.append(np.maximum(1 - along**2 / left, COLLINEAR) * size**2 / dofs[-1] / left)
        joint: Any = sum(
            (dof - 0.5) * np.log1p(slope**2 / variance / dof)
            for slope, variance, dof in zip(slopes, variances, dofs, strict=True)
        )
        usable = np.flatnonzero(~np.isnan(joint))
        if len(usable):
            top = usable[joint[usable].argmax()]
            best.append((-joint[top], int(sources[top]), target))
        if target % -(-n // _NULL_TARGETS) == 0:
            joints.append(joint[usable])
            z = (slopes[0] - slopes[1]) / np.sqrt(variances[0] + variances[1])
            differences.append(np.abs(z[usable]) / stdtrit(sum(dofs), 0.95))
        if progress and target % 64 == 0:
            progress(target / n, "Comparing the two sides")
    pooled = np.concatenate(differences)
    spread = max(1.0, float(np.quantile(pooled, 0.9)) ** 2) if len(pooled) >= _FEW_PAIRS else 1.0
    return Scan([(source, target) for _, source, target in sorted(best)], np.concatenate(joints), spread, noise)


def _basis_and_error(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Orthonormal rows that span the regressors, and the unit residual of the first row."""
    _, singular, basis = np.linalg.svd(rows[1:], full_matrices=False)
    basis = basis[singular**2 > COLLINEAR]
    return basis, _unit_rows(rows[0] - basis @ rows[0] @ basis)


def _unit_rows(rows: np.ndarray) -> np.ndarray:
    square = (rows**2).sum(axis=-1, keepdims=True)
    return rows / np.sqrt(np.where(square > COLLINEAR, square, np.inf))

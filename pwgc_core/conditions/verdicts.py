"""From both sides' effects to a q-value and a verdict for each link."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, fdtrc

from pwgc_core.conditions.effects import Effects
from pwgc_core.conditions.unlisted import Background
from pwgc_core.inference.pairwise.threshold import multiplicity
from pwgc_core.runtime.parallel import map_chunks

SIDES = ("first", "second")
DIFFERENCES = (*SIDES, "opposite")
VERDICTS = (*DIFFERENCES, "shared", "undecided")
_TINY = 1e-300


class Family(NamedTuple):
    """The tests that share a false discovery rate.

    Attributes:
        pairs: How many pairs the links were chosen from.
        others: The joint chi-squared of a sample of the pairs that are no links.
        required: For each link, whether the user named it, so that the data did not choose it.
    """

    pairs: int
    others: np.ndarray
    required: np.ndarray
    alpha: float
    rule: str


def judge(first: Effects, second: Effects, factors: np.ndarray | None, family: Family) -> pd.DataFrame:
    """Effects, errors, p-values, q-values and verdicts.

    `factors` come from `harmless_ratios`. Without them no difference is tested, and its p and q are NaN.
    """
    lags, (sizes, errors), alpha = first.lags, _sizes(first, second), family.alpha
    each = np.column_stack([_p_values(side.slopes, side.covariance, lags, side.dof) for side in (first, second)])
    deviances = map_chunks(lambda part: _deviances(first.take(part), second.take(part)), len(lags), 2**10)
    common, apart = np.hstack([np.zeros((2, 0)), *deviances])
    p = q = np.full(len(lags), np.nan)
    if factors is not None:
        p = np.maximum(_difference_p(first, second, factors), chdtrc(lags, apart))
        q = _q_of_chosen(p, common, lags, family)

    # Shared: a link among all pairs, and then significant on each side alone, with one sign.
    shared = family.required | (_q_values(chdtrc(lags, common), family.pairs, family.rule) <= alpha)
    shared[shared] = _q_values(each[shared].max(axis=1), int(shared.sum()), family.rule) <= alpha
    # A lost link has the other sign by chance half of the time. So the less clear side must show it too, among all the
    # differences; or else be nearer to the other's mirror image than to 0.
    signs, (one, other), opposite = sizes.prod(axis=1), np.abs(sizes).T, q <= alpha
    opposite[opposite] = _q_values(each[opposite].max(axis=1), int(opposite.sum()), family.rule) <= alpha
    opposite |= np.where(each[:, 0] < each[:, 1], 2 * other > one, 2 * one > other)
    difference = np.select([opposite & (signs < 0), one > other], ["opposite", "first"], "second")
    verdict = np.select([q <= alpha, shared & (signs > 0)], [difference, "shared"], "undecided")
    columns = [f"{kind}_{side}" for kind in ("effect", "error", "p") for side in SIDES]
    return pd.DataFrame(np.hstack([sizes, errors, each]), columns=columns).assign(p_value=p, q_value=q, verdict=verdict)


def _q_of_chosen(p: np.ndarray, common: np.ndarray, lags: np.ndarray, family: Family) -> np.ndarray:
    """A link may be here because it stood out on one side by chance.

    The common slope and the difference are independent, so p is divided by the chance that a difference would have
    lifted that common slope over a bar. The family is all pairs over the bar, listed or not.
    """
    share = min(1, max(len(p), 1) / family.pairs)  # as many pairs pass the bar by chance as there are links
    bars = chdtri(2 * np.arange(1, lags.max(initial=1) + 1), share)
    lift = np.where(family.required, 1, chdtrc(lags, np.maximum(bars[lags - 1] - common, 0)))
    over = np.mean(family.others > bars[0]) if len(family.others) else 0
    size = len(p) + round(max(over, share) * max(family.pairs - len(p), 0))
    return _q_values(np.minimum(p / lift, 1), size, family.rule)


def harmless_ratios(
    first: Effects, second: Effects, ends: np.ndarray, background: Background, noise_ratio: float, dofs: Sequence[int]
) -> np.ndarray:
    """[link, 3] ratios of the second slope to the first that need no change in regulation.

    The first is for all links: noisier measurements flatten every slope on their side. The second is each link's
    own: other units for a gene change its slopes as they change its noise. The third is both.

    Args:
        ends: [link, 2] source and target.
        noise_ratio: What was divided out of the `background`'s noise.
    """
    general = np.clip(_typical_ratio(first, second), min(1, noise_ratio**-4), max(1, noise_ratio**-4))
    noise = background.noise
    usable = (noise > 0).all(axis=1)
    units = np.zeros(len(noise))
    if usable.any():
        logs = np.log(noise[usable, 1] / noise[usable, 0])
        logs -= np.median(logs)
        chance = sum(0.5 / max(dof - 2, 1) for dof in dofs)
        # Where genes differ no more than by chance, only a gene that stands out counts.
        units[usable] = logs * (logs**2 > 9 * chance if logs.var() < 2 * chance else 1)
    own = np.exp(units[ends[:, 1]] - units[ends[:, 0]])
    return np.column_stack([np.full(len(own), general), own, general * own])


def _typical_ratio(first: Effects, second: Effects) -> float:
    """The median ratio of the second slope to the first, over the clear links; 1 if there are few."""
    sizes, errors = _sizes(first, second)
    one, other = sizes[np.abs((sizes / errors).sum(axis=1)) > 4].T
    angles = np.arctan2(other * np.sign(one + other), one * np.sign(one + other))
    return float(np.tan(np.clip(np.median(angles), 0.01, np.pi / 2 - 0.01))) if len(angles) >= 3 else 1.0


def lag_mix(first: Effects, second: Effects) -> np.ndarray:
    """[link, lag]. Several lags count as one, in the mix of unit length that is nearest to both sides' slopes."""
    mix, several = first.used.astype(float), first.lags > 1
    slopes = np.stack([first.slopes[several], second.slopes[several]], axis=1)
    mix[several] = np.linalg.svd(slopes, full_matrices=False)[2][:, 0]
    return np.where(mix.sum(axis=1, keepdims=True) >= 0, mix, -mix)


def along(mix: np.ndarray, effects: Effects) -> tuple[np.ndarray, np.ndarray]:
    """Each link's effect along its mix of lags, and the standard error."""
    return np.vecdot(mix, effects.slopes), np.sqrt(np.einsum("la,lab,lb->l", mix, effects.covariance, mix))


def _sizes(first: Effects, second: Effects) -> np.ndarray:
    """[effect or standard error, link, side]"""
    mix = lag_mix(first, second)
    return np.stack([along(mix, first), along(mix, second)], axis=2)


def _p_values(slopes: np.ndarray, covariance: np.ndarray, lags: np.ndarray, dof: np.ndarray) -> np.ndarray:
    statistic = np.vecdot(slopes, np.linalg.solve(covariance, slopes[..., None])[..., 0]) / lags
    return np.maximum(fdtrc(lags, dof, statistic), _TINY)


def _deviances(first: Effects, second: Effects) -> np.ndarray:
    """The likelihood-ratio chi-squared of one common slope against none, and of two slopes against one.

    These are independent. Two t statistics are not: with few samples, noise that is small by chance raises both.
    """
    # On these axes the first side's slopes have variances of 1, the second's have `variances`, and none covary.
    white = np.linalg.inv(np.linalg.cholesky(first.covariance))
    variances, axes = np.linalg.eigh(white @ second.covariance @ white.mT)
    one, other = (np.einsum("lba,lbc,lc->al", axes, white, side.slopes)[:, None] for side in (first, second))
    variances = np.maximum(variances.T[:, None], _TINY)
    # [axis, trial, link]: no slope, and then the weighted means of the two.
    shares = np.geomspace(1e-3, 1e3, 61)[:, None]
    tried = np.hstack([np.zeros_like(one), (one * variances + shares * other) / (variances + shares)])
    deviance = (first.dof - 0.5) * np.log1p(((tried - one) ** 2).sum(axis=0) / first.dof)
    deviance += (second.dof - 0.5) * np.log1p(((tried - other) ** 2 / variances).sum(axis=0) / second.dof)
    return np.array([deviance[0] - deviance.min(axis=0), deviance.min(axis=0)])


def _difference_p(first: Effects, second: Effects, factors: np.ndarray) -> np.ndarray:
    """The largest p-value of ``second = factor * first``, over the range of each link's `factors` and 1."""
    least, most = factors.min(axis=1, initial=1), factors.max(axis=1, initial=1)
    fitting = np.vecdot(first.slopes, second.slopes) / np.maximum(np.vecdot(first.slopes, first.slopes), _TINY)
    one, other = (np.einsum("laa,la->l", side.covariance, side.used) for side in (first, second))
    found = []
    for factor in (least, most, np.clip(fitting, least, most)):
        scaled = factor**2 * one
        dof = (scaled + other) ** 2 / (scaled**2 / first.dof + other**2 / second.dof)  # Welch's
        covariance = factor[:, None, None] ** 2 * first.covariance + second.covariance
        found.append(_p_values(second.slopes - factor[:, None] * first.slopes, covariance, first.lags, dof))
    return np.max(found, axis=0)


def _q_values(p: np.ndarray, family: int, rule: str) -> np.ndarray:
    """The step-up rule, as if the rest of the family had p = 1."""
    from scipy.stats import false_discovery_control

    if not len(p):
        return p
    return np.minimum(false_discovery_control(p) * multiplicity(max(family, len(p)), rule) / len(p), 1)

"""From both sides' effects to a q-value and a verdict for each link."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, fdtrc

from pwgc_core.conditions.effects import Effect
from pwgc_core.inference.pairwise.threshold import multiplicity

VERDICTS = ("first", "second", "shared", "undecided")
_TINY = 1e-300

Both = tuple[Effect, Effect]


def judge(
    links: Sequence[Both], factors: np.ndarray | None, others: np.ndarray, pairs: int, alpha: float, rule: str
) -> pd.DataFrame:
    """Effects, errors, p-values, q-values and verdicts.

    Args:
        factors: From `harmless_ratios`; None if the sizes of the two sides' effects cannot be compared.
        others: The joint chi-squared of a sample of the pairs that are not among `links`.
        pairs: How many pairs the links were chosen from.
    """
    lags = np.array([len(first.slopes) for first, _ in links], int)
    sizes = np.array([_sizes(*both) for both in links]).reshape(-1, 4)
    each = np.array([[_p_value(e.slopes, e.covariance, e.dof) for e in both] for both in links]).reshape(-1, 2)
    common, apart = np.array([_deviances(*both) for both in links]).reshape(-1, 2).T
    p = np.ones(len(links))
    if factors is not None:
        p = np.array([_difference_p(*both, own) for both, own in zip(links, factors, strict=True)])
        p = np.maximum(p, chdtrc(lags, apart))

    # A link may be here because it stood out on one side by chance. The common slope and the difference are
    # independent, so p is divided by the chance that a difference would have lifted that common slope over a bar.
    # The family is all pairs over the bar, listed or not.
    share = min(1, max(len(links), 1) / pairs)  # as many pairs pass the bar by chance as there are links
    lift = chdtrc(lags, np.maximum(chdtri(2 * lags, share) - common, 0))
    over = np.mean(others > chdtri(2, share)) if len(others) else 0
    q = _q_values(np.minimum(p / lift, 1), len(links) + round(max(over, share) * (pairs - len(links))), rule)

    # Shared: a link among all pairs, and then significant on each side alone, with one sign.
    shared = _q_values(chdtrc(lags, common), pairs, rule) <= alpha
    shared[shared] = _q_values(each[shared].max(axis=1), int(shared.sum()), rule) <= alpha
    stronger = np.where(np.abs(sizes[:, 0]) > np.abs(sizes[:, 1]), "first", "second")
    verdict = np.select([q <= alpha, shared & (sizes[:, 0] * sizes[:, 1] > 0)], [stronger, "shared"], "undecided")
    columns = [f"{kind}_{side}" for kind in ("effect", "error", "p") for side in VERDICTS[:2]]
    return pd.DataFrame(np.hstack([sizes, each]), columns=columns).assign(p_value=p, q_value=q, verdict=verdict)


def harmless_ratios(
    links: Sequence[Both], ends: np.ndarray, noise: np.ndarray, noise_ratio: float, dofs: Sequence[int]
) -> np.ndarray:
    """[link, 3] ratios of the second slope to the first that need no change in regulation.

    The first is for all links: noisier measurements flatten every slope on their side. The second is each link's
    own: other units for a gene change its slopes as they change its noise. The third is both.

    Args:
        ends: [link, 2] source and target.
        noise: [gene, side], from `scan`. `noise_ratio` was divided out of it.
    """
    general = np.clip(_typical_ratio(links), min(1, noise_ratio**-4), max(1, noise_ratio**-4))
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


def _typical_ratio(links: Sequence[Both]) -> float:
    """The median ratio of the second slope to the first, over the clear links; 1 if there are few."""
    sizes = np.array([_sizes(*both) for both in links]).reshape(-1, 4)
    first, second = sizes[np.abs((sizes[:, :2] / sizes[:, 2:]).sum(axis=1)) > 4, :2].T
    angles = np.arctan2(second * np.sign(first + second), first * np.sign(first + second))
    return float(np.tan(np.clip(np.median(angles), 0.01, np.pi / 2 - 0.01))) if len(angles) >= 3 else 1.0


def lag_mix(first: Effect, second: Effect) -> np.ndarray:
    """Several lags count as one, in the mix of unit length that is nearest to both sides' slopes."""
    mix = np.linalg.svd([first.slopes, second.slopes], full_matrices=False)[2][0]
    return mix if mix.sum() >= 0 else -mix


def _sizes(first: Effect, second: Effect) -> tuple[float, ...]:
    """Both effects, and their standard errors."""
    mix = lag_mix(first, second)
    return (*(mix @ e.slopes for e in (first, second)), *(np.sqrt(mix @ e.covariance @ mix) for e in (first, second)))


def _p_value(slopes: np.ndarray, covariance: np.ndarray, dof: float) -> float:
    statistic = slopes @ np.linalg.solve(covariance, slopes) / len(slopes)
    return max(float(fdtrc(len(slopes), dof, statistic)), _TINY)


def _deviances(first: Effect, second: Effect) -> tuple[float, float]:
    """The likelihood-ratio chi-squared of one common slope against none, and of two slopes against one.

    These are independent. Two t statistics are not: with few samples, noise that is small by chance raises both.
    """
    weights = [np.linalg.inv(effect.covariance) for effect in (first, second)]
    shares = np.geomspace(1e-3, 1e3, 61)[:, None, None]
    sums = weights[0] @ first.slopes + shares[:, 0] * (weights[1] @ second.slopes)
    common = np.linalg.solve(weights[0] + shares * weights[1], sums[:, :, None])[:, :, 0]
    tried = np.vstack([np.zeros(len(first.slopes)), common])
    deviance = np.zeros(len(tried))
    for effect, weight in zip((first, second), weights, strict=True):
        off = tried - effect.slopes
        deviance += (effect.dof - 0.5) * np.log1p(np.einsum("ta,ab,tb->t", off, weight, off) / effect.dof)
    return deviance[0] - deviance.min(), deviance.min()


def _difference_p(first: Effect, second: Effect, factors: np.ndarray) -> float:
    """The largest p-value of ``second = factor * first``, over the range of `factors` and 1."""
    least, most = min(1, factors.min()), max(1, factors.max())
    fitting = first.slopes @ second.slopes / max(first.slopes @ first.slopes, _TINY)
    found = []
    for factor in {least, most, min(max(fitting, least), most)}:
        scaled = factor**2 * first.covariance
        dof = _welch(scaled, first.dof, second.covariance, second.dof)
        found.append(_p_value(second.slopes - factor * first.slopes, scaled + second.covariance, dof))
    return max(found)


def _welch(one: np.ndarray, one_dof: float, other: np.ndarray, other_dof: float) -> float:
    return float((one.trace() + other.trace()) ** 2 / (one.trace() ** 2 / one_dof + other.trace() ** 2 / other_dof))


def _q_values(p: np.ndarray, family: int, rule: str) -> np.ndarray:
    """The step-up rule, as if the rest of the family had p = 1."""
    from scipy.stats import false_discovery_control

    if not len(p):
        return p
    return np.minimum(false_discovery_control(p) * multiplicity(family, rule) / len(p), 1)

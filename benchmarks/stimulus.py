"""A simulated stimulus or rhythm whose regulators act as proteins, measured as counts in separate flasks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from pwgc_core import Dataset

TIMES = (0, 10, 20, 30, 45, 60, 90, 120)


@dataclass
class Simulated:
    """`waves` has each active regulator's wave, `edges` their true targets, and `change` each gene's true log2 peak."""

    data: Dataset
    prior: pd.DataFrame
    waves: dict[str, int]
    edges: set[tuple[str, str]]
    change: pd.Series
    downstream: dict[str, set[str]]


def stimulus(
    seed, genes=3000, regulators=100, active=8, times=TIMES, replicates=3, *, regulon=40, general=0.25, period=None,
    knock_out=False, dispersion=0.15, flask=0.1,
):  # fmt: skip
    """Gene k < `regulators` is regulator k's transcript, which is flat unless an earlier wave induces it.

    Args:
        general: The share of genes in a response that no listed regulator carries.
        period: The active regulators cycle with this period, in place of responding.
        knock_out: Add the condition "ko", which lacks the first regulator and so all that it induces.
        dispersion, flask: The noise of each gene's level, and of each regulator's activity, from flask to flask.
    """
    rng = np.random.default_rng(seed)
    names = np.array([f"tf{k}" if k < regulators else f"g{k}" for k in range(genes)])
    weights = _regulons(rng, genes, regulators, regulon)
    chosen = rng.choice(regulators, active, replace=False)
    wave = np.arange(active) * 3 // max(active, 1)
    parent = [rng.choice(np.flatnonzero(wave == w - 1)) if w and not period else -1 for w in wave]
    for child, inducer in enumerate(parent):
        if inducer >= 0:
            weights[chosen[child], chosen[inducer]] = 2.0

    clock = np.linspace(0, times[-1], 241)
    if period:
        courses = 0.5 * np.cos(2 * np.pi * (clock / period - rng.random((active, 1))))
    else:
        onsets = times[-1] * np.array([0.05, 0.22, 0.5])[wave] * rng.uniform(0.8, 1.2, active)
        courses = np.array([_switch(rng, clock, onset) for onset in onsets]).reshape(active, len(clock))
    stress = rng.normal(0, 1.2, genes) * (rng.random(genes) < general)
    stress_course = _switch(rng, clock, times[-1] * rng.uniform(0.1, 0.4))
    decay = np.log(2) / (times[-1] * rng.lognormal(np.log(0.06), 0.5, genes))
    level = rng.lognormal(5, 1.3, genes)

    lost = {0} if knock_out else set()
    for child, inducer in enumerate(parent):
        lost |= {child} if inducer in lost else set()
    series, conditions, changes = [], [], {}
    for condition in ("wt", "ko")[: 1 + knock_out]:
        present = np.array([condition == "wt" or k not in lost for k in range(active)], float)[:, None]
        drive = weights[:, chosen] @ (courses * present) + np.outer(stress, stress_course)
        changes[condition] = change = _transcripts(drive, decay, clock, times)
        for _ in range(replicates):
            wobble = rng.normal(0, flask, (len(times), regulators)) @ weights.T
            wobble += np.outer(rng.normal(0, flask, len(times)), stress)
            mean = level * 2 ** (change + wobble) * rng.lognormal(0, 0.25, (len(times), 1))
            series.append(rng.poisson(mean * rng.gamma(dispersion**-2, dispersion**2, mean.shape)))
            conditions.append(condition)
    data = Dataset.from_arrays(series, names, times=[times] * len(series), conditions=conditions)
    change = changes["ko"] - changes["wt"] if knock_out else changes["wt"]
    return Simulated(
        data,
        _prior(rng, weights, names),
        dict(zip(names[chosen], wave.tolist(), strict=True)),
        {(names[k], names[gene]) for k in chosen for gene in np.flatnonzero(weights[:, k])},
        pd.Series(np.abs(change).max(axis=0), names),
        {names[chosen[0]]: set(names[chosen[sorted(lost)]])} if knock_out else {},
    )


def _regulons(rng, genes, regulators, regulon):
    """[gene, regulator]: log2 effects. Some genes are popular targets, and one regulator in five has a relative."""
    weights, appeal = np.zeros((genes, regulators)), rng.lognormal(0, 0.6, genes)
    for k in range(regulators):
        size = int(np.clip(rng.lognormal(np.log(regulon), 0.5), regulon / 2, genes / 5))
        targets = rng.choice(genes, size, replace=False, p=appeal / appeal.sum())
        signs = np.where(rng.random(size) < rng.choice([0.15, 0.15, 0.85]), -1, 1)
        weights[targets, k] = signs * rng.uniform(1, 3, size)
        if k % 5 == 1:
            shared = (weights[:, k - 1] != 0) & (rng.random(genes) < 0.4)
            weights[shared, k] = weights[shared, k - 1]
    np.fill_diagonal(weights, 0)
    return weights


def _switch(rng, clock, onset):
    """Rises at `onset`, and in half of the cases falls again."""
    rise = expit((clock - onset) / (0.2 * onset))
    fall = expit((onset + clock[-1] * rng.uniform(0.15, 0.6) - clock) / (0.06 * clock[-1]))
    course = rise * (fall if rng.random() < 0.5 else 1)
    return (course - course[0]) / course.max()


def _transcripts(drive, decay, clock, times):
    """[time, gene]: the log2 level of mRNA that is made at the rate 2^drive and decays."""
    kept, rate = np.exp(-decay * clock[1]), 2**drive
    levels = [rate[:, 0]]
    for step in range(1, len(clock)):
        levels.append(kept * levels[-1] + (1 - kept) * rate[:, step])
    return np.log2(np.array(levels)[np.searchsorted(clock, np.array(times) - 1e-9)])


def _prior(rng, weights, names):
    """Half of the true edges, and as many wrong ones."""
    targets, sources = np.nonzero((weights != 0) & (rng.random(weights.shape) < 0.5))
    signs = np.sign(weights[targets, sources]).astype(int)
    wrong = rng.integers(len(names), size=len(targets))
    table = {"source": names[np.r_[sources, sources]], "target": names[np.r_[targets, wrong]], "sign": [*signs, *signs]}
    return pd.DataFrame(table).drop_duplicates(["source", "target"], ignore_index=True)

"""Which regulators drive a response, in what order, and through which targets."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.response import wording
from pwgc_core.response.curves import cosine_terms, designs, p_values_of_change, timing
from pwgc_core.response.experiment import choose_experiment
from pwgc_core.response.genes import GeneTests, Responses, choose_samples, fit_genes
from pwgc_core.response.moderated import orthonormal, q_values
from pwgc_core.response.regulons import Regulons, match_prior
from pwgc_core.response.selection import Selection, bounded_profiles, select
from pwgc_core.response.targets import Targets, find_targets
from pwgc_core.runtime.parallel import Progress, one_blas_thread
from pwgc_core.text import listing

# Of the targets that the prior lacks, a regulator's table holds the likeliest.
_LEAST_PROBABILITY, _PROPOSED_PER_LISTED, _FEWEST_PROPOSED = 0.002, 10, 200
_WAVE_GAP, _WAVE_WIDTH = 0.5, 1.0  # in steps of the sampling


@dataclass(frozen=True, eq=False, repr=False)
class Activities:
    """The regulators that drive a response.

    Attributes:
        regulators: Those with enough measured targets, best first: regulator, active, q_value, direction, onset, wave,
            targets (measured), strength, transcript_responds; and for a rhythm period, phase and amplitude.
        activity: Each regulator's activity in each sample: the log2 change that it gives a listed target.
        edges: source, target, sign, probability and prior, for the targets of the active regulators.
        genes: The responses of the genes themselves, with the `condition`, `versus` and `period` that were used.
        reasons: For each regulator of the prior, what `explain` says; not public.
    """

    regulators: pd.DataFrame
    activity: Dataset
    edges: pd.DataFrame
    genes: Responses
    alpha: float
    notes: list[str]
    reasons: dict[str, str]
    fit: "ActivityFit | None" = field(default=None, init=False)

    @property
    def summary(self) -> str:
        """The finding, in a sentence or three."""
        order = wording.order_of_regulators(self.regulators, self.genes, np.concatenate(self.activity.times))
        return f"{self.genes.summary(self.alpha)} {order}"

    def explain(self, regulator: str) -> str:
        """Why this regulator is called active, or is not."""
        folded = {name.casefold(): name for name in self.reasons}
        name = regulator if regulator in self.reasons else folded.get(str(regulator).casefold())
        if name is None:
            alike = get_close_matches(str(regulator), self.reasons)
            hint = f"Did you mean {alike[0]}?" if alike else f"It has {listing(list(self.reasons))}."
            raise InputError(f"The prior has no regulator named {regulator!r}. {hint}", code="unknown_name")
        return self.reasons[name]

    def at(self, alpha: float) -> "Activities":
        """The same analysis at another false discovery rate, without testing anything again."""
        if self.fit is None:
            raise InputError("A saved result holds one alpha. Call activities again.")
        return self.fit.at(alpha)

    def __repr__(self) -> str:
        return f"<Activities: {self.regulators['active'].sum():,} of {len(self.regulators):,} regulators active>"


def activities(
    data: Any,
    prior: pd.DataFrame,
    condition: str | None = None,
    versus: str | None = None,
    alpha: float = 0.05,
    *,
    period: float | str | None = "auto",
    series: Sequence[str] | None = None,
    leave_out: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> Activities:
    """Find the regulators whose known targets move together, whether or not their own transcripts do.

    Args:
        data, condition, versus, period, series, leave_out: As for `responses`.
        prior: Each regulator's known targets, as `read_network` gives them: source, target and perhaps sign.
        alpha: The false discovery rate among the regulators that are called active.
        progress: Called as ``progress(share_done, what)``.

    Raises:
        InputError: As `responses` does, and if no regulator of the prior has five measured targets.
    """
    _check_alpha(alpha)
    data = choose_samples(data, series, leave_out)
    report, experiment = progress or (lambda *_: None), choose_experiment(data, condition, versus)
    regulons = match_prior(prior, experiment)
    report(0.1, "Testing the genes")
    genes = fit_genes(experiment, period)
    report(0.5, "Testing the regulators")
    return replace(fit_activities(genes, regulons), given=(data, prior.copy())).at(alpha)


def _check_alpha(alpha: object) -> None:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise InputError(f"alpha is {alpha!r}. Give a number between 0 and 1, such as 0.05.")


def fit_activities(genes: GeneTests, regulons: Regulons) -> "ActivityFit":
    experiment, period = genes.experiment, genes.period
    changes, replicates = experiment.changes(experiment.filled), np.mean(~experiment.is_control) * len(experiment.times)
    if period is None:
        terms, replicates = experiment.profile(experiment.filled), replicates / len(experiment.grid)
    else:
        terms, replicates = cosine_terms(experiment, experiment.filled, period), replicates / 2
        drift = orthonormal(designs(experiment, period)[0])
        changes = changes if experiment.versus is not None else changes - drift @ (drift.T @ changes)
    with one_blas_thread():
        estimates, error = regulons.regress(np.r_[changes, terms])
        activity, strength = estimates[: len(changes)], np.linalg.norm(estimates[len(changes) :], axis=0)
        strength /= error * np.sqrt((terms**2).sum(axis=0).mean())
        p_samples = np.zeros(len(strength))
        if experiment.is_replicated:
            p_samples = p_values_of_change(experiment, activity, period, trend=False).p_value
        if experiment.is_replicated and experiment.versus is None and period is None:
            terms = terms - terms.mean(axis=0)  # or the start's noise would count once for each time
        profiles = bounded_profiles(
            genes, regulons, terms * np.sqrt(replicates / (1 if experiment.versus is None else 2))
        )
        selection = select(regulons, profiles, p_samples, strength)
    return ActivityFit(genes, regulons, changes, activity, strength, p_samples, selection)


@dataclass(frozen=True, eq=False)
class ActivityFit:
    """All that is the same for every alpha. `changes` is [sample, usable gene], and `activity` [sample, regulator].

    `given` holds the samples and the prior, so that `write_result` can save the analysis.
    """

    genes: GeneTests
    regulons: Regulons
    changes: np.ndarray
    activity: np.ndarray
    strength: np.ndarray
    p_samples: np.ndarray
    selection: Selection
    given: tuple[Dataset, pd.DataFrame] | None = None
    _targets: dict[int, Targets] = field(default_factory=dict, init=False, repr=False)

    def at(self, alpha: float) -> Activities:
        _check_alpha(alpha)
        regulons, experiment = self.regulons, self.genes.experiment
        active = [k for k in self.selection.order if self.selection.q_value[k] <= alpha]
        listed = regulons.matrix[:, active].toarray()
        if len(active) not in self._targets:  # a larger alpha only adds regulators
            # In a rhythm the opposite phase looks like repression, so that is believed only if the prior says it.
            signed = regulons.signed[active] | (self.genes.period is not None)
            with one_blas_thread():
                found_now = find_targets(self.changes, self.genes.variance, listed, signed, self.activity[:, active])
            self._targets[len(active)] = found_now
        targets = self._targets[len(active)]
        table, edges = self._regulators(active, targets, alpha), self._edges(active, listed, targets)
        start = 0 if experiment.versus is not None or self.genes.period else experiment.mean_course(self.activity)[0]
        series = np.split(self.activity - start, np.cumsum(experiment.data.lengths)[:-1])
        about: dict[str, Any] = {"scale": "ratios", "annotation": {}, "gene_sets": {}, "groups": {}, "set_aside": {}}
        found = Activities(
            table.sort_values(["active", "strength"], ascending=False, kind="stable", ignore_index=True),
            replace(experiment.data, names=regulons.names, series=series, **about),
            edges,
            self.genes.responses,
            float(alpha),
            [*self.genes.responses.notes, *regulons.notes, *wording.cautions(regulons, active)],
            wording.reasons(table.assign(**self._evidence(active)), edges, self.genes.responses, regulons, alpha),
        )
        object.__setattr__(found, "fit", self)
        return found

    def _regulators(self, active: list[int], targets: Targets, alpha: float) -> pd.DataFrame:
        """An active regulator's timing comes from its likely targets alone, which show it more sharply."""
        experiment, period, courses = self.genes.experiment, self.genes.period, self.activity.copy()
        courses[:, active] = self.changes @ targets.weights
        when, names = timing(experiment, courses, period), self.regulons.names
        wave = pd.array([pd.NA] * len(names), "Int64")
        if period is None:
            wave[active] = _waves(np.interp(when["onset"][active], experiment.grid, np.arange(len(experiment.grid))))
        else:
            wave[active] = _waves(when["phase"][active] / max(period / 8, np.median(np.diff(experiment.grid))))
        own_q = self.genes.responses.table.dropna().set_index("gene")["q_value"].reindex(names).astype("Float64")
        columns = {
            "regulator": names,
            "active": np.isin(np.arange(len(names)), active),
            "q_value": self.selection.q_value,
            "direction": np.where(when["log2_change"] < 0, -1, 1),
            "onset": when["onset"],
            "wave": wave,
            "targets": self.regulons.sizes.astype(int),
            "strength": self.strength,
            "transcript_responds": (own_q <= alpha).array,
        }
        if period is not None:
            amplitude = timing(experiment, self.activity, period)["amplitude"]
            columns |= {"period": when["period"], "phase": when["phase"], "amplitude": amplitude}
        return pd.DataFrame(columns)

    def _edges(self, active: list[int], listed: np.ndarray, targets: Targets) -> pd.DataFrame:
        rank = (-targets.probability).argsort(axis=0).argsort(axis=0)
        room = np.maximum(_PROPOSED_PER_LISTED * self.regulons.sizes[active], _FEWEST_PROPOSED)
        at = np.nonzero((listed != 0) | ((rank < room) & (targets.probability >= _LEAST_PROBABILITY)))
        genes = pd.Index(self.genes.experiment.data.names)[self.genes.experiment.usable]
        ends = {"source": pd.Index(self.regulons.names)[active][at[1]], "target": genes[at[0]]}
        # A flat gene fits any curve of no height, so the prior alone would confirm it. A target must also respond.
        responds = 1 - self.genes.responses.table.set_index("gene")["q_value"][ends["target"]].to_numpy()
        rest = {"sign": targets.sign[at], "probability": targets.probability[at] * responds, "prior": listed[at] != 0}
        edges = pd.DataFrame(ends | rest).query("source != target")
        return edges.sort_values("probability", ascending=False, kind="stable", ignore_index=True)

    def _evidence(self, active: list[int]) -> dict[str, Any]:
        """For each regulator: its two tests alone, and the active one that lists most of its targets' change."""
        listed, names = abs(self.regulons.matrix), np.array([*self.regulons.names, ""])
        shared = (listed.T @ (listed[:, active] * (self.changes**2).sum(axis=0)[:, None])).toarray()
        shared[active, np.arange(len(active))] = 0
        nearest = np.array([-1, *active])[np.c_[np.zeros(len(shared)), shared].argmax(axis=1)]
        overlap = np.where(nearest < 0, 0, (listed * listed[:, nearest]).sum(axis=0)).astype(int)
        tests = {"own_q": q_values(self.selection.own_p), "samples_q": q_values(self.p_samples)}
        return tests | {"nearest": names[nearest], "overlap": overlap, "signed": self.regulons.signed}


def _waves(steps: np.ndarray) -> np.ndarray:
    """Number the groups of onsets that the sampling can tell apart, from 0. A wide group parts at its widest gap."""
    if len(steps) < 2:
        return np.zeros(len(steps), int)
    ordered = np.sort(steps)
    gaps = np.diff(ordered)
    if gaps.max() <= _WAVE_GAP and np.ptp(steps) <= _WAVE_WIDTH:
        return np.zeros(len(steps), int)
    waves, is_early = np.zeros(len(steps), int), steps <= ordered[gaps.argmax()]
    waves[is_early] = _waves(steps[is_early])
    waves[~is_early] = waves.max() + 1 + _waves(steps[~is_early])
    return waves

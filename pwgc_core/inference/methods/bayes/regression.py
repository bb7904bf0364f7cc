"""One round, for a batch of targets: choose their candidates, and average over their models."""

from dataclasses import dataclass
from functools import reduce
from operator import iadd
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pwgc_core.inference.averaging import Regressions, average, prune
from pwgc_core.inference.linear import dot, largest, unit
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.priors import EdgePrior, lookup
from pwgc_core.inference.methods.bayes.terms import Terms
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import chunks

MOST_COLUMNS = 36
# The share of a target's variance left, below which single precision cannot follow its fit.
_EXACT = 0.003
# Added to a score of the screening, this keeps a candidate whatever the others score.
_KEEP = 1e4


class Fit(NamedTuple):
    """What the models say of each target."""

    candidates: np.ndarray  # [slot], the sources that were considered
    probability: np.ndarray  # [slot]
    effects: np.ndarray  # the best model's squared effects over its noise, and its number of regulator columns
    best: np.ndarray  # its columns, by numbers that hold from round to round
    residual: np.ndarray  # [step], what it leaves
    unexplained: np.ndarray  # [step], the same with the factors' part left in
    explained: np.ndarray  # [step], the part of the response that is due to its columns, but for the factors


class Tally(NamedTuple):
    """What else they say, and no later round needs."""

    weight: np.ndarray  # [slot], the standardised slope of its likeliest shape
    sizes: np.ndarray  # [number of regulators]
    shapes: np.ndarray  # [shape], how many regulators use it
    nuisance: np.ndarray  # [column] of the factors, further own lags and step interventions


@dataclass(frozen=True, eq=False)
class Round:
    """What a round starts from.

    Attributes:
        factors: [gene, column, step], the unmeasured factors as each target is offered them.
        shape_odds, nuisance_odds, slab: The priors of the columns, and of each target's effects.
        dof, inflation: Each target's degrees of freedom, and by how much all evidence is tempered.
        last: The latest fit of every gene.
        width: Of the beam search.
    """

    terms: Terms
    factors: np.ndarray
    prior: EdgePrior
    shape_odds: np.ndarray
    nuisance_odds: np.ndarray
    slab: np.ndarray
    dof: np.ndarray
    inflation: float
    last: Fit
    width: int

    @cached_property
    def live_shapes(self) -> np.ndarray:
        """The shapes that enough regulators use to be worth the search, and the one after any common shape."""
        odds = self.shape_odds
        return np.flatnonzero((odds > 0.02 * min(odds.max(), 1)) | (np.r_[0, odds[:-1]] > 0.1))

    @cached_property
    def live_nuisance(self) -> np.ndarray:
        return np.flatnonzero(self.nuisance_odds > min(0.005, 0.3 / max(len(self.nuisance_odds), 1)))

    @cached_property
    def probes(self) -> tuple[np.ndarray, np.ndarray]:
        """[shape, source, step] of length 1 for the commonest shapes, and how common each is."""
        use = self.shape_odds / (1 + self.shape_odds)
        common = [shape for shape in np.argsort(-use, kind="stable")[:3] if use[shape] > 0.15 * use.max()]
        return unit(self.terms.fluctuations.swapaxes(0, 1)[common]), (use[common] / use.max()).astype(np.float32)


def screen(state: Round, targets: np.ndarray) -> np.ndarray:
    """[target, slot]: the better half of its last candidates, and the sources that promise most beside them."""
    terms, prior, last, (probes, use) = state.terms, state.prior, state.last, state.probes
    each, (n, slots) = np.arange(len(targets))[:, None], last.candidates.shape
    responses = unit(np.stack([last.residual[targets], terms.innovations(targets)], axis=1))
    responses *= np.sqrt(state.dof[targets, None, None] / state.inflation / 2)
    log_counts = np.log(prior.counts + 1e-30).astype(np.float32)
    better = targets[:, None], largest(last.probability[targets], slots // 2)
    kept = _KEEP * (last.probability[better] > 0).ravel(), (each.repeat(slots // 2), last.candidates[better].ravel())
    # A known network cannot earn its weight unless it gets a hearing.
    favour = csr_array(kept, (len(targets), n)) + max(prior.weight, HYPER.network_evidence) * prior.known[targets]
    favour -= csr_array((np.full(len(targets), np.inf), (each[:, 0], prior.heads[targets])), favour.shape)

    def short_list(part: slice) -> np.ndarray:
        """Against all sources, only the commonest shapes are worth a product."""
        products = (responses[part, 0] * share**0.5 @ probes[k].T for k, share in enumerate(use) if share > 0.5)
        score, favoured = reduce(iadd, (np.square(found, out=found) for found in products)), favour[part].tocoo()
        score += log_counts
        score[favoured.coords] += favoured.data
        return largest(score, min(4 * slots, n))

    # That overlooks what the target's own course and past take from a source, which only a short list can afford.
    short = np.concatenate([short_list(part) for part in chunks(len(targets), max(1, 2**21 // n))])
    seen = terms.seen(np.concatenate(probes[:, short], axis=1), targets)
    squares = np.square(responses @ seen.mT).max(axis=1) / np.maximum(dot(seen, seen), 1e-18)
    gain = use @ squares.reshape(len(targets), len(use), -1)
    return short[each, largest(gain + log_counts[short] + lookup(favour, each, short), slots)]


def fit_targets(
    state: Round, targets: np.ndarray, candidates: np.ndarray, given: np.ndarray | float = 0
) -> tuple[Fit, Tally]:
    """Average over each target's models. Log odds that are `given` for a [target, slot] replace its prior's."""
    terms, last, shapes, nuisance = state.terms, state.last, state.live_shapes, state.live_nuisance
    (count, slots), each = candidates.shape, np.arange(len(targets))[:, None]
    earlier = dot(candidates[:, :, None] == last.candidates[targets, None], last.probability[targets, None])
    exact = dot(last.residual[targets], last.residual[targets]).min() < _EXACT
    raw = _columns(state, targets, candidates, earlier > HYPER.beyond_doubt).astype(float if exact else np.float32)
    seen = terms.seen(raw, targets)
    lengths = np.sqrt(dot(seen, seen))
    # A column that is a copy of the target's own past holds nothing but rounding.
    scale = (lengths > 1e-3) / np.maximum(lengths, 1e-3)
    columns, split = seen[:, :-1] * scale[:, :-1, None], slots * len(shapes)

    entry = state.prior.log_shares(targets, candidates, earlier) - np.log(np.prod(1 + state.shape_odds) - 1)
    # By column: 0 for a regulator's, 1 for a factor, 2 for an own lag, 3 for an intervention.
    kind = np.r_[
        np.zeros(split), 1 + np.digitize(nuisance, np.cumsum([state.factors.shape[1], terms.earlier.shape[1]]))
    ]
    slab = np.maximum(state.slab[targets, None], np.isin(kind, (1, 2)) * HYPER.nuisance_slab)
    log_odds = np.log(np.r_[np.tile(state.shape_odds[shapes], slots), state.nuisance_odds[nuisance]])
    problem = Regressions(
        columns=columns,
        response=unit(seen[:, -1]),
        log_odds=np.tile(log_odds.astype(np.float32), (count, 1)),
        ridge=(1 / (np.minimum(slab, 1e8 if exact else 1e3) * raw.shape[2])).astype(raw.dtype),
        slots=np.r_[np.arange(slots).repeat(len(shapes)), np.full(len(nuisance), slots)],
        entry=np.c_[np.where(given != 0, given, entry), np.zeros(count)].astype(np.float32),
        size_odds=state.prior.size_odds,
        dof=state.dof[targets] / state.inflation,
    )
    numbers = (1 + candidates[..., None] * len(state.shape_odds) + shapes).reshape(count, -1)
    numbers = np.c_[numbers, np.tile(nuisance - len(state.nuisance_odds), (count, 1))]
    depth = min(3 + 3 * len(state.shape_odds), max(2, terms.steps.dof // 2), MOST_COLUMNS)
    guide = (numbers[..., None] == last.best[targets, None, :depth]).any(axis=2)
    found = average(problem, width=state.width, depth=depth, guide=guide)
    best, slopes, residual = prune(problem, found.best)

    def part(chosen: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return ((slopes[:, None] * chosen) @ rows).astype(np.float32)

    kinds, used = np.where(best >= 0, kind[best], -1)[:, None], columns[each, best]
    by_shape = found.columns[:, :split].reshape(count, slots, -1)
    likeliest = columns[each, np.arange(slots) * len(shapes) + by_shape.argmax(axis=2)]
    squares = dot(slopes**2, kinds[:, 0] == 0) / np.maximum(dot(residual, residual), 1e-10)
    return Fit(
        candidates=candidates,
        probability=found.regulators,
        effects=np.c_[squares, (kinds == 0).sum(axis=2)],
        best=np.pad(numbers[each, best] * (best >= 0), ((0, 0), (0, MOST_COLUMNS - best.shape[1]))),
        residual=residual,
        unexplained=residual + part(kinds == 1, used)[:, 0],
        explained=part(np.isin(kinds, (0, 2, 3)), raw[each, best] * scale[each, best, None])[:, 0] * lengths[:, -1:],
    ), Tally(
        weight=dot(
            likeliest, residual[:, None] + part(problem.slots[best][:, None] == np.arange(slots)[:, None], used)
        ),
        sizes=found.sizes,
        shapes=by_shape.sum(axis=1) @ np.eye(len(state.shape_odds))[shapes],
        nuisance=found.columns[:, split:] @ np.eye(len(state.nuisance_odds), dtype=np.float32)[nuisance],
    )


def _columns(state: Round, targets: np.ndarray, candidates: np.ndarray, sure: np.ndarray) -> np.ndarray:
    """[target, column, step]: each candidate's shapes, the other live columns, and last the response."""
    terms, shapes, nuisance = state.terms, state.live_shapes, state.live_nuisance
    regulators = terms.fluctuations[candidates[..., None], shapes]
    # A regulator may pass its course on too. Left in the error, that would make its relatives look useful.
    regulators[sure] = terms.shapes[candidates[sure, None], shapes]
    own = np.concatenate([state.factors[targets], terms.earlier[targets]], axis=1)
    is_own = nuisance < own.shape[1]
    interventions = np.tile(terms.interventions[nuisance[~is_own] - own.shape[1]], (len(targets), 1, 1))
    regulators = regulators.reshape(len(targets), -1, regulators.shape[-1])
    return np.concatenate([regulators, own[:, nuisance[is_own]], interventions, terms.response[targets, None]], axis=1)

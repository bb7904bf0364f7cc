"""The model of one data set. It depends neither on alpha, nor on the pairs that the user forbids or requires."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from pwgc_core.dataset import Dataset
from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.priors import EdgePrior, geometric
from pwgc_core.inference.methods.bayes.regression import fit_targets
from pwgc_core.inference.methods.bayes.rounds import Stage, fit_lagged, fit_same_step
from pwgc_core.inference.methods.bayes.steps import Steps
from pwgc_core.inference.methods.bayes.terms import build_terms, levels
from pwgc_core.inference.methods.bayes.timing import Timing, fit_timing
from pwgc_core.inference.methods.bayes.twins import find_twins
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.zeros import too_few_values
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, one_blas_thread
from pwgc_core.tables import parse_names

# Log prior odds that no evidence outweighs.
_CERTAIN = 40.0


@dataclass(frozen=True, eq=False)
class Fitted:
    """Its parts give a variable by its place among the `genes`, which are those with enough values to be modelled."""

    data: Dataset
    genes: np.ndarray
    lagged: Stage
    same_step: Stage

    @cached_property
    def place(self) -> np.ndarray:
        """Of each variable, or -1."""
        found = np.full(len(self.data.names), -1)
        found[self.genes] = np.arange(len(self.genes))
        return found

    @property
    def prior(self) -> EdgePrior:
        return self.lagged.state.prior

    @cached_property
    def timing(self) -> Timing:
        with one_blas_thread():
            return fit_timing(Steps.of(self.data), levels(self.data, self.genes), self.prior)

    @cached_property
    def twins(self) -> dict[int, list[int]]:
        """By variable, for those that have twins: all of the group, the one that stands for it first."""
        groups: dict[int, list[int]] = {}
        for gene, head in np.c_[self.genes, self.genes[self.prior.heads]][self.prior.counts == 0].tolist():
            groups.setdefault(head, [head]).append(gene)
        return {gene: group for group in groups.values() for gene in group}

    @cached_property
    def has_course(self) -> np.ndarray:
        return self.lagged.state.terms.courses.amplitude > 0

    @cached_property
    def has_factor(self) -> np.ndarray:
        return np.count_nonzero(self.lagged.tally.nuisance[:, : self.lagged.state.factors.shape[1]] > 0.5, axis=1) > 0

    def candidates(self, stage: Stage, knowledge: Knowledge) -> tuple[csr_array, csr_array]:
        """[source, target]: the probability and the slope of each candidate of a stage, given what the user knows."""
        rows = zip(*self._rows(stage, knowledge), strict=True)
        sources, targets, probability, weight = (np.concatenate([part.ravel() for part in each]) for each in rows)
        shape = (len(self.genes),) * 2
        return csr_array((probability, (sources, targets)), shape), csr_array((weight, (sources, targets)), shape)

    def _rows(self, stage: Stage, knowledge: Knowledge) -> Iterator[tuple[np.ndarray, ...]]:
        """Each target of a listed pair is fitted again by itself, under the priors that all genes gave."""
        (state, fit, tally), place = stage, self.place
        again = np.isin(self.genes, np.r_[knowledge.required[1], knowledge.forbidden[1]])
        rest = fit.candidates[~again]
        yield rest, np.flatnonzero(~again).repeat(rest.shape[1]), fit.probability[~again], tally.weight[~again]
        for target in np.flatnonzero(again):
            required, barred = (place[ask(self.genes[target])] for ask in (knowledge.given, knowledge.barred))
            sources = np.union1d(fit.candidates[target], required[required >= 0])[None]
            given = np.select([np.isin(sources, required), np.isin(sources, barred)], [_CERTAIN, -np.inf])
            found, more = fit_targets(state, np.array([target]), sources, given)
            yield sources, np.full(sources.size, target), found.probability, more.weight


def fit_model(
    tests: PairTests, known: Sequence[tuple[str, str]], progress: Progress | None, client: Any
) -> Fitted | None:
    """None if no pair of genes has enough values. `known` lists the edges of a prior network by name."""
    genes = np.flatnonzero(~too_few_values(tests.data))
    listed = np.isin(genes, tests.sources)
    if len(genes) < 2 or not listed.any():
        return None
    with one_blas_thread():
        terms, network = build_terms(tests.data, genes, tests.p_max), _known(known, tests.data.names, genes, listed)
        heads, none = find_twins(terms, listed), np.zeros(len(genes))
        prior = EdgePrior(heads, listed, geometric(1), none, HYPER.hub_concentration[0], network)
        lagged = fit_lagged(terms, prior, progress, client)
        return Fitted(tests.data, genes, lagged, fit_same_step(lagged, progress))


def _known(edges: Sequence[tuple[str, str]], names: list[str], genes: np.ndarray, listed: np.ndarray) -> csr_array:
    """[target, source]: the edges that could be found, matched as a list of regulators is."""
    place = {names[gene]: k for k, gene in enumerate(genes.tolist())}
    meaning = parse_names(dict.fromkeys(name for edge in edges for name in edge), names).meaning if edges else {}
    places = {text: [place[name] for name in found if name in place] for text, found in meaning.items()}
    pairs = {(j, i) for a, b in edges for i in places.get(a, ()) for j in places.get(b, ()) if i != j and listed[i]}
    ends = np.array(sorted(pairs), np.intp).reshape(-1, 2).T
    return csr_array((np.ones(len(pairs), np.float32), tuple(ends)), shape=(len(genes),) * 2)

"""The conditional check: stepwise regression of each target, by conditional Granger F tests."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.methods.pwgc import PeelingMethod
from pwgc_core.inference.methods.refined.regression import Design, Regression, Terms
from pwgc_core.inference.pairwise.threshold import find_threshold
from pwgc_core.inference.peeling.paths import as_pairs
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, chunks, one_blas_thread, run_tasks

# Up to this many variables, what is found of each model is kept for the next alpha, which meets most of them again.
# With 100 variables, a move of the alpha slider then takes 0.04 s in place of 0.37 s. Beyond, only the
# models that the search starts from are kept.
_MOST_KEPT = 300


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """What the conditional check made of a peeling.

    Attributes:
        threshold: The conditional evidence, -ln p, that an edge needs.
        terms: Each target's final model: its own lags, then those of its regulators.
        sources, targets, orders, evidence: The final edges, with their lags and conditional evidence.
        conditional: Every [source, target]'s evidence given the target's final other regulators, as float32;
            NaN where there is none.
    """

    threshold: float
    terms: list[Terms]
    sources: np.ndarray
    targets: np.ndarray
    orders: np.ndarray
    evidence: np.ndarray
    conditional: np.ndarray

    @property
    def own_orders(self) -> np.ndarray:
        return np.array([terms[target] for target, terms in enumerate(self.terms)])


def _best(by_order: np.ndarray) -> np.ndarray:
    """The smallest p-value over the orders, Bonferroni-corrected for their number."""
    return np.fmax.reduce(by_order) - math.log(len(by_order))


@dataclass(frozen=True)
class _Models:
    """What all models share, and what is `known` of those already fitted, by their terms."""

    design: Design
    pair_evidence: np.ndarray
    knowledge: Knowledge
    known: dict[tuple, dict[str, Any]] | None


class _Fit:
    """What the search asks of one model. None of it depends on alpha."""

    def __init__(self, models: _Models, terms: Terms) -> None:
        self.models, self.design, self.terms = models, models.design, terms
        self.target = next(iter(terms))
        self.room = capacity(self.design) - sum(terms.values())
        self._found = {} if models.known is None else models.known.setdefault(tuple(terms.items()), {})

    @property
    def members(self) -> np.ndarray:
        """As in `Regression`."""
        return self._once("members", lambda: self._regression.members)

    @property
    def best_outsider(self) -> tuple[int, int, float]:
        """The source that would add most, with its order and evidence."""
        barred = self.models.knowledge.barred(self.target)

        def find() -> tuple[int, int, float]:
            sources, evidence = self.design.sources, np.nan_to_num(self._regression.outsiders[: self.room])
            evidence[:, np.isnan(self.models.pair_evidence[sources, self.target])] = 0
            if barred:
                evidence[:, np.isin(sources, barred)] = 0
            order, source = np.unravel_index(evidence.argmax(), evidence.shape)
            return int(sources[source]), int(order) + 1, evidence[order, source] - math.log(self.design.p_max)

        return self._once(f"best outsider but {barred}", find)

    @property
    def evidence_into(self) -> np.ndarray:
        """The conditional evidence of every variable, in the model or not."""

        def find() -> np.ndarray:
            evidence = np.full(len(self.design.now), np.nan, np.float32)
            evidence[self.design.sources] = _best(self._regression.outsiders)
            evidence[list(self.terms)[1:]] = _best(self.members)[1:]
            return evidence

        return self._once("evidence into", find)

    @cached_property
    def _regression(self) -> Regression:
        return Regression(self.design, self.terms)

    def _once(self, name: str, find: Callable[[], Any]) -> Any:
        if name not in self._found:
            self._found[name] = find()
        return self._found[name]


class Search:
    """The conditional check of a peeling, for one target or for all.

    Starting from the peeled edges, it drops regulators that add nothing and adds those that add most. A required
    regulator is never dropped, and a forbidden one never added.

    Attributes:
        threshold: The conditional evidence, -ln p, that an edge needs.
    """

    def __init__(self, peeled: PeelingMethod) -> None:
        tests, few = peeled.tests, len(peeled.tests.evidence) <= _MOST_KEPT
        known: dict = tests.remember("conditional models", dict)
        with one_blas_thread():
            new_design = partial(Design, tests.series, tests.p_max, tests.sources, tests.course)
            design = tests.remember("conditional design", new_design) if few else new_design()
            self._starts = _starts(peeled, design)
            models = _Models(design, tests.evidence, peeled.knowledge, known)
            confirmed = [_best(_Fit(models, terms).members)[1:] for terms in self._starts if len(terms) > 1]
        evidence = np.concatenate([*confirmed, np.zeros(1)])
        self.threshold = find_threshold(evidence, tests.tested, peeled.settings.alpha, "bh").evidence
        self._models = models if few else replace(models, known=None)

    def of_target(self, target: int) -> tuple[list[int], np.ndarray]:
        """Its final regulators, and the conditional evidence of every variable."""
        fit = _settle(self._models, self.threshold, self._starts[target])
        return list(fit.terms)[1:], fit.evidence_into

    def of_all(self, progress: Progress | None) -> Check:
        n, shared = len(self._starts), (self._models, self.threshold, self._starts)
        fits: dict[int, tuple[Terms, np.ndarray]] = {}
        conditional, parts = np.empty((n, n), np.float32), list(chunks(n, min(128, 1 + n // 4)))
        with one_blas_thread():
            runs = run_tasks(_search_run, shared, parts, progress=progress, doing="Conditional check")
            for part, (found, into) in runs:
                fits.update(found)
                conditional[:, part] = into.T
        terms = [fits[target][0] for target in range(n)]
        edges = [(s, t, order) for t, model in enumerate(terms) for s, order in model.items() if s != t]
        sources, targets, orders = np.array(edges, np.intp).reshape(-1, 3).T
        evidence = np.concatenate([fits[target][1] for target in range(n)])
        return Check(self.threshold, terms, sources, targets, orders, evidence, conditional)


def capacity(design: Design) -> int:
    """The most coefficients that a target's model may have."""
    return max(2, design.free * 3 // 4)


def _starts(peeled: PeelingMethod, design: Design) -> list[Terms]:
    """Each target's required regulators; then its peeled ones, strongest first, as far as there is room."""
    tests, peeling = peeled.tests, peeled.peeling
    starts = [{target: max(int(order), 1)} for target, order in enumerate(tests.tester.own_order)]
    for (source, target), order in zip(as_pairs(peeling.required), peeled.required_orders.tolist(), strict=True):
        starts[target][source] = order
    orders = tests.statistics(peeling.sources, peeling.targets).order
    for source, target, order in zip(peeling.sources.tolist(), peeling.targets.tolist(), orders.tolist(), strict=True):
        if sum(starts[target].values()) + order <= capacity(design):
            starts[target][source] = max(order, 1)
    return starts


def _search_run(
    shared: tuple[_Models, float, list[Terms]], chunk: slice
) -> tuple[dict[int, tuple[Terms, np.ndarray]], np.ndarray]:
    """Each target's final terms with their evidence, and the evidence of [target, source]."""
    models, threshold, starts = shared
    found, into = {}, []
    for target in range(chunk.start, chunk.stop):
        fit = _settle(models, threshold, starts[target])
        found[target] = fit.terms, _best(fit.members)[1:]
        into.append(fit.evidence_into)
    return found, np.array(into)


def _settle(models: _Models, threshold: float, terms: Terms) -> _Fit:
    """Take steps until none is left. No model is entered twice, except by dropping, so this ends."""
    seen = set()
    while True:
        fit = _Fit(models, terms)
        seen.add(frozenset(terms.items()))
        moves = (move(fit, threshold) for move in (_reordered, _extended))
        step = _dropped(fit, threshold) or next(
            (new for new in moves if new and frozenset(new.items()) not in seen), None
        )
        if step is None:
            return fit
        terms = step


def _dropped(fit: _Fit, threshold: float) -> Terms | None:
    evidence = np.nan_to_num(_best(fit.members)[1:], nan=-np.inf)
    evidence[: len(fit.models.knowledge.given(fit.target))] = np.inf  # they come first in every model
    if len(evidence) == 0 or evidence.min() >= threshold:
        return None
    weakest = list(fit.terms)[1 + evidence.argmin()]
    return {variable: order for variable, order in fit.terms.items() if variable != weakest}


def _reordered(fit: _Fit, _: float) -> Terms | None:
    orders = np.array(list(fit.terms.values()))
    fitting = fit.design.orders <= orders + max(fit.room, 0)
    evidence = np.where(fitting, np.nan_to_num(fit.members), -1)
    gains = evidence.max(axis=0) - evidence[orders - 1, np.arange(len(orders))]
    if fit.design.adjusted:  # the pair test's choice of own lags allows for the course, and an F test does not
        gains[0] = 0
    term = gains.argmax()
    return fit.terms | {list(fit.terms)[term]: int(evidence[:, term].argmax()) + 1} if gains[term] > 0 else None


def _extended(fit: _Fit, threshold: float) -> Terms | None:
    if fit.room <= 0:
        return None
    source, order, evidence = fit.best_outsider
    return None if evidence < threshold else fit.terms | {source: order}

"""The stages of a peeling, each with the sentence that says what happened and why."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from pwgc_core.figures.story import Decision, Stage
from pwgc_core.inference.explanation import Explanation, explain_peeling
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.peeling import Peeling
from pwgc_core.inference.result import Result
from pwgc_core.text import count, layer_name, listing, p_text

Pair = tuple[int, int]

_PRUNINGS = (Fate.BIDIRECTIONAL, Fate.INDIRECT, Fate.CONFOUNDED, Fate.BACKWARD)


def _are(number: int, what: str) -> str:
    return f"{number:,} {'is' if number == 1 else 'are'} {what}"


class Narrator:
    """Its sentences describe the whole network; its decisions cover only the given `nodes` and `pairs`.

    Args:
        pairs: The pairs to decide, strongest first; they need not be significant.
        truth: The edges of a known network, drawn or not.
    """

    def __init__(
        self, result: Result, peeling: Peeling, nodes: np.ndarray, pairs: list[Pair], truth: set[Pair] | None
    ) -> None:
        self.result, self.peeling, self.nodes, self.truth = result, peeling, nodes, truth
        self.place = {node: index for index, node in enumerate(nodes.tolist())}
        self.band = {k: index for index, k in enumerate(np.unique(peeling.layer[nodes]).tolist())}
        self.illustrated: set[str] = set()
        self.failed: list[Pair] = []
        self.two_way: list[Pair] = []
        self.backward: dict[int, list[Pair]] = defaultdict(list)
        self.queues: dict[int, list[Pair]] = defaultdict(list)
        for pair in pairs:
            fate, k = int(peeling.fate[pair]), int(peeling.layer[pair[1]])
            if fate <= Fate.BIDIRECTIONAL:
                (self.two_way if fate == Fate.BIDIRECTIONAL else self.failed).append(pair)
            else:
                (self.backward if fate == Fate.BACKWARD else self.queues)[k].append(pair)

    def stages(self) -> Iterator[Stage]:
        if self.peeling.threshold.significant == 0 and len(self.result.model.sources) == 0:
            text = self.result.notes[-1].removeprefix("No edges: ")
            failed = [self._decision(pair) for pair in self.failed]
            yield Stage("Result", "No edges", text[0].upper() + text[1:], decisions=failed, queue_title="Near misses")
            return
        yield self._opening()
        if self.failed:
            yield self._failed()
        yield self._two_way()
        everything_peeled = np.full(len(self.peeling.layer), np.inf)
        for k, (before, after) in enumerate(pairwise(chain(self.peeling.weights(), [everything_peeled]))):
            if k in self.band:
                yield self._peel(k, before)
                if self.backward[k]:
                    yield replace(self._backward(k), weights=self._remaining(after))
                if self.queues[k]:
                    yield replace(self._queue(k), weights=self._remaining(after))
            if k == max(self.band):
                break
        if self.result.settings.method == "refined":
            yield self._check()
        yield self._ending()

    def _opening(self) -> Stage:
        threshold = self.peeling.threshold
        if threshold.significant == 0:
            return Stage("Links", "All significant links", "No pair passed the test on its own.")
        text = (
            f"An arrow A → B means that the past of A helps to predict B, as in {threshold.significant:,} of "
            f"{count(threshold.tested, 'pair')} tested (p ≤ {p_text(threshold.evidence)}). "
            "A go-between or a shared cause can also make such a link"
        )
        if self.truth is not None and (false := threshold.significant - self._known_that_passed()):
            return Stage("Links", "All significant links", f"{text}: the known network lacks {false:,} of them.")
        return Stage("Links", "All significant links", f"{text}, so peeling now sorts them out.")

    def _failed(self) -> Stage:
        decisions = [self._decision(pair) for pair in self.failed]
        text = "Peeling never sees a pair that did not pass the test."
        if self.truth and (lost := len(self.truth) - self._known_that_passed()):
            text += f" That loses {lost:,} of the known network's {count(len(self.truth), 'edge')}."
        return Stage("Links", "Pairs that did not pass", text, decisions=decisions, queue_title="Did not pass")

    def _two_way(self) -> Stage:
        pruned = self.peeling.counts[Fate.BIDIRECTIONAL]
        left = f"which leaves {count(self.peeling.threshold.significant - pruned, 'candidate')} (W)"
        if pruned == 0:
            text = f"No link runs both ways, so nothing is pruned here, {left}."
        elif self.result.settings.bidirectional == "drop":
            text = (
                "In theory, a link that runs both ways comes from a shared cause, so both directions go: "
                f"{_are(pruned, 'pruned as bidirectional')}, {left}."
            )
        else:
            text = (
                "A link that runs both ways often comes from a shared cause or a loop. Only the stronger direction "
                f"goes on: {_are(pruned, 'pruned as bidirectional')}, {left}."
            )
        decisions = [self._decision(pair) for pair in self.two_way]
        weights = self._remaining(next(self.peeling.weights()))
        title = "Prune two-way links"
        return Stage("Two-way", title, text, weights=weights, decisions=decisions, queue_title="Two-way links")

    def _peel(self, k: int, weight: np.ndarray) -> Stage:
        members = sorted(self.peeling.layers[k].tolist(), key=lambda node: node not in self.place)
        who = listing([self.result.data.names[node] for node in members], 4 if len(members) == 4 else 3)
        symbol, least = layer_name(k), float(weight.min())
        they_form = "it forms" if len(members) == 1 else "they form"
        if least == 0 and k == 0:
            text = f"No candidate points at {who} (weight 0), so {they_form} the top layer, {symbol}."
        elif least == 0:
            text = (
                f"With the layers above peeled off, nothing that remains points at {who} (weight 0), "
                f"so {they_form} layer {symbol}."
            )
        else:
            limit = f"{'under ' * (least < math.ceil(least))}{math.ceil(least)}"
            text = (
                "Every remaining variable has a candidate pointing at it, so there is a loop. To get past it, the "
                f"lightest (weight {limit}) {'forms' if len(members) == 1 else 'form'} layer {symbol}: {who}."
            )
        return Stage(symbol, f"Peel layer {symbol}", text, self.band[k], peels=True, weights=self._remaining(weight))

    def _backward(self, k: int) -> Stage:
        symbol, pruned = layer_name(k), self._into(k)[Fate.BACKWARD]
        text = (
            f"An edge must come from an earlier layer, so peeling cannot keep a loop. Of the candidates into {symbol}, "
            f"{_are(pruned, 'from the same layer or a later one')}, and pruned as backward."
        )
        decisions = [self._decision(pair) for pair in self.backward[k]]
        title = f"Backward links into {symbol}"
        return Stage(symbol, title, text, self.band[k], decisions=decisions, queue_title="Backward links")

    def _queue(self, k: int) -> Stage:
        symbol, met = layer_name(k), self._into(k)
        places, length = self.peeling.queue_places(*np.array(self.queues[k]).T)
        decisions = [self._decision(pair, (int(at), length)) for pair, at in zip(self.queues[k], places, strict=True)]
        # The example is of a kind of pruning not yet seen, if there is one, and can be drawn in full.
        examples = [index for index, d in enumerate(decisions) if d.paths and min(map(min, d.paths)) >= 0]
        example = min(examples, key=lambda index: decisions[index].fate in self.illustrated, default=None)
        if met[Fate.KEPT] < length:
            text = f"Of {length:,} candidates, taken strongest first, {_are(met[Fate.KEPT], 'kept')}."
            if example is None:
                text += " The others are explained by a path or a shared ancestor."
            else:
                self.illustrated.add(decisions[example].fate)
                text += f" {decisions[example].text}"
        elif length == 1:
            text = "The one candidate from an earlier layer is kept: no path and no shared ancestor explains it."
        else:
            subject = "Both" if length == 2 else f"All {length:,}"
            text = f"{subject} candidates from earlier layers are kept: no path and no shared ancestor explains them."
        return Stage(symbol, f"Candidates into {symbol}", text, self.band[k], decisions=decisions, example=example)

    def _check(self) -> Stage:
        names, drawn = self.result.data.names, self.result.fate[np.ix_(self.nodes, self.nodes)]
        changed = [self.nodes[np.argwhere(drawn == fate)].tolist() for fate in (Fate.REMOVED, Fate.ADDED)]
        decisions = [self._placed(self.result.explain(names[a], names[b]), (a, b), "") for a, b in chain(*changed)]
        removed, added = self.result.counts[Fate.REMOVED], self.result.counts[Fate.ADDED]
        text = "Pairs are tested again, now given the target's other regulators"
        if removed or added:
            text += (
                f": {count(added, 'edge')} {'is' if added == 1 else 'are'} added and {removed or 'none'} removed. "
                "Unlike peeling, this can keep feedback and feed-forward loops."
            )
        else:
            text += ", and nothing changes."
        return Stage("Check", "Conditional check", text, weights=[], decisions=decisions, queue_title="Changes")

    def _ending(self) -> Stage:
        counts, edges = self.peeling.counts, len(self.result.model.sources)
        pruned = [f"{counts[fate]:,} as {fate.key}" for fate in _PRUNINGS if counts[fate]]
        text = f"Peeling kept {counts[Fate.KEPT]:,} of {count(self.peeling.threshold.significant, 'significant link')}"
        text += f", and pruned {listing(pruned)}" if pruned else ""
        text += f"; the check makes that {count(edges, 'edge')}." if self.result.settings.method == "refined" else "."
        if self.truth is not None:
            right = sum(self.result.fate[pair] in (Fate.KEPT, Fate.ADDED) for pair in self.truth)
            missed = len(self.truth) - right
            text += f" By the known network, {_are(right, 'right')}, {edges - right:,} wrong and {missed:,} missed."
        return Stage("Result", f"Result: {count(edges, 'edge')}", text if edges else self.result.notes[-1], weights=[])

    def _known_that_passed(self) -> int:
        return sum(int(self.peeling.fate[pair]) > Fate.NOT_SIGNIFICANT for pair in self.truth or ())

    def _into(self, k: int) -> list[int]:
        """How many links into layer k met each fate."""
        return np.bincount(self.peeling.fate[:, self.peeling.layers[k]].ravel(), minlength=len(Fate)).tolist()

    def _remaining(self, weight: np.ndarray) -> list[tuple[int, float]]:
        drawn = weight[self.nodes]
        order = np.argsort(drawn, kind="stable")[: np.isfinite(drawn).sum()]
        return list(zip(order.tolist(), drawn[order].tolist(), strict=True))

    def _decision(self, pair: Pair, place: tuple[int, int] | None = None) -> Decision:
        tests = self.result.tests
        reason = explain_peeling(tests, self.peeling, *pair, place)
        if reason.fate == Fate.NOT_TESTED.key:
            return self._placed(reason, pair, "")
        # The paper ranks by its statistic, and a queue must show what it is sorted by.
        by_statistic = tests.test == "paper" and reason.fate != Fate.NOT_SIGNIFICANT.key
        detail = f"F {tests.strength[pair]:.1f}" if by_statistic else f"p {p_text(max(float(tests.evidence[pair]), 0))}"
        return self._placed(reason, pair, detail)

    def _placed(self, reason: Explanation, pair: Pair, detail: str) -> Decision:
        """A reason in terms of the drawn nodes; -1 stands for a node that is not drawn."""
        source, target = self.place[pair[0]], self.place[pair[1]]
        paths = [[self.place.get(self.result.index(name), -1) for name in path] for path in reason.paths]
        if reason.fate == Fate.BIDIRECTIONAL.key:
            paths = [[target, source]]
        return Decision(source, target, reason.fate, reason.text, paths, detail)

"""The stages of a peeling, each with the sentence that says what happened and why."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from pwgc_core.explanation.chances import errors_expected
from pwgc_core.figures.layout.selection import Pair, strongest_first
from pwgc_core.figures.peeling.story import Decision, Stage
from pwgc_core.inference.methods.pwgc import PeelingMethod, RevisingMethod
from pwgc_core.inference.methods.repeated import Repeated, Round
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling, p_detail
from pwgc_core.inference.result import Result
from pwgc_core.notes import worded
from pwgc_core.text import arrows, count, layer_name, listing, p_text

_PRUNINGS = (Fate.BIDIRECTIONAL, Fate.INDIRECT, Fate.CONFOUNDED, Fate.BACKWARD)


def _prunings(counts: dict[Fate, int]) -> str:
    return listing([f"{counts[fate]:,} as {fate.key}" for fate in _PRUNINGS if counts[fate]])


def _are(number: int, what: str) -> str:
    return f"{number:,} {'is' if number == 1 else 'are'} {what}"


@dataclass(frozen=True)
class Known:
    """The edges of a known network, and for each variable whether its pairs are judged by them."""

    edges: set[Pair]
    judged: np.ndarray


class Narrator:
    """Its sentences describe the whole network; its decisions cover only the given `nodes` and `pairs`.

    Args:
        pairs: The pairs to decide, strongest first; they need not be significant.
        known: What a known network says, of drawn pairs and others.
    """

    def __init__(
        self, result: Result, fit: PeelingMethod, nodes: np.ndarray, pairs: list[Pair], known: Known | None
    ) -> None:
        self.result, self.fit, self.nodes, self.known = result, fit, nodes, known
        self.peeling = peeling = fit.peeling
        self.place = {node: index for index, node in enumerate(nodes.tolist())}
        self.band = {k: index for index, k in enumerate(np.unique(peeling.layer[nodes]).tolist())}
        self.offstage: dict[str, int] = {}
        self.illustrated: set[str] = set()
        self.failed: list[Pair] = []
        self.two_way: list[Pair] = []
        self.backward: dict[int, list[Pair]] = defaultdict(list)
        self.queues: dict[int, list[Pair]] = defaultdict(list)
        self.candidates_into: dict[int, list[int]] = defaultdict(list)
        for pair in pairs:
            fate, k = int(peeling.fate[pair]), int(peeling.layer[pair[1]])
            if fate <= Fate.BIDIRECTIONAL:
                (self.two_way if fate == Fate.BIDIRECTIONAL else self.failed).append(pair)
            else:
                (self.backward if fate == Fate.BACKWARD else self.queues)[k].append(pair)
                self.candidates_into[pair[1]].append(pair[0])

    def stages(self) -> Iterator[Stage]:
        if self.peeling.threshold.significant == 0 and len(self.result.sources) == 0:
            failed = [self._decision(pair) for pair in self.failed]
            text = "No pair passed the test, so there is nothing to peel."
            if self.result.graded:
                text += " The model then weighs every pair, and is sure of none; the Network page has its best leads."
            text += " The list starts with the nearest misses; click one to see how near." if failed else ""
            yield Stage("Result", "No edges", text, decisions=failed, queue_title="Nearest misses")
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
        if isinstance(self.fit, Repeated):
            for later in self.fit.rounds[1:]:
                yield from self._round(later)
        elif isinstance(self.fit, RevisingMethod):
            yield self._revision(self.fit)
        yield self._ending()

    def _opening(self) -> Stage:
        threshold = self.peeling.threshold
        if threshold.significant == 0:
            return Stage("Links", "All significant links", "No pair passed the test on its own.")
        text = (
            f"An arrow A → B means that the past of A helps to predict B; {threshold.significant:,} of "
            f"{count(threshold.tested, 'pair')} passed that test (p ≤ {p_text(threshold.evidence)}). "
            "A go-between or a shared cause can fake such a link"
        )
        if self.known and (false := self._significant_among(self.known.judged) - self._known_that_passed(self.known)):
            text += f": here, {_are(false, 'not in the known network')} (✕), and peeling is not told which."
        else:
            text += ", so peeling now sorts them out."
        return Stage("Links", "All significant links", text)

    def _failed(self) -> Stage:
        decisions = [self._decision(pair) for pair in self.failed]
        text = "Peeling never sees a pair that did not pass the test."
        if self.known and (lost := len(self.known.edges) - self._known_that_passed(self.known)):
            text += f" That loses {lost:,} of the known network's {count(len(self.known.edges), 'edge')} (?)."
        return Stage("Links", "Pairs that did not pass", text, decisions=decisions, queue_title="Did not pass")

    def _two_way(self) -> Stage:
        pruned = self.peeling.counts[Fate.BIDIRECTIONAL]
        left = f"which leaves {count(self.peeling.threshold.significant - pruned, 'candidate')} (W)"
        if self.result.settings.bidirectional == "drop":
            rule = "In theory, a link that runs both ways comes from a shared cause, so both directions go"
        else:
            rule = "A link that runs both ways often comes from a shared cause or a loop, so its weaker direction goes"
        text = f"{rule}: {_are(pruned, 'pruned as bidirectional')}, {left}."
        return Stage(
            "Two-way",
            "Prune two-way links",
            text if pruned else f"No link runs both ways, so nothing is pruned here, {left}.",
            weights=self._remaining(next(self.peeling.weights())),
            decisions=[self._decision(pair) for pair in self.two_way],
            queue_title="Two-way links",
            rule=f"{rule}.",
        )

    def _peel(self, k: int, weight: np.ndarray) -> Stage:
        names, symbol, least = self.result.data.names, layer_name(k), float(weight.min())
        members = sorted(self.peeling.layers[k].tolist(), key=lambda node: node not in self.place)
        who = listing([names[node] for node in members], 4 if len(members) == 4 else 3)
        has, them, they_form = ("has", "it", "it forms") if len(members) == 1 else ("have", "them", "they form")
        loop = self._loop_above(members[0], k) if least else []
        if least == 0 and k == 0:
            text = f"{who} {has} no candidate pointing at {them} (weight 0), so {they_form} the top layer, {symbol}."
        elif least == 0:
            text = (
                f"With the layers above peeled off, {who} {has} nothing left pointing at {them} (weight 0), "
                f"so {they_form} layer {symbol}."
            )
        else:
            limit = f"{'under ' * (least < math.ceil(least))}{math.ceil(least)}"
            such = f", such as {arrows([names[node] for node in loop])}" if 0 < len(loop) <= 5 else ""
            text = (
                f"No weight is 0, so the remaining candidates hold a loop{such}. To get past it, the lightest "
                f"(weight {limit}) {'forms' if len(members) == 1 else 'form'} layer {symbol}: {who}."
            )
        stage = Stage(symbol, f"Peel layer {symbol}", text, self.band[k], peels=True, weights=self._remaining(weight))
        return replace(stage, loop=[self.place[node] for node in loop])

    def _loop_above(self, node: int, k: int) -> list[int]:
        """The loop met by walking up the strongest drawn candidates among the nodes left for layer k, if any."""
        walk = [node]
        while walk[-1] not in walk[:-1]:
            sources = [source for source in self.candidates_into[walk[-1]] if self.peeling.layer[source] >= k]
            if not sources:
                return []
            walk.append(next((seen for seen in reversed(walk) if seen in sources), sources[0]))
        return walk[walk.index(walk[-1]) :][::-1]

    def _backward(self, k: int) -> Stage:
        symbol, pruned = layer_name(k), self._into(k)[Fate.BACKWARD]
        rule = "An edge must come from an earlier layer, so peeling cannot keep a loop."
        return Stage(
            symbol,
            f"Backward links into {symbol}",
            f"{rule} Of the candidates into {symbol}, {_are(pruned, 'from the same layer or a later one')}, "
            "and pruned as backward.",
            self.band[k],
            decisions=[self._decision(pair) for pair in self.backward[k]],
            queue_title="Backward links",
            rule=rule,
        )

    def _queue(self, k: int) -> Stage:
        symbol, met = layer_name(k), self._into(k)
        places, length = self.peeling.queue_places(*np.array(self.queues[k]).T)
        decisions = [self._decision(pair, (int(at), length)) for pair, at in zip(self.queues[k], places, strict=True)]
        # The example is of a kind of pruning not yet seen, if there is one, and then the simplest to follow.
        examples = [
            (max(chain(*d.paths)) >= len(self.nodes), d.fate in self.illustrated, sum(map(len, d.paths)), index)
            for index, d in enumerate(decisions)
            if d.paths
        ]
        example = min(examples)[-1] if examples else None
        if met[Fate.KEPT] < length:
            text = f"Of {length:,} candidates, taken strongest first, {_are(met[Fate.KEPT], 'kept')} and "
            text += f"{length - met[Fate.KEPT]:,} pruned."
            if example is None:
                text += " A path or a shared ancestor explains each pruned one."
            else:
                self.illustrated.add(decisions[example].fate)
                text += f" {decisions[example].text}"
        elif length == 1:
            text = "The one candidate from an earlier layer is kept: no path and no shared ancestor explains it."
        else:
            subject = "Both" if length == 2 else f"All {length:,}"
            text = f"{subject} candidates from earlier layers are kept: no path and no shared ancestor explains them."
        rule = (
            f"{count(length, 'candidate')} into {symbol} {'comes' if length == 1 else 'come'} from earlier layers. "
            "Taken strongest first, a candidate stays unless the edges kept so far already join its ends, "
            "by a path or through a shared ancestor."
        )
        title = f"Candidates into {symbol}"
        return Stage(symbol, title, text, self.band[k], decisions=decisions, example=example, rule=rule)

    def _revision(self, method: RevisingMethod) -> Stage:
        names, drawn = self.result.data.names, self.result.fate[np.ix_(self.nodes, self.nodes)]
        decisions = []
        graded = method.ranks_itself  # it judges each edge afresh, so confirming one is a decision too
        for fate in (Fate.KEPT, Fate.REMOVED, Fate.ADDED) if graded else (Fate.REMOVED, Fate.ADDED):
            pairs = [(a, b) for a, b in self.nodes[np.argwhere(drawn == fate)].tolist()]
            for pair in sorted(pairs, key=lambda pair: -method.revised_evidence(*pair)[0]):
                reason = self.result.explain(names[pair[0]], names[pair[1]])
                decisions.append(self._placed(reason, pair, method.revised_evidence(*pair)[1]))
        removed, added = self.result.counts[Fate.REMOVED], self.result.counts[Fate.ADDED]
        name, short, rule = method.revision
        outcome = "Nothing changes."
        if graded:
            outcome = f"Of the peeled edges, {_are(self.result.counts[Fate.KEPT], 'confirmed')} and {removed:,} removed"
            outcome += f"; {_are(added, 'added')}." + (" Click one for its probability." if decisions else "")
        elif removed or added:
            outcome = f"{count(added, 'edge')} {'is' if added == 1 else 'are'} added and {_are(removed, 'removed')}"
            outcome += "; click one for its reason." if decisions else "."
        stage = Stage(short.capitalize(), name.capitalize(), f"{rule} {outcome}", weights=[], decisions=decisions)
        return replace(stage, queue_title="Probabilities" if graded else "Changes", rule=rule, optional=True)

    def _round(self, later: Round) -> Iterator[Stage]:
        """A further round, drawn on the first one's layers. What it prunes keeps the first round's fate."""
        peeling, chapter, names = later.peeling, f"Round {later.number}", self.result.data.names
        passed, kept = peeling.threshold.significant, len(peeling.sources)
        found = f"Of {count(peeling.threshold.tested, 'other pair')}, {passed:,} passed the test"
        found = found if passed else "No other pair passes the test, so this round adds nothing"
        rule = "The edges so far are taken out, and the rest is tested again."
        rule = Repeated.revision.rule if later.number == 2 else rule
        if not passed:
            yield Stage(chapter, f"{chapter}: test the residuals", f"{rule} {found}.", weights=[], optional=True)
            return
        drawn = self.nodes[np.argwhere(peeling.fate[np.ix_(self.nodes, self.nodes)] > Fate.NOT_SIGNIFICANT)]
        decisions = [
            self._placed(self.fit.explain(a, b), (a, b), p_detail(peeling.evidence[a, b]))
            for a, b in zip(peeling.sources.tolist(), peeling.targets.tolist(), strict=True)
            if a in self.place and b in self.place
        ]
        strongest = strongest_first(drawn.T, peeling.strength)
        such = f": {listing([arrows([names[a], names[b]]) for a, b in strongest], 3)}" if len(drawn) == passed else ""
        yield Stage(chapter, f"{chapter}: test the residuals", f"{rule} {found}{such}.", weights=[])
        text = f"Peeled into {count(len(peeling.layers), 'layer')} of their own, these links give "
        text += count(kept, "more edge") + (f" (pruned: {_prunings(peeling.counts)})." if kept < passed else ".")
        text += f" {decisions[0].text}" if decisions else ""
        yield Stage(
            chapter,
            f"{chapter}: peel the residuals",
            text,
            weights=[],
            decisions=decisions,
            example=0 if decisions else None,
            queue_title="Added in this round",
            rule="The links among the residuals are peeled by the same rules, and those kept join the network.",
            optional=True,
        )

    def _ending(self) -> Stage:
        counts, revision = self.peeling.counts, self.result.method.revision
        edges = set(zip(self.result.sources.tolist(), self.result.targets.tolist(), strict=True))
        if not edges:
            return Stage("Result", "Result: 0 edges", worded(self.result.why_no_edges()), weights=[])
        text = f"Peeling kept {counts[Fate.KEPT]:,} of {count(self.peeling.threshold.significant, 'significant link')}"
        text += f", and pruned {_prunings(counts)}" if any(counts[fate] for fate in _PRUNINGS) else ""
        text += f"; the {revision.short} makes that {count(len(edges), 'edge')}." if revision else "."
        if wrong_share := errors_expected(self.result):
            text = f"{text[:-1]}, and {wrong_share}."
        if self.known:
            true, judged = self.known.edges, self.known.judged
            wrong = [(a, b) for a, b in edges - true if judged[a] and judged[b]]
            turned = sum((b, a) in true for a, b in wrong)
            text += f" By the known network, {_are(len(edges & true), 'right')}, {len(wrong):,} wrong"
            text += (f" ({turned:,} reversed)" if turned else "") + f" and {len(true - edges):,} missed."
        if counts[Fate.BACKWARD] and not revision:
            remedy = "The conditional check" if self.fit.tests.tester.linear else "More rounds of peeling"
            text += f" {remedy} can bring back loops."
        return Stage("Result", f"Result: {count(len(edges), 'edge')}", text, weights=[])

    def _significant_among(self, chosen: np.ndarray) -> int:
        if chosen.all():
            return self.peeling.threshold.significant
        return int(np.count_nonzero(self.peeling.fate[np.ix_(chosen, chosen)] > Fate.NOT_SIGNIFICANT))

    def _known_that_passed(self, known: Known) -> int:
        return sum(int(self.peeling.fate[pair]) > Fate.NOT_SIGNIFICANT for pair in known.edges)

    def _into(self, k: int) -> list[int]:
        """How many links into layer k met each fate."""
        return np.bincount(self.peeling.fate[:, self.peeling.layers[k]].ravel(), minlength=len(Fate)).tolist()

    def _remaining(self, weight: np.ndarray) -> list[tuple[int, float]]:
        drawn = weight[self.nodes]
        order = np.argsort(drawn, kind="stable")[: np.isfinite(drawn).sum()]
        return list(zip(order.tolist(), drawn[order].tolist(), strict=True))

    def _decision(self, pair: Pair, place: tuple[int, int] | None = None) -> Decision:
        tests = self.fit.tests
        reason = explain_peeling(tests, self.peeling, *pair, place)
        # A queue must show what it is sorted by.
        by_statistic = not tests.tester.ranks_by_evidence and self.peeling.fate[pair] > Fate.NOT_SIGNIFICANT
        detail = f"F {tests.strength[pair]:.1f}" if by_statistic else p_detail(tests.evidence[pair])
        return self._placed(reason, pair, detail)

    def _placed(self, reason: Explanation, pair: Pair, detail: str) -> Decision:
        """A reason in terms of the drawn nodes."""
        source, target = self.place[pair[0]], self.place[pair[1]]
        paths = [[self._position(name) for name in path] for path in reason.paths]
        if reason.fate == Fate.BIDIRECTIONAL.key:
            paths = [[target, source]]
        given = [self.place[node] for node in map(self.result.index, reason.given) if node in self.place]
        return Decision(source, target, reason.fate, reason.text, paths, detail, given=given)

    def _position(self, name: str) -> int:
        place = self.place.get(self.result.index(name))
        return self.offstage.setdefault(name, len(self.nodes) + len(self.offstage)) if place is None else place

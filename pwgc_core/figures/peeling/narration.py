"""The stages of a peeling, each with the sentence that says what happened and why."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from pwgc_core.figures.layout.selection import strongest_first
from pwgc_core.figures.peeling.consequences import consequences
from pwgc_core.figures.peeling.pseudocode import Line
from pwgc_core.figures.peeling.story import Decision, Stage
from pwgc_core.figures.peeling.tally import Tally
from pwgc_core.inference.methods.pwgc import PeelingMethod
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair, as_ends, as_pairs
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling, p_detail
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import Comparison
from pwgc_core.text import arrows, count, layer_name, listing, p_text

_QUEUED = (Fate.KEPT, Fate.INDIRECT, Fate.CONFOUNDED)


def are(number: int, what: str) -> str:
    return f"{number:,} {'is' if number == 1 else 'are'} {what}"


class Narrator:
    """Its sentences and counts describe the whole network; its decisions cover only the given `nodes` and `pairs`.

    Args:
        pairs: The pairs to decide; they need not be significant.
        known: What a known network says, of drawn pairs and others.
    """

    def __init__(
        self, result: Result, fit: PeelingMethod, nodes: np.ndarray, pairs: set[Pair], known: Comparison | None
    ) -> None:
        self.result, self.fit, self.nodes, self.known = result, fit, nodes, known
        self.peeling = peeling = fit.peeling
        self.place = {node: index for index, node in enumerate(nodes.tolist())}
        self.band = {k: index for index, k in enumerate(np.unique(peeling.layer[nodes]).tolist())}
        self.tally = Tally(peeling, known)
        self.consequences = consequences(result, peeling, known) if known else {}
        self.reasons: dict[Pair, Explanation] = {}
        self.offstage: dict[str, int] = {}
        self.illustrated: set[str] = set()
        # Each group holds the mistakes that are not drawn too, so that they have their turn among the rest.
        pairs = pairs | self.consequences.keys()
        pairs |= {pair for pair in (known.true_edges if known else ()) if peeling.fate[pair] != Fate.KEPT}
        ends = np.array(as_ends(sorted(pairs)))
        fates = peeling.fate[*ends]
        self.failed = strongest_first(ends[:, fates <= Fate.NOT_SIGNIFICANT], peeling.evidence)
        self.chosen, self.two_way, backward, queued = (
            strongest_first(ends[:, np.isin(fates, group)], peeling.strength)
            for group in ((Fate.REQUIRED, Fate.FORBIDDEN), Fate.BIDIRECTIONAL, Fate.BACKWARD, _QUEUED)
        )
        self.backward, self.queues = self._by_layer(backward), self._by_layer(queued)
        self.candidates_into: dict[int, list[int]] = defaultdict(list)
        for source, target in self.drawn([*backward, *queued, *as_pairs(peeling.held)]):
            self.candidates_into[target].append(source)

    def _by_layer(self, pairs: list[Pair]) -> dict[int, list[Pair]]:
        into = defaultdict(list)
        for pair in pairs:
            into[int(self.peeling.layer[pair[1]])].append(pair)
        return into

    def drawn(self, pairs: list[Pair]) -> list[Pair]:
        return [pair for pair in pairs if pair[0] in self.place and pair[1] in self.place]

    def with_undrawn(self, stage: Stage, pairs: list[Pair]) -> Stage:
        """A `stage` that ends by deciding these `pairs`, of which those that are not drawn are mistakes."""
        names, turn, undrawn = self.result.data.names, len(stage.decisions), {}
        for source, target in reversed(pairs):
            if source in self.place and target in self.place:
                turn -= 1
            else:
                undrawn[turn] = names[source], names[target]
        return replace(stage, undrawn=undrawn | stage.undrawn)

    def nothing_to_peel(self) -> Stage:
        """The only stage if no pair passed the test, and there is no edge."""
        pairs = [*self.failed, *self.chosen]
        text = "No pair passed the test, so there is nothing to peel."
        if self.result.graded:
            text += " The model finds none probable enough to be an edge; the Network page has its best leads."
        text += " The list starts with the nearest misses; click one to see how near." if self.drawn(pairs) else ""
        stage = Stage("Result", "No edges", text, queue_title="Nearest misses", counts=self.tally.after(*Fate))
        return self._deciding(stage, Line.TEST, pairs)

    def stages(self) -> list[Stage]:
        stages = [self._opening(), *self._choices(), *self._failed(), self._two_way()]
        everything_peeled = np.full(len(self.peeling.layer), np.inf)
        weights = islice(chain(self.peeling.weights(), [everything_peeled]), max(self.band) + 2)
        weight = {k: values for k, values in enumerate(weights) if k in self.band or k - 1 in self.band}
        for k in range(len(self.peeling.layers)):
            if k in self.band:
                stages.append(self._peel(k, weight[k]))
            for pairs, tell in ((self.backward[k], self._backward), (self.queues[k], self._queue)):
                if self.drawn(pairs):
                    stages.append(replace(tell(k), weights=self._remaining(weight[k + 1])))
                else:
                    stages[-1] = self.with_undrawn(stages[-1], pairs)
        return stages

    def _deciding(self, stage: Stage, line: Line, pairs: list[Pair]) -> Stage:
        decisions = [self._decision(pair) for pair in self.drawn(pairs)]
        return self.with_undrawn(replace(stage, line=line, decisions=decisions), pairs)

    def _opening(self) -> Stage:
        threshold, counts = self.peeling.threshold, self.tally.after()
        text = (
            f"An arrow A → B means that the past of A helps to predict B; {threshold.significant:,} of "
            f"{count(threshold.tested, 'pair')} passed that test (p ≤ {p_text(threshold.evidence)}). "
            "A go-between or a shared cause can fake such a link"
        )
        if threshold.significant == 0:
            text = "No pair passed the test on its own."
        elif false := counts.get("wrong"):
            text += f": here, {are(false, 'not in the known network')} (✕), and peeling is not told which."
        else:
            text += ", so peeling now sorts them out."
        return Stage("Links", "All significant links", text, counts=counts, line=Line.TEST)

    def _choices(self) -> list[Stage]:
        forbid, require = self.result.knowledge.forbid, self.result.knowledge.require
        sentences = [
            f"{words}: {listing([arrows(pair) for pair in pairs], 3)}."
            for words, pairs in (("In the graph from the start", require), ("Never a candidate", forbid))
            if pairs
        ]
        stage = Stage("Links", "Your choices", " ".join(sentences), queue_title="Your choices")
        return [self._deciding(stage, Line.START if require else Line.TEST, self.chosen)] if sentences else []

    def _failed(self) -> list[Stage]:
        before, counts = self.tally.after(), self.tally.after(Fate.NOT_TESTED, Fate.NOT_SIGNIFICANT)
        text = "Peeling never sees a pair that did not pass the test."
        if self.known and (lost := counts["missed"] - before["missed"]):
            text += f" That costs it {lost:,} of the known network's {count(len(self.known.true_edges), 'edge')} (?)."
        stage = Stage("Links", "Pairs that did not pass", text, queue_title="Did not pass", counts=counts)
        return [self._deciding(stage, Line.TEST, self.failed)] if self.failed else []

    def _two_way(self) -> Stage:
        counts = self.tally.after(Fate.BIDIRECTIONAL)
        pruned, left = counts.get("bidirectional", 0), f"which leaves {count(counts['undecided'], 'candidate')} (W)"
        if self.result.settings.bidirectional == "drop":
            rule = "In theory, a link that runs both ways comes from a shared cause, so both directions go"
        else:
            rule = "A link that runs both ways often comes from a shared cause or a loop, so its weaker direction goes"
        text = f"{rule}: {are(pruned, 'pruned as bidirectional')}, {left}."
        text = text if pruned else f"No link runs both ways, so nothing is pruned here, {left}."
        stage = Stage("Two-way", "Prune two-way links", text, queue_title="Two-way links", rule=f"{rule}.")
        stage = replace(stage, weights=self._remaining(next(self.peeling.weights())), counts=counts)
        return self._deciding(stage, Line.TWO_WAY, self.two_way)

    def _peel(self, k: int, weight: np.ndarray) -> Stage:
        names, symbol, least = self.result.data.names, layer_name(k), float(weight[self.peeling.layers[k]].min())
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
            if np.any(weight[self.peeling.layer > k] <= weight[members].max()):
                text += " The target of a required edge waits for its source."
        stage = Stage(symbol, f"Peel layer {symbol}", text, self.band[k], peels=True, weights=self._remaining(weight))
        return replace(
            stage, loop=[self.place[node] for node in loop], counts=self.tally.before_layer(k), line=Line.PEEL
        )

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
        symbol, pruned = layer_name(k), self.tally.links[k, Fate.BACKWARD]
        rule = "An edge must come from an earlier layer, so peeling cannot keep a loop."
        text = f"{rule} Of the candidates into {symbol}, {are(pruned, 'from the same layer or a later one')}, "
        stage = Stage(symbol, f"Backward links into {symbol}", f"{text}and pruned as backward.", self.band[k])
        stage = replace(stage, queue_title="Backward links", rule=rule, counts=self.tally.after(Fate.BACKWARD, into=k))
        return self._deciding(stage, Line.BACKWARD, self.backward[k])

    def _queue(self, k: int) -> Stage:
        symbol, met, queue = layer_name(k), self.tally.links[k], self.drawn(self.queues[k])
        places, length = self.peeling.queue_places(*as_ends(queue))
        decisions = [self._decision(pair, (int(at), length)) for pair, at in zip(queue, places, strict=True)]
        # The example is of a kind of pruning not yet seen, if there is one, and then the simplest to follow.
        examples = [
            (max(chain(*d.paths)) >= len(self.nodes), d.fate in self.illustrated, sum(map(len, d.paths)), index)
            for index, d in enumerate(decisions)
            if d.paths
        ]
        example = min(examples)[-1] if examples else None
        if met[Fate.KEPT] < length:
            text = f"Of {length:,} candidates, taken strongest first, {are(met[Fate.KEPT], 'kept')} and "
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
        stage = Stage(symbol, f"Candidates into {symbol}", text, self.band[k], decisions=decisions, example=example)
        stage = replace(stage, rule=rule, counts=self.tally.after(Fate.BACKWARD, *_QUEUED, into=k), line=Line.QUEUE)
        return self.with_undrawn(stage, self.queues[k])

    def _remaining(self, weight: np.ndarray) -> list[tuple[int, float]]:
        drawn = weight[self.nodes]
        order = np.argsort(drawn, kind="stable")[: np.isfinite(drawn).sum()]
        return list(zip(order.tolist(), drawn[order].tolist(), strict=True))

    def reason(self, pair: Pair, place: tuple[int, int] | None = None) -> Explanation:
        """Why the peeling gave a pair its fate."""
        if pair not in self.reasons:
            self.reasons[pair] = explain_peeling(self.fit.tests, self.peeling, *pair, place)
        return self.reasons[pair]

    def _decision(self, pair: Pair, place: tuple[int, int] | None = None) -> Decision:
        tests, reason = self.fit.tests, self.reason(pair, place)
        # A queue must show what it is sorted by.
        by_statistic = not tests.tester.ranks_by_evidence and tests.evidence[pair] >= self.peeling.threshold.evidence
        detail = f"F {tests.strength[pair]:.1f}" if by_statistic else p_detail(float(tests.evidence[pair]))
        decision = self.placed(reason, pair, detail, Line[reason.fate.upper()] if place else None)
        if pair in self.consequences:
            followed, others = self.consequences[pair]
            cost = [(self.place[a], self.place[b]) for a, b in self.drawn(others)]
            return replace(decision, followed=followed, cost=cost)
        return decision

    def placed(self, reason: Explanation, pair: Pair, detail: str, line: int | None = None) -> Decision:
        """A reason in terms of the drawn nodes."""
        source, target = self.place[pair[0]], self.place[pair[1]]
        paths = [[self._position(name) for name in path] for path in reason.paths]
        if reason.fate == "bidirectional":
            paths = [[target, source]]
        given = [self.place[node] for node in map(self.result.index, reason.given) if node in self.place]
        return Decision(source, target, reason.fate, reason.brief, paths, detail, line, given)

    def _position(self, name: str) -> int:
        place = self.place.get(self.result.index(name))
        return self.offstage.setdefault(name, len(self.nodes) + len(self.offstage)) if place is None else place

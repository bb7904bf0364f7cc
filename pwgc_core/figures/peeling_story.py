"""Tell a result's peeling as a story: every stage, with the sentence that explains it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.evaluation.metrics import edge_set
from pwgc_core.figures.selection import MOST_NODES, linked_nodes, neighbourhood, strongest_part
from pwgc_core.figures.story import Decision, Stage, Story
from pwgc_core.inference.explanation import Explanation, explain_peeling
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.peeling import Peeling
from pwgc_core.inference.result import Result
from pwgc_core.text import count, layer_name, listing, p_text

Pair = tuple[int, int]

# Up to this many variables, those without any link are drawn too.
_ALL_NODES = 24
_MOST_PRUNED = 500
_MOST_PRUNED_IN_PART = 90
_PRUNINGS = (Fate.BIDIRECTIONAL, Fate.BACKWARD, Fate.INDIRECT, Fate.CONFOUNDED)


def peeling_story(
    result: Result, *, known: pd.DataFrame | None = None, focus: str | None = None, pair: tuple[str, str] | None = None
) -> Story:
    """The peeling of `result`, compared with a `known` network if given.

    A large network is cut down to its strongest part, or to the neighbourhood of the variable `focus`.
    The link `pair` is drawn however weak it is.
    """
    if result.peeling is None:
        raise InputError("adaLASSO fits one regression for each target and has no peeling. Use PWGC to watch one.")
    wanted = (result.index(pair[0]), result.index(pair[1])) if pair else None
    nodes, part, hidden = _choose_nodes(result, result.peeling, focus, wanted)
    links, left_out = _choose_links(result, result.peeling, nodes, part, wanted)
    if left_out:
        hidden += f" The weakest {count(left_out, 'pruned link')} {'among them ' * part}are not drawn."
    teller = _Teller(result, result.peeling, nodes, links)
    story = Story(
        names=[result.data.names[node] for node in nodes],
        layer=[teller.band[k] for k in result.peeling.layer[nodes].tolist()],
        bands=[layer_name(k) for k in teller.band],
        links=[(teller.place[source], teller.place[target]) for source, target in links],
        stages=list(teller.stages()),
        hidden=hidden.strip(),
        partial=part or left_out > 0,
    )
    return story if known is None else _with_truth(story, known)


def _choose_nodes(
    result: Result, peeling: Peeling, focus: str | None, wanted: Pair | None
) -> tuple[np.ndarray, bool, str]:
    """The nodes to draw, whether linked ones are left out, and a sentence on what is hidden."""
    n, linked = len(result.data.names), linked_nodes(result)
    if focus is None and len(linked) <= MOST_NODES:
        nodes = linked if n > _ALL_NODES and len(linked) else np.arange(min(n, _ALL_NODES))
        alone = f"Not drawn: {count(n - len(nodes), 'variable')} with no significant link, all in P₀."
        return nodes, False, alone if len(nodes) < n else ""
    chosen = set(
        strongest_part(result) or linked[:_ALL_NODES] if focus is None else neighbourhood(result, result.index(focus))
    )
    if wanted:
        chosen.update(wanted)
        if peeling.fate[wanted] in (Fate.INDIRECT, Fate.CONFOUNDED):
            chosen.update(*peeling.paths(*wanted))
    what = "the strongest part" if focus is None else f"the neighbourhood of {focus}"
    layers = f"{len(np.unique(peeling.layer[list(chosen)])):,} of {count(len(peeling.layers), 'layer')}"
    hidden = f"Drawn: {what}, {len(chosen):,} of {n:,} variables in {layers}. The sentences count the whole network."
    return np.array(sorted(chosen)), len(chosen) < n, hidden if len(chosen) < n else ""


def _choose_links(
    result: Result, peeling: Peeling, nodes: np.ndarray, part: bool, wanted: Pair | None
) -> tuple[list[Pair], int]:
    """The significant links to draw, strongest first, and the number of weak pruned ones left out."""
    rows, columns = np.nonzero(peeling.fate[np.ix_(nodes, nodes)] > Fate.NOT_SIGNIFICANT)
    order = np.argsort(-peeling.strength[nodes[rows], nodes[columns]], kind="stable")
    sources, targets = nodes[rows[order]], nodes[columns[order]]
    optional = result.fate[sources, targets] < Fate.KEPT
    if wanted:
        optional &= (sources != wanted[0]) | (targets != wanted[1])
    drawn = ~optional | (np.cumsum(optional) <= (_MOST_PRUNED_IN_PART if part else _MOST_PRUNED))
    return list(zip(sources[drawn].tolist(), targets[drawn].tolist(), strict=True)), int((~drawn).sum())


def _with_truth(story: Story, known: pd.DataFrame) -> Story:
    place = {name: index for index, name in enumerate(story.names)}
    return replace(story, truth=sorted((place[a], place[b]) for a, b in edge_set(known) if a in place and b in place))


class _Teller:
    """Writes the stages. Its sentences describe the whole network; its decisions cover the drawn links."""

    def __init__(self, result: Result, peeling: Peeling, nodes: np.ndarray, links: list[Pair]) -> None:
        self.result, self.peeling, self.nodes = result, peeling, nodes
        self.place = {node: index for index, node in enumerate(nodes.tolist())}
        self.band = {k: index for index, k in enumerate(np.unique(peeling.layer[nodes]).tolist())}
        self.two_way: list[Pair] = []
        self.backward: dict[int, list[Pair]] = {k: [] for k in self.band}
        self.queues: dict[int, list[Pair]] = {k: [] for k in self.band}
        for link in links:
            if peeling.fate[link] == Fate.BIDIRECTIONAL:
                self.two_way.append(link)
            else:
                by_layer = self.backward if peeling.fate[link] == Fate.BACKWARD else self.queues
                by_layer[peeling.layer[link[1]]].append(link)

    def stages(self) -> Iterator[Stage]:
        yield self._opening()
        for k, weight in enumerate(self.peeling.weights()):
            if k == 0:
                yield replace(self._two_way(), weights=self._remaining(weight))
            if k in self.band:
                yield self._peel(k, weight)
                if self.backward[k]:
                    yield self._backward(k)
                if self.queues[k]:
                    yield self._queue(k)
            if k == max(self.band):
                break
        if self.result.settings.method == "refined":
            yield self._check()
        yield self._ending()

    def _opening(self) -> Stage:
        threshold = self.peeling.threshold
        text = (
            f"Of {count(threshold.tested, 'ordered pair')}, {threshold.significant:,} passed the test "
            f"(p ≤ {p_text(threshold.evidence)}): the past of the first variable helps to predict the second. "
            "Such a link need not be direct, so peeling now sorts them out."
        )
        return Stage("Links", "All significant links", text if threshold.significant else "No pair passed the test.")

    def _two_way(self) -> Stage:
        pruned = self.peeling.counts[Fate.BIDIRECTIONAL]
        left = f"{count(self.peeling.threshold.significant - pruned, 'candidate')} (W)"
        if pruned == 0:
            text = f"No pair is significant both ways, so nothing is pruned, which leaves {left}."
        elif self.result.settings.bidirectional == "drop":
            text = f"A two-way link points to a shared cause, so both directions of {count(pruned // 2, 'pair')} are pruned, which leaves {left}."
        else:
            text = f"A two-way link often comes from a shared cause, so only its stronger direction goes on: that prunes {count(pruned, 'link')} and leaves {left}."
        decisions = [self._decision(link) for link in self.two_way]
        return Stage("Two-way", "Prune two-way links", text, decisions=decisions, queue_title="Two-way links")

    def _peel(self, k: int, weight: np.ndarray) -> Stage:
        members = sorted(self.peeling.layers[k].tolist(), key=lambda node: node not in self.place)
        who, symbol = listing([self.result.data.names[node] for node in members], 4), layer_name(k)
        have, they_are = ("has", "it is") if len(members) == 1 else ("have", "they are")
        if weight.min() == 0:
            origin = "any other variable" if k == 0 else "a variable that is still unpeeled"
            text = (
                f"{who} {have} no candidate coming in from {origin} (weight 0), so {they_are} peeled as layer {symbol}."
            )
        else:
            text = (
                f"Every remaining variable has a candidate coming in, so there is a loop; {who} {have} the least "
                f"weight (about {np.ceil(weight.min()):.0f}), so {they_are} peeled anyway, as layer {symbol}."
            )
        return Stage(symbol, f"Peel layer {symbol}", text, self.band[k], peels=True, weights=self._remaining(weight))

    def _backward(self, k: int) -> Stage:
        symbol = layer_name(k)
        text = (
            f"An edge must come from an earlier layer, which rules out {count(self._into(k)[Fate.BACKWARD], 'candidate')} "
            f"into {symbol} from the same layer or a later one: peeling cannot keep a loop."
        )
        decisions = [self._decision(link) for link in self.backward[k]]
        return Stage(
            symbol,
            f"Backward links into {symbol}",
            text,
            self.band[k],
            decisions=decisions,
            queue_title="Backward links",
        )

    def _queue(self, k: int) -> Stage:
        symbol, met = layer_name(k), self._into(k)
        places, length = self.peeling.queue_places(*np.array(self.queues[k]).T)
        decisions = [
            self._decision(link, (int(place), length)) for link, place in zip(self.queues[k], places, strict=True)
        ]
        pruned = [f"{met[fate]:,} {fate.key}" for fate in (Fate.INDIRECT, Fate.CONFOUNDED) if met[fate]]
        example = next((index for index, decision in enumerate(decisions) if decision.paths), None)
        if not pruned:
            subject = "The one candidate is" if length == 1 else f"All {length:,} candidates are"
            text = f"{subject} kept: no path and no shared ancestor explains {'it' if length == 1 else 'any of them'}."
        else:
            text = f"Of {length:,} candidates, strongest first, {listing([f'{met[Fate.KEPT]:,} kept', *pruned])}."
            text = text.replace(" kept", " is kept" if met[Fate.KEPT] == 1 else " are kept", 1)
            text += "" if example is None else f" {decisions[example].text}"
        return Stage(symbol, f"Candidates into {symbol}", text, self.band[k], decisions=decisions, example=example)

    def _check(self) -> Stage:
        names, drawn = self.result.data.names, self.result.fate[np.ix_(self.nodes, self.nodes)]
        changed = [
            pair for fate in (Fate.REMOVED, Fate.ADDED) for pair in self.nodes[np.argwhere(drawn == fate)].tolist()
        ]
        decisions = [self._placed(self.result.explain(names[a], names[b]), (a, b)) for a, b in changed]
        removed, added = self.result.counts[Fate.REMOVED], self.result.counts[Fate.ADDED]
        text = (
            f"Each link is tested again given the target's other regulators: that removes {count(removed, 'edge')} "
            f"and adds {added:,}. Unlike peeling, this can keep feedback and feed-forward loops."
            if removed or added
            else "Each link is tested again given the target's other regulators, and nothing changes."
        )
        decisions = [replace(decision, detail="") for decision in decisions]
        return Stage("Check", "Conditional check", text, weights=[], decisions=decisions, queue_title="Changes")

    def _ending(self) -> Stage:
        counts, edges = self.peeling.counts, len(self.result.model.sources)
        pruned = [f"{counts[fate]:,} {fate.key}" for fate in _PRUNINGS if counts[fate]]
        text = f"Peeling kept {counts[Fate.KEPT]:,} of {count(self.peeling.threshold.significant, 'significant link')}"
        text += f" and pruned {listing(pruned)}" if pruned else ""
        text += f"; the check makes that {count(edges, 'edge')}." if self.result.settings.method == "refined" else "."
        text += " Click a link to go to the step that decided it."
        return Stage("Result", f"Result: {count(edges, 'edge')}", text if edges else self.result.notes[-1], weights=[])

    def _into(self, k: int) -> np.ndarray:
        """How many links into layer k met each fate."""
        return np.bincount(self.peeling.fate[:, self.peeling.layers[k]].ravel(), minlength=len(Fate))

    def _remaining(self, weight: np.ndarray) -> list[tuple[int, float]]:
        drawn = weight[self.nodes]
        return [
            (node, float(drawn[node])) for node in np.argsort(drawn, kind="stable").tolist() if drawn[node] < np.inf
        ]

    def _decision(self, link: Pair, place: tuple[int, int] | None = None) -> Decision:
        return self._placed(explain_peeling(self.result.tests, self.peeling, *link, place), link)

    def _placed(self, reason: Explanation, link: Pair) -> Decision:
        """A reason in terms of the drawn nodes; -1 stands for a node that is not drawn."""
        paths = [[self.place.get(self.result.index(name), -1) for name in path] for path in reason.paths]
        p = p_text(max(float(self.peeling.evidence[link]), 0))
        return Decision(self.place[link[0]], self.place[link[1]], reason.fate, reason.text, paths, f"p {p}")

"""A result beside a known network."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair, as_ends, as_pairs
from pwgc_core.inference.result import Result
from pwgc_core.notes import Note, coded
from pwgc_core.runtime.cache import cached_property
from pwgc_core.scoring.curves import Curves, ranking_curves
from pwgc_core.scoring.known import require_joining_edge, respelled
from pwgc_core.scoring.losses import Stage, funnel
from pwgc_core.scoring.metrics import Confusion, edge_set
from pwgc_core.text import count

VERDICTS = ("right", "reversed", "wrong", "missed")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """How a result agrees with a known network. `edges`, `counts`, `losses`, `notes` and the scores are public.

    The tables are built on first use, since the peeling's player compares at every alpha and needs none.

    Attributes:
        known: As given, in the data's spelling; `spelling_notes` say what that took.
        judged: For each variable, whether its pairs count.
        true_edges, found_edges: Those that count, by position.
    """

    result: Result
    known: pd.DataFrame
    spelling_notes: str
    judged: np.ndarray
    true_edges: set[Pair]
    found_edges: set[Pair]

    @cached_property
    def edges(self) -> pd.DataFrame:
        """source, target, verdict and fate of each judged edge, then of each missed one.

        A ``"reversed"`` edge is a wrong one whose reverse is known; MCC and FDP count it as wrong.
        """
        result, names = self.result, self.result.data.names
        in_order = zip(*(positions(result, result.edges[end]).tolist() for end in ("source", "target")), strict=True)
        rows = [(names[a], names[b], self._verdict(a, b)) for a, b in in_order if (a, b) in self.found_edges]
        rows += sorted((names[a], names[b], "missed") for a, b in self.true_edges - self.found_edges)
        edges = pd.DataFrame(rows, columns=["source", "target", "verdict"])
        return edges.assign(fate=fate_keys(result, edges))

    def _verdict(self, source: int, target: int) -> str:
        if (source, target) in self.true_edges:
            return "right" if (source, target) in self.found_edges else "missed"
        return "reversed" if (target, source) in self.true_edges else "wrong"

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many edges are right, reversed, wrong and missed."""
        return dict.fromkeys(VERDICTS, 0) | Counter(self._verdict(*pair) for pair in self.true_edges | self.found_edges)

    @property
    def true(self) -> int:
        """How many known edges were judged."""
        return len(self.true_edges)

    @cached_property
    def confusion(self) -> Confusion:
        n, (sources, targets) = int(self.judged.sum()), self.result.knowledge.required
        pairs = n * (n - 1) - int(np.count_nonzero(self.judged[sources] & self.judged[targets]))
        return Confusion.of(self.found_edges, self.true_edges, pairs)

    @cached_property
    def funnel(self) -> list[Stage]:
        """Where the true edges went, stage by stage."""
        return funnel(self.result, self.true_edges)

    @property
    def losses(self) -> pd.DataFrame:
        """One row for each missed edge: source, target, and the stage that lost it, as ordered categories.

        They are "untested" and "forbidden", if any was lost so; then the peeling's "significance", "two-way rule",
        "layers" and "paths", and any "revision" after it; or "selection", if the method does not build on the peeling.
        """
        rows = [(*pair, stage.key) for stage in self.funnel for pair in stage.lost]
        stages = pd.CategoricalDtype([stage.key for stage in self.funnel], ordered=True)
        return pd.DataFrame(rows, columns=["source", "target", "stage"], dtype=str).astype({"stage": stages})

    @cached_property
    def notes(self) -> list[str]:
        """What was left out of the comparison, in sentences."""
        notes: list[str] = []
        if self.spelling_notes:
            notes.append(Note("known_aliases", f"In the known network: {self.spelling_notes.strip()}"))
        names = self.result.data.names
        if shared := len({(names[a], names[b]) for a, b in self.true_edges} & set(self.result.settings.prior or ())):
            text = (
                f"{shared:,} of {count(self.true, 'known edge')} were also given as the prior, so these scores are "
                "partly circular. Judge by a network that the prior does not contain."
            )
            notes.append(Note("circular_scores", text, severity="warning"))
        right = self.result.edges.merge(self.edges.query("verdict == 'right'")[["source", "target"]])
        return [*notes, *(Note("not_judged", text) for text in self._unjudged()), *_sign_notes(right, self.known)]

    def _unjudged(self) -> Iterator[str]:
        data, known, edges = self.result.data, self.known, edge_set(self.known)
        if required := self.result.knowledge.require:
            yield f"Left out {count(len(required), 'edge')} that you required ({len(edges & set(required)):,} known)."
        if outside := len(edges - set(required)) - self.true:
            yield f"Left out {count(outside, 'known edge')} with an end that is not among the variables in use."
        if loops := int((known["source"] == known["target"]).sum()):
            yield f"Left out {count(loops, 'known self-loop')}: a variable's own past is never an edge."
        if data.groups.keys() & set(data.names):
            yield "A known network is about single genes, so edges at a group are not judged."
        named = {*known["source"], *known["target"]}.intersection(data.names)
        if others := [node for node, name in enumerate(data.names) if name not in named and name not in data.groups]:
            effect = (
                "edges at the others count as wrong" if self.judged[others[0]] else "only pairs of those are judged"
            )
            yield f"The known network names {len(named):,} of {count(len(data.names), 'variable')}; {effect}."

    @property
    def mcc(self) -> float:
        """Matthews correlation: 1 is perfect and 0 is chance."""
        return self.confusion.mcc

    @property
    def fdp(self) -> float:
        """The share of found edges that are not known."""
        return self.confusion.fdp

    @property
    def aupr(self) -> float:
        """The area under the ranking's precision-recall curve; NaN if no pair is a known edge, or all are."""
        return self.curves.aupr if self.curves else np.nan

    @property
    def auroc(self) -> float:
        """The area under the ranking's ROC curve; NaN likewise."""
        return self.curves.auroc if self.curves else np.nan

    @cached_property
    def curves(self) -> Curves | None:
        nodes, scores = np.flatnonzero(self.judged), self.result.scores
        ends = np.searchsorted(nodes, as_ends(self.true_edges))
        scores = scores if self.judged.all() else scores[np.ix_(nodes, nodes)]
        return ranking_curves(scores, *ends, pairs=self.confusion.pairs)

    def __str__(self) -> str:
        counts = ", ".join(f"{number:,} {verdict}" for verdict, number in self.counts.items())
        text = f"Against the known network: {counts}; MCC {self.mcc:.2f}, FDP {self.fdp:.2f}."
        if self.curves:
            text += f" The ranking has AUPR {self.aupr:.2g} (chance {self.curves.chance:.2g})"
            text += f" and AUROC {self.auroc:.2f} (chance 0.5)."
        return " ".join([text, *(f"Warning: {note}" for note in coded(self.notes, "circular_scores"))])

    __repr__ = __str__


def positions(result: Result, names: pd.Series) -> np.ndarray:
    """Where each of `names` is among the result's variables; -1 if it is not."""
    return pd.Index(result.data.names).get_indexer(names)


def compare(result: Result, known: pd.DataFrame, *, named_only: bool = False) -> Comparison:
    """Judge `result` by a table of `known` edges (source, target and perhaps sign), as from `read_network`.

    All ordered pairs of the analysed variables count, or with `named_only` those of the variables in `known`.
    Edges that the user required do not count, whether they are known or not.
    """
    if not isinstance(known, pd.DataFrame) or not {"source", "target"} <= set(known.columns):
        raise InputError("known must be a DataFrame with the columns source and target, as read_network returns.")
    data = result.data
    known, spelling_notes = respelled(known.astype({"source": str, "target": str}), data)
    listed = list(zip(known["source"].tolist(), known["target"].tolist(), strict=True))
    counted = {name for pair in listed for name in pair} if named_only else set(data.names)
    place = {name: node for node, name in enumerate(data.names) if name in counted and name not in data.groups}
    true = {(place[a], place[b]) for a, b in listed if a != b and a in place and b in place}
    if not true:
        require_joining_edge(known, [*data.names, *data.set_aside])
    judged = np.isin(np.arange(len(data.names)), list(place.values()))
    counts = judged[result.sources] & judged[result.targets] & ~result.required
    found = set(as_pairs((result.sources[counts], result.targets[counts])))
    return Comparison(result, known, spelling_notes, judged, true - set(as_pairs(result.knowledge.required)), found)


def _sign_notes(found: pd.DataFrame, truth: pd.DataFrame) -> list[str]:
    if "sign" not in truth or found.empty:
        return []
    signed = truth[truth["sign"].isin((1, -1))].drop_duplicates(["source", "target"])
    both = found[found["sign"] != 0].merge(signed, on=["source", "target"])
    agree = int((both["sign_x"] == both["sign_y"]).sum())
    text = f"The sign agrees for {agree:,} of {count(len(both), 'right edge')} with a known sign."
    return [Note("signs_agree", text)] if len(both) else []


def fate_keys(result: Result, pairs: pd.DataFrame) -> list[str]:
    """The fate of each source and target in `pairs`; ``"not_tested"`` if one was not analysed."""
    sources, targets = positions(result, pairs["source"]), positions(result, pairs["target"])
    fates, analysed = np.full(len(pairs), Fate.NOT_TESTED), (sources >= 0) & (targets >= 0)
    fates[analysed] = result.fate[sources[analysed], targets[analysed]]
    return np.array([fate.key for fate in Fate], dtype=object)[fates].tolist()

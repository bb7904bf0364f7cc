"""A result beside a known network, or beside an earlier result."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.notes import Note, coded
from pwgc_core.runtime.cache import cached_property
from pwgc_core.scoring.curves import Curves, ranking_curves
from pwgc_core.scoring.known import require_joining_edge, respelled
from pwgc_core.scoring.losses import Stage, funnel, losses
from pwgc_core.scoring.metrics import Confusion, edge_set
from pwgc_core.text import count

VERDICTS = ("right", "reversed", "wrong", "missed")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """How a result agrees with a known network. `edges`, `counts`, `losses`, `notes` and the scores are public.

    Attributes:
        edges: source, target, verdict and fate of each judged edge, then of each missed one. A ``"reversed"``
            edge is a wrong one whose reverse is known; MCC and FDP count it as wrong.
        notes: What was left out of the comparison, in sentences.
        nodes: The positions of the variables whose pairs were judged.
    """

    result: Result
    edges: pd.DataFrame
    confusion: Confusion
    notes: list[str]
    nodes: np.ndarray

    @property
    def counts(self) -> dict[str, int]:
        """How many edges are right, reversed, wrong and missed."""
        return {verdict: int((self.edges["verdict"] == verdict).sum()) for verdict in VERDICTS}

    @property
    def true(self) -> int:
        """How many known edges were judged."""
        return self.confusion.right + self.confusion.missed

    @property
    def losses(self) -> pd.DataFrame:
        """One row for each missed edge: source, target, and the stage that lost it, as ordered categories.

        They are "untested" and "forbidden"; then "significance", "two-way rule", "layers" and "paths" in the peeling,
        and "revision" after it; or "selection", for a method that does not build on the peeling.
        """
        return losses(self.result, self.edges[self.edges["verdict"] == "missed"])

    @cached_property
    def funnel(self) -> list[Stage]:
        """The `losses` by stage, with how many true edges are left after each."""
        return funnel(self.result, self.edges[self.edges["verdict"] == "right"], self.losses)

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
        true = self.edges[self.edges["verdict"].isin(("right", "missed"))]
        ends = (np.searchsorted(self.nodes, positions(self.result, true[end])) for end in ("source", "target"))
        scores = self.result.scores
        scores = scores if len(self.nodes) == len(scores) else scores[np.ix_(self.nodes, self.nodes)]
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
    known, alias_notes = respelled(known.astype({"source": str, "target": str}), result.data)
    require_joining_edge(known, [*result.data.names, *result.data.set_aside])
    names = pd.Index(result.data.names)
    is_group = names.isin(result.data.groups)
    is_named = names.isin(known["source"]) | names.isin(known["target"])
    nodes = np.flatnonzero((is_named | (not named_only)) & ~is_group)
    found, present = _among(result.edges, names[nodes]), _among(known, names)
    required = edge_set(found[found["fate"] == Fate.REQUIRED.key])
    found, truth = _without(found, required), _without(present, required)
    ours, true = edge_set(found), edge_set(truth)
    rows = [
        (a, b, "right" if (a, b) in true else "reversed" if (b, a) in true else "wrong")
        for a, b in zip(found["source"], found["target"], strict=True)
    ]
    edges = pd.DataFrame(
        rows + [(*pair, "missed") for pair in sorted(true - ours)], columns=["source", "target", "verdict"]
    )
    edges["fate"] = fate_keys(result, edges)

    notes: list[str] = [Note("known_aliases", f"In the known network: {alias_notes.strip()}")] if alias_notes else []
    if shared := len(true & set(result.settings.prior or ())):
        text = (
            f"{shared:,} of {count(len(true), 'known edge')} were also given as the prior, so these scores are partly "
            "circular. Judge by a network that the prior does not contain."
        )
        notes.append(Note("circular_scores", text, severity="warning"))
    unjudged = []
    if required:
        agreeing = len(required & edge_set(present))
        unjudged.append(f"Left out {count(len(required), 'edge')} that you required ({agreeing:,} known).")
    if outside := len(edge_set(known)) - len(edge_set(present)):
        unjudged.append(f"Left out {count(outside, 'known edge')} with an end that is not among the variables in use.")
    if loops := int((known["source"] == known["target"]).sum()):
        unjudged.append(f"Left out {count(loops, 'known self-loop')}: a variable's own past is never an edge.")
    if is_group.any():
        unjudged.append("A known network is about single genes, so edges at a group are not judged.")
    if not (is_named | is_group).all():
        effect = "only pairs of those are judged" if named_only else "edges at the others count as wrong"
        unjudged.append(f"The known network names {is_named.sum():,} of {count(len(names), 'variable')}; {effect}.")
    notes += [*(Note("not_judged", text) for text in unjudged), *_sign_notes(found, truth)]
    confusion = Confusion.of(found, truth, len(nodes))
    return Comparison(result, edges, replace(confusion, pairs=confusion.pairs - len(required)), notes, nodes)


def _without(edges: pd.DataFrame, pairs: set[tuple[str, str]]) -> pd.DataFrame:
    return edges[~pd.MultiIndex.from_frame(edges[["source", "target"]]).isin(pairs)] if pairs else edges


def _among(edges: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    return edges[edges["source"].isin(names) & edges["target"].isin(names)]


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


def edge_changes(
    pinned: pd.DataFrame, result: Result, sources: list[str] | None = None, targets: list[str] | None = None
) -> pd.DataFrame:
    """The edges of `result` and of an earlier edge table: source, target, sign, change and present fate.

    The change is ``"gained"``, ``"lost"``, ``"flipped"`` (its sign) or ``"same"``, and rows come in that order.
    Last come the ``"untested"``: edges of one whose pair the other did not test. The earlier result tested
    `sources` on `targets`; None stands for all.
    """
    before, now = (
        {(a, b): sign for a, b, sign in t[["source", "target", "sign"]].to_numpy()} for t in (pinned, result.edges)
    )
    rows = [(*pair, sign, "gained") for pair, sign in now.items() if pair not in before]
    rows += [(*pair, sign, "lost") for pair, sign in before.items() if pair not in now]
    rows += [(*pair, sign, "flipped") for pair, sign in now.items() if before.get(pair, sign) != sign]
    rows += [(*pair, sign, "same") for pair, sign in now.items() if before.get(pair) == sign]
    changes = pd.DataFrame(rows, columns=["source", "target", "sign", "change"])
    changes["fate"] = fate_keys(result, changes)
    untested = changes["fate"] == Fate.NOT_TESTED.key
    for end, names in (("source", sources), ("target", targets)):
        untested |= names is not None and ~changes[end].isin(names)
    changes.loc[untested, "change"] = "untested"
    return changes.iloc[np.argsort(untested.to_numpy(), kind="stable")].reset_index(drop=True)

"""The one grading of a pair's probability, for every picture, table and export: sure, likely or lead."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pwgc_core.inference.methods.bayes.wording import BASIS_MEANINGS
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.peeling.paths import Pair, as_ends
from pwgc_core.inference.result import Result
from pwgc_core.notes import coded
from pwgc_core.scoring.comparison import positions
from pwgc_core.text import LIKELY, SURE, count, expected_errors, percent

GRADE_HELP = f"“Sure” is a probability of {SURE:.0%} or more, “likely” {LIKELY:.0%} or more, and a “lead” has less."
BASIS_WORDS = {
    "fluctuations": "target follows",
    "same_step": "move together",
    "regulator_list": "direction from list",
    "timing": "timing only",
    "": "",
}
BASIS_HELP = (
    "“Target follows”: the target repeats the regulator's earlier ups and downs, the best evidence. “Move together”: "
    "they vary together within one time step, as genes with a shared regulator also do. “Direction from list”: the "
    "same, and only your list of regulators says which is the source. “Timing only”: their "
    "courses fit, as many would by chance; that orders the leads, but gives no probability."
)
SAME_STEP_DOUBT = "Genes that only share a regulator move together too."
BETTER_EXPLANATION_HELP = (
    "What accounts for the target better: another gene, a time course of its own, or something unmeasured."
)
EFFECTS = {1: "activates", -1: "represses"}
_USERS = Fate.REQUIRED, Fate.FORBIDDEN
_NEGLIGIBLE = 0.01
_GENES_LEFT_OUT = "gene_list", "most_variable"
_CANDIDATES: WeakKeyDictionary[Result, dict[Pair, "Chance"]] = WeakKeyDictionary()


def grade(probability: float) -> str:
    """``"sure"``, ``"likely"`` or ``"lead"``. It owes nothing to alpha, which only decides what is an edge."""
    return "sure" if probability >= SURE else "likely" if probability >= LIKELY else "lead"


def chance_text(probability: float, basis: str) -> str:
    """A percentage; or nothing, if the pair is the user's or rests on timing alone."""
    return "" if np.isnan(probability) or basis == "timing" else percent(probability)


class Chance(NamedTuple):
    """The model's view of one ordered pair.

    Attributes:
        probability: NaN if the user required or forbade it.
        basis: As in the ranking; but empty where there is no evidence worth naming.
        reverse: The probability of the opposite direction, if the data cannot tell the two apart; otherwise None.
        prior: Whether the prior network has it.
        twins: The genes that the data cannot tell from its source, if any.
    """

    probability: float
    basis: str
    sign: int
    fate: Fate
    reverse: float | None
    prior: bool
    twins: str

    @property
    def is_edge(self) -> bool:
        return self.fate in EDGE_FATES

    @property
    def undirected(self) -> bool:
        return self.reverse is not None

    @property
    def linked(self) -> float:
        """The probability of a link in either direction, if that is unknown. It decides what is worth showing."""
        return min(self.probability + (self.reverse or 0), 1)

    @property
    def grade(self) -> str:
        """The `grade` of its probability; or, as the user's pairs have none, ``"required"`` or ``"forbidden"``."""
        return self.fate.key if self.fate in _USERS else grade(self.probability)

    @property
    def text(self) -> str:
        """Its `chance_text`."""
        return chance_text(self.probability, self.basis)

    @property
    def effect(self) -> str:
        if self.undirected:
            return "direction unknown"
        return EFFECTS[self.sign] if self.basis or self.is_edge else ""

    @property
    def summary(self) -> str:
        """``"likely, 72%, activates"``, or ``"lead, timing only, represses"``."""
        return ", ".join(filter(None, [self.grade, self.text or BASIS_WORDS[self.basis], self.effect]))


def chances(result: Result, pairs: Iterable[Pair]) -> dict[Pair, Chance]:
    """Those of the `pairs` that were tested, required or forbidden; none if the method gives no probabilities."""
    if not result.graded:
        return {}
    a, b = as_ends(pairs)
    a, b = (ends[~np.isnan(result.evidence[a, b]) | np.isin(result.fate[a, b], _USERS)] for ends in (a, b))
    probability, basis = (result.pair_values(name, a, b) for name in ("probability", "basis"))
    back, back_basis = (result.pair_values(name, b, a) for name in ("probability", "basis"))
    undirected = (basis == "same_step") & (back_basis == "same_step") & (probability + back >= _NEGLIGIBLE)
    undirected &= np.maximum(probability, back) < 3 * np.minimum(probability, back)  # a prior network can settle it
    columns = (
        probability.tolist(),
        np.where((probability >= _NEGLIGIBLE) | undirected | (basis == "timing"), basis, "").tolist(),
        np.where(result.pair_values("weight", a, b) < 0, -1, 1).tolist(),
        map(Fate, result.fate[a, b].tolist()),
        np.where(undirected, back.astype(object), np.array(None)).tolist(),
        result.pair_values("prior", a, b).tolist(),
        result.pair_values("twins", a, b).tolist() if "twins" in result.pair_columns else [""] * len(a),
    )
    rows = zip(a.tolist(), b.tolist(), *columns, strict=True)
    return {(source, target): Chance(*rest) for source, target, *rest in rows}


def once_each(found: dict[Pair, Chance]) -> dict[Pair, Chance]:
    """Of a pair whose direction is unknown, only the direction that came first."""
    kept: dict[Pair, Chance] = {}
    for pair, chance in found.items():
        if not (chance.undirected and pair[::-1] in kept):
            kept[pair] = chance
    return kept


def edge_order(result: Result) -> np.ndarray:
    """The places of the edges: the user's first, and then the strongest."""
    return np.lexsort((-result.strengths, ~result.required))


def _candidates(result: Result) -> dict[Pair, Chance]:
    """The edges, all that may be linked in one direction or the other, and some leads beyond; best first."""
    if not result.graded:
        return {}
    if result not in _CANDIDATES:
        edges = np.array([result.sources, result.targets])[:, edge_order(result)]
        rows = len(result.sources) + 100
        # A link that is more probable than not has half of that in one direction at least.
        while (top := np.array(result.best(rows)[:2])).shape[1] == rows:
            if result.pair_values("probability", *top[:, -1:])[0] < LIKELY / 2:
                break
            rows *= 2
        _CANDIDATES[result] = once_each(chances(result, np.hstack([edges, top]).T))
    return _CANDIDATES[result]


def believed(result: Result) -> dict[Pair, Chance]:
    """The edges, and the other pairs that are more probably linked than not; best first."""
    return {pair: c for pair, c in _candidates(result).items() if c.is_edge or c.linked >= LIKELY}


def next_best(result: Result, most: int) -> dict[Pair, Chance]:
    """The best-ranked pairs that are not edges."""
    return dict([(pair, c) for pair, c in _candidates(result).items() if not c.is_edge and c.fate not in _USERS][:most])


def better_explanation(result: Result, pair: Pair, chance: Chance) -> str:
    """What explains the target better, or nothing."""
    return str(result.pair_values("alternative", *np.array([pair]).T)[0]) if chance.linked < LIKELY else ""


def chance_table(result: Result, found: dict[Pair, Chance]) -> pd.DataFrame:
    """source, target, grade, probability, effect, basis and rival; and prior and twins, if the result has any."""
    names = result.data.names
    rows = [
        (names[a], names[b], c.grade, c.probability, c.effect, c.basis, better_explanation(result, (a, b), c))
        for (a, b), c in found.items()
    ]
    table = pd.DataFrame(rows, columns=["source", "target", "grade", "probability", "effect", "basis", "rival"])
    more = [name for name in result.pair_columns if name not in table]
    return table.assign(**{name: [getattr(chance, name) for chance in found.values()] for name in more})


def with_chances(result: Result, table: pd.DataFrame) -> pd.DataFrame:
    """A table of pairs, with the columns of `chance_table` after its source and target."""
    ends = ["source", "target"]
    graded = chance_table(result, chances(result, zip(*(positions(result, table[end]) for end in ends), strict=True)))
    rest = table.drop(columns=graded.columns.drop(ends), errors="ignore")
    return rest.merge(graded, how="left", on=ends)[[*graded.columns, *rest.columns.drop(ends)]]


def chances_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """A table that has the columns probability and basis, with both as they are shown."""
    texts = list(map(chance_text, table["probability"], table["basis"]))
    return table.assign(probability=texts, basis=table["basis"].map(BASIS_WORDS))


def chance_lines(result: Result, pair: Pair, chance: Chance) -> list[str]:
    """A pair's grade and evidence, for a tooltip."""
    source, target = (result.data.names[node] for node in pair)
    title = f"{source} {'–' if chance.undirected else '→'} {target}"
    if chance.fate in _USERS:
        return [title, f"{chance.grade.capitalize()} by you, so it has no probability"]
    if not chance.basis:
        return [title, f"No sign of it: {chance.text}"]
    lines = [title, chance.summary.capitalize() + " (not an edge)" * (not chance.is_edge)]
    lines.append(BASIS_MEANINGS[chance.basis].format(source=source, target=target))
    if chance.reverse is not None:
        lines.append(f"{target} → {source} has {percent(chance.reverse)}")
    if chance.twins:
        lines.append(f"The data cannot tell {source} from {chance.twins}")
    if better := better_explanation(result, pair, chance):
        lines.append(f"Explains {target} better: {better}")
    return [*lines, "In the prior network"] if chance.prior else lines


def errors_expected(result: Result) -> str:
    """``"about 2 of these 41 are expected to be wrong"``; empty unless some edges have a probability."""
    if not result.graded:
        return ""
    found = result.strengths[~result.required]
    if not len(found):
        return ""
    required = len(result.sources) - len(found)
    opening = f"you required {required:,}, and the data gave {len(found):,}: " if required else ""
    expected = opening + expected_errors(len(found), float((1 - found).sum()))
    if coded(result.data.notes, *_GENES_LEFT_OUT):
        return f"{expected}, but leaving genes out hides regulators, so more may be"
    return expected


def leads_worth(found: Iterable[Chance]) -> str:
    """How many of these pairs should be real, by their probabilities alone."""
    pairs = [chance for chance in found if chance.fate not in _USERS]
    if len(pairs) < 2:
        return ""
    real, timed = sum(chance.linked for chance in pairs), sum(chance.basis == "timing" for chance in pairs)
    if timed == len(pairs):
        return f"All {timed:,} rest on timing alone, which cannot say whether any is real."
    worth = f"About {round(real):,} of these {count(len(pairs), 'pair')} should be real."
    if real < 0.5:
        worth = f"The data support none of these {len(pairs):,} well."
    return f"{worth} Timing alone put {timed:,} here, and earns no probability." if timed else worth

"""What each mistake of a peeling led to, or came from."""

from collections import defaultdict
from itertools import pairwise

from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import Comparison
from pwgc_core.scoring.mistakes import mistakes
from pwgc_core.text import arrows, listing


def consequences(result: Result, peeling: Peeling, known: Comparison) -> dict[Pair, tuple[str, list[Pair]]]:
    """For each mistake, a sentence and the other mistakes that it names."""
    names, revision = result.data.names, result.method.revision
    found, blocked_by = mistakes(peeling, names, known.true_edges, known.judged), defaultdict(list)
    for pair, mistake in found.items():
        for lost in mistake.followed if mistake.wrong else ():
            blocked_by[lost].append(pair)
    told = {}
    for pair, (wrong, others, text) in found.items():
        if pair in blocked_by:
            others = blocked_by[pair]
            culprits = listing([arrows([names[end] for end in edge]) for edge in others], 3)
            text = f"That is the price of keeping the wrong {culprits}."
        elif not text:
            text = "It blocks no true edge." if wrong else _harmless_loss(peeling, pair, known)
        is_mended = result.fate[pair] in (Fate.ADDED, Fate.REMOVED)
        if is_mended and not result.method.uses_peeling():
            text += f" The model {'leaves it out' if wrong else 'has it'}, so the result is right here."
        elif is_mended and revision:
            text += f" The {revision.short} later {'removes it' if wrong else 'brings it back'}."
        told[pair] = text.strip(), others
    return told


def _harmless_loss(peeling: Peeling, pair: Pair, known: Comparison) -> str:
    if peeling.fate[pair[::-1]] == Fate.REQUIRED:
        return ""  # it lost to an edge that is not judged
    if peeling.fate[pair] not in (Fate.INDIRECT, Fate.CONFOUNDED):
        return "No wrong edge takes its place."
    if all(edge in known.true_edges for path in peeling.paths(*pair) for edge in pairwise(path)):
        return "Both routes are true, but peeling keeps only one."
    return ""  # likewise

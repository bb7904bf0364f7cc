"""What follows the peeling: a revision of its edges, further rounds, or another model's own; and the result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pwgc_core.explanation.chances import chance_text, errors_expected, grade
from pwgc_core.figures.layout.selection import links_among
from pwgc_core.figures.peeling.narration import Narrator, are
from pwgc_core.figures.peeling.pseudocode import Line
from pwgc_core.figures.peeling.story import Decision, Stage
from pwgc_core.figures.peeling.tally import PRUNINGS, Counts, final_counts
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.methods.repeated import Repeated, Round
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.peeling.paths import Pair, as_ends, as_pairs
from pwgc_core.inference.peeling.reasons import before_revision, p_detail
from pwgc_core.inference.result import Result
from pwgc_core.notes import worded
from pwgc_core.scoring.comparison import Comparison
from pwgc_core.text import arrows, count, listing

_APART = "The model does not build on the peeling: it weighs every pair afresh."


def last_stages(narrator: Narrator) -> list[Stage]:
    result, fit = narrator.result, narrator.fit
    counts, stages = final_counts(result, narrator.known), []
    if not fit.uses_peeling():
        stages = [_model(narrator, counts)]
    elif isinstance(fit, Repeated):
        stages = [stage for later in fit.rounds[1:] for stage in _round(narrator, fit, later)]
    elif isinstance(fit, RevisingMethod):
        stages = [_revision(narrator, fit, counts)]
    stages.append(_result(result, narrator.known, counts))
    # The network is final one stage before the result.
    stages[-2:] = [replace(stage, counts=counts) for stage in stages[-2:]]
    return [replace(stage, line=Line.END, weights=[]) for stage in stages]


def _with_fates(narrator: Narrator, *fates: Fate) -> list[list[Pair]]:
    """For each fate, the pairs that ended with it and are either drawn or mistakes."""
    fate, known = narrator.result.fate, narrator.known
    pairs = set(links_among(narrator.nodes, fate, fates, narrator.result.evidence))
    pairs |= known.true_edges ^ known.found_edges if known else set()
    return [sorted(pair for pair in pairs if fate[pair] == each) for each in fates]


def _revision(narrator: Narrator, method: RevisingMethod, counts: Counts) -> Stage:
    names, pairs, decisions = narrator.result.data.names, [], []
    for changed in _with_fates(narrator, Fate.REMOVED, Fate.ADDED):
        pairs += sorted(changed, key=lambda pair: -method.revised_evidence(*pair)[0])
    for pair in narrator.drawn(pairs):
        reason = narrator.result.explain(names[pair[0]], names[pair[1]])
        decisions.append(narrator.placed(reason, pair, method.revised_evidence(*pair)[1]))
    removed, added = counts.get("removed", 0), counts.get("added", 0)
    name, short, rule = method.revision
    outcome = "Nothing changes."
    if removed or added:
        outcome = f"{count(added, 'edge')} {'is' if added == 1 else 'are'} added and {are(removed, 'removed')}"
        outcome += "; click one for its reason." if decisions else "."
    stage = Stage(short.capitalize(), name.capitalize(), f"{rule} {outcome}", decisions=decisions)
    return narrator.with_undrawn(replace(stage, queue_title="Changes", rule=rule, optional=True), pairs)


def _model(narrator: Narrator, counts: Counts) -> Stage:
    """The model's edges beside the peeling's. Its full reasons are too slow for every alpha; the inspector has them."""
    result, decisions = narrator.result, []
    # The true edges that both leave out are the model's mistakes too.
    true = sorted(narrator.known.true_edges) if narrator.known else []
    missed = [pair for pair in true if Fate.NOT_SIGNIFICANT <= result.fate[pair] < Fate.KEPT]
    pairs = []
    for group in [*_with_fates(narrator, Fate.KEPT, Fate.REMOVED, Fate.ADDED), missed]:
        pairs += [group[k] for k in np.argsort(-result.pair_values("probability", *as_ends(group)), kind="stable")]
    drawn = narrator.drawn(pairs)
    values = (result.pair_values(name, *as_ends(drawn)).tolist() for name in ("probability", "basis"))
    for pair, probability, basis in zip(drawn, *values, strict=True):
        before, chance, fate = narrator.reason(pair), chance_text(probability, basis), Fate(result.fate[pair])
        verdict = "an edge" if fate in EDGE_FATES else "no edge"
        graded = ", ".join(filter(None, [grade(probability), chance]))
        text = f"{before.source} → {before.target} is {verdict} in the model ({graded}). {before_revision(before)}"
        decisions.append(Decision(narrator.place[pair[0]], narrator.place[pair[1]], fate.key, text, detail=chance))
    both, added, removed = (counts.get(fate, 0) for fate in ("kept", "added", "removed"))
    text = (
        f"{_APART} The two share {count(both, 'edge')}, drawn as kept; the model alone has {added:,}, drawn as added, "
        f"and the peeling alone {removed:,}, drawn as removed."
    )
    stage = Stage("Model", "The model’s edges, beside the peeling’s", text, decisions=decisions)
    return narrator.with_undrawn(replace(stage, queue_title="Probabilities", rule=_APART, optional=True), pairs)


def _round(narrator: Narrator, method: Repeated, later: Round) -> Iterator[Stage]:
    """A further round, drawn on the first one's layers. What it prunes keeps the first round's fate."""
    peeling, chapter, names, nodes = later.peeling, f"Round {later.number}", narrator.result.data.names, narrator.nodes
    passed, kept = peeling.threshold.significant, len(peeling.sources)
    found = f"Of {count(peeling.threshold.tested, 'other pair')}, {passed:,} passed the test"
    found = found if passed else "No other pair passes the test, so this round adds nothing"
    rule = "The edges so far are taken out, and the rest is tested again."
    rule = Repeated.revision.rule if later.number == 2 else rule
    if not passed:
        yield Stage(chapter, f"{chapter}: test the residuals", f"{rule} {found}.", optional=True)
        return
    edges, known = as_pairs((peeling.sources, peeling.targets)), narrator.known
    shown = narrator.drawn(edges)
    decisions = [narrator.placed(method.explain(*edge), edge, p_detail(peeling.evidence[edge])) for edge in shown]
    strongest = links_among(nodes, peeling.fate, (Fate.KEPT, *PRUNINGS), peeling.strength)
    such = f": {listing([arrows([names[a], names[b]]) for a, b in strongest], 3)}" if len(strongest) == passed else ""
    yield Stage(chapter, f"{chapter}: test the residuals", f"{rule} {found}{such}.")
    pruned = _prunings({fate.key: number for fate, number in peeling.counts.items()})
    text = f"Peeled into {count(len(peeling.layers), 'layer')} of their own, these links give "
    text += count(kept, "more edge") + (f" (pruned: {pruned})." if pruned else ".")
    text += f" {decisions[0].text}" if decisions else ""
    rule = "The links among the residuals are peeled by the same rules, and those kept join the network."
    stage = Stage(chapter, f"{chapter}: peel the residuals", text, decisions=decisions, rule=rule, optional=True)
    stage = replace(stage, example=0 if decisions else None, queue_title="Added in this round")
    told = {*shown, *(known.found_edges - known.true_edges if known else ())}
    yield narrator.with_undrawn(stage, [edge for edge in edges if edge in told])


def _prunings(counts: Counts) -> str:
    return listing([f"{counts[fate.key]:,} as {fate.key}" for fate in PRUNINGS if counts.get(fate.key)])


def _result(result: Result, known: Comparison | None, counts: Counts) -> Stage:
    title, revision, pruned = f"Result: {count(len(result.sources), 'edge')}", result.fit().revision, _prunings(counts)
    if len(result.sources) == 0:
        return Stage("Result", title, worded(result.why_no_edges()))
    kept, added, removed, required = (counts.get(fate, 0) for fate in ("kept", "added", "removed", "required"))
    if not result.method.uses_peeling():
        expected = errors_expected(result)
        text = "The model chose them without the peeling" + (f", and {expected}." if expected else ".")
        text += f" Of what it leaves out, peeling had pruned {pruned}." if pruned else ""
    elif revision:
        text = f"The {revision.name} keeps {kept:,} of the peeled edges, removes {removed:,} and adds {added:,}."
        text += f" Still pruned: {pruned}." if pruned else ""
    else:
        links = kept + sum(counts.get(fate.key, 0) for fate in PRUNINGS)
        text = f"Peeling kept {kept:,} of {count(links, 'link')}" + (f", and pruned {pruned}." if pruned else ".")
    text += f" You required {count(required, 'more edge')}." if required else ""
    if known:
        turned = known.counts["reversed"]
        text += f" By the known network, {are(counts['right'], 'right')}, {counts['wrong']:,} wrong"
        text += (f" ({turned:,} reversed)" if turned else "") + f" and {counts['missed']:,} missed."
    if counts.get("backward") and result.method.only_peels():
        remedy = "The conditional check" if result.fit().tests.tester.linear else "More rounds of peeling"
        text += f" {remedy} can bring back loops."
    return Stage("Result", title, text)

"""Tell a run of Algorithm 1 as a story for the player."""

from collections.abc import Iterator

from pwgc_core.figures.peeling.story import Decision, Stage, Story
from pwgc_core.text import count, layer_name
from pwgc_core.theory.recovery import Lookback, Pair, Recovery, Round
from pwgc_core.theory.sentences import genes, on_cycle, on_recovery, percent, route, routes
from pwgc_core.theory.study import Study, exact_study
from pwgc_core.theory.wiring import Wiring

_INNER_LOOPS = {
    "nearest": "for r = 1, …, k (nearest layer first):",
    "farthest": "for r = k, …, 1 (farthest layer first):",
    "previous": "for r = 1 only (one layer back):",
}
_TEST, _DROP, _FIRST, _WHILE, _PEEL, _FOR, _SKIP, _KEEP, _RETURN = 0, 1, 2, 3, 4, 5, 7, 8, 9


def _code(lookback: Lookback) -> list[str]:
    return [
        "test every pair of genes, both ways",
        "W ← the links that run one way only",
        "peel P₀: the genes with no link of W coming in",
        "for k = 1, 2, … while genes remain:",
        "    peel Pₖ: those with none from unpeeled genes",
        f"    {_INNER_LOOPS[lookback]}",
        "        for each i → j in W into Pₖ from r layers back:",
        "            if kept edges lead from i to j: skip it",
        "            else: keep i → j",
        "return the kept edges (E)",
    ]


def recovery_story(wiring: Wiring, lookback: Lookback = "nearest") -> Story:
    """Algorithm 1 on the exact relations of a stable system. Genes that cannot be peeled get a last band."""
    study = exact_study(wiring, lookback)
    assert study.recovery is not None
    layers, stuck = study.recovery.layers, study.recovery.stuck
    band = {node: k for k, layer in enumerate([*layers, stuck]) for node in layer}
    return Story(
        names=wiring.names,
        layer=[band[node] for node in range(wiring.genes)],
        bands=[layer_name(k) for k in range(len(layers))] + ["Stuck"] * bool(stuck),
        links=sorted(study.fates, key=lambda pair: -study.gain(*pair)),
        stages=list(_stages(study, study.recovery)),
        truth=list(study.truth.edges),
        code=_code(lookback),
    )


def _stages(study: Study, run: Recovery) -> Iterator[Stage]:
    links, real = len(study.fates), len(study.fates.keys() & set(study.truth.edges))
    text = (
        f"Even with endless data, pair tests find {count(links, 'link')}, and {links - real} of them "
        f"{'is not a true edge' if links - real == 1 else 'are not true edges'} (✕). The algorithm is not told which."
        if links > real
        else f"Exact pair tests find {count(links, 'link')}, with no false one among them."
    )
    yield Stage("Links", "All pairwise links", text, line=_TEST)

    left = f"That leaves {count(len(run.candidates), 'candidate')} (W)."
    dropped = f"A link that runs both ways is taken for a shared cause, so {count(len(run.two_way), 'link')} go."
    decisions = [
        _decision(study, pair, "bidirectional", f"is dropped, because {route(pair[::-1])} holds too.", _DROP)
        for pair in sorted(run.two_way, key=sorted)
    ]
    text = f"{dropped if run.two_way else 'No link runs both ways.'} {left}"
    yield Stage("Two-way", "Drop two-way links", text, decisions=decisions, queue_title="Two-way links", line=_DROP)

    for k, layer in enumerate(run.layers):
        symbol, origin = layer_name(k), " from a gene that is still unpeeled" * (k > 0)
        text = (
            f"No candidate comes into {genes(layer)}{origin}, so {'they form' if layer[1:] else 'it forms'} {symbol}."
        )
        yield Stage(symbol, f"Peel layer {symbol}", text, k, peels=True, line=_PEEL if k else _FIRST)
        yield from (_round(study, turn) for turn in run.rounds if turn.k == k)

    if run.stuck:
        yield Stage("Stuck", "No gene can be peeled", on_cycle(run), line=_WHILE)
    else:
        verdict = on_recovery(study)
        title = f"Result: {count(len(study.edges), 'edge')}"
        yield Stage("Result", title, f"{verdict.headline} {verdict.text}", line=_RETURN)


def _round(study: Study, turn: Round) -> Stage:
    source, target = layer_name(turn.k - turn.r), layer_name(turn.k)
    decisions = [
        _decision(study, pair, "indirect", f"is skipped: the path {route(path)} explains it.", _SKIP, path)
        if path
        else _decision(study, pair, "kept", "is kept: no path of kept edges explains it.", _KEEP)
        for pair, path in turn.paths.items()
    ]
    kept = [pair for pair, path in turn.paths.items() if not path]
    skipped = [index for index, decision in enumerate(decisions) if decision.paths]
    parts = [f"{routes(kept)} are kept: no path of kept edges explains them."] if kept[1:] else []
    parts += [decision.text for decision in decisions if decision.fate == "kept" and not kept[1:]]
    parts += [decisions[index].text for index in skipped[:2]]
    parts += [f"Paths explain {len(skipped) - 2} more."] * (len(skipped) > 2)
    return Stage(
        target,
        f"From {source} into {target} (k = {turn.k}, r = {turn.r})",
        " ".join(parts) or f"No candidate runs from {source} into {target}.",
        turn.k,
        decisions=decisions,
        example=skipped[0] if skipped else None,
        queue_title=f"Candidates from {source} into {target}",
        line=_FOR if not decisions or (kept and skipped) else _KEEP if kept else _SKIP,
    )


def _decision(study: Study, pair: Pair, fate: str, reason: str, line: int, path: list[int] | None = None) -> Decision:
    paths = [path] if path else []
    return Decision(*pair, fate, f"{route(pair)} {reason}", paths, percent(study.gain(*pair)), line)

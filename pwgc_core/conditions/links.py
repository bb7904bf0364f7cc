"""Which links to compare, and what else their regressions hold. Each choice here treats the two sides alike."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtrc

from pwgc_core.conditions.fluctuations import Fluctuations, as_replicates, course_free
from pwgc_core.conditions.regressions import COLLINEAR, Regressions, gram_of, regress_out
from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import largest_order
from pwgc_core.inference.pairwise.all_pairs import run_pair_tests
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation.variables import choose, unusable
from pwgc_core.runtime.parallel import Progress, stage

# The ln p at which a regulator is allowed for when its target's other links are fitted.
_KEEP = np.log(0.005)


def method_of_sides(settings: Settings) -> Settings:
    """What proposes links on each side alone. Of three fits of the recommended method, two would add only time."""
    return replace(settings, method="pwgc", prior=None) if settings.method_class.ranks_itself else settings


def method_edges(
    sides: Sequence[Fluctuations], sources: np.ndarray, settings: Settings, progress: Progress | None, client: Any
) -> np.ndarray:
    """[edge, source or target]: the method's edges on each side, and on both together, all without the course."""
    first, second = (course_free(side.data, side.spacing) for side in sides)
    both = as_replicates(first.names, first.series + second.series, first.times + second.times)
    settings = replace(settings, p_max=sides[0].order, adjust="none")
    runs = enumerate(((first, method_of_sides(settings)), (second, method_of_sides(settings)), (both, settings)))
    return np.vstack([_edges(data, sources, by, stage(progress, done, 4), client) for done, (data, by) in runs])


def _edges(
    data: Dataset, sources: np.ndarray, settings: Settings, progress: Progress | None, client: Any
) -> np.ndarray:
    position, constant = {name: index for index, name in enumerate(data.names)}, set(unusable(data))
    listed = tuple(data.names[source] for source in sources if source not in constant)
    if not largest_order(data.lengths) or len(data.names) - len(constant) < 2 or not listed:
        return np.zeros((0, 2), int)
    data, settings = choose(data, None, None, None), replace(settings, regulators=settings.regulators and listed)
    tests = run_pair_tests(data, settings, progress=progress, client=client, rough=True)
    result = decide(tests, settings, progress=progress, client=client)
    return np.array([position[name] for name in data.names])[np.c_[result.sources, result.targets]]


def choose_terms(
    sides: Sequence[Fluctuations],
    sources: np.ndarray,
    targets: np.ndarray,
    required: np.ndarray,
    progress: Progress | None,
) -> tuple[Regressions, np.ndarray]:
    """Each gene's regression, and each link's number of lags.

    A gene has its own past, its `required` links, and then, best first, those that add to its prediction on both sides.
    """
    genes, room = np.arange(len(sides[0].data.names)), min(side.dof for side in sides) // 2
    kept = Regressions.on_nothing(genes)
    kept = kept.ending_with(genes, _best_lags(sides, kept, genes)[0])
    lags, waiting, steps = np.zeros(len(sources), int), np.arange(len(sources)), []
    while len(waiting):  # each target takes one link a step
        lags[waiting], log_p = _best_lags(sides, kept.take(targets[waiting]), sources[waiting], progress)
        order = np.lexsort((log_p, ~required[waiting], targets[waiting]))
        tops = order[np.diff(targets[waiting[order]], prepend=-1) > 0]
        best = waiting[tops]
        helps = (log_p[tops] <= _KEEP) & (lags[best] + kept.lags[targets[best]].sum(axis=1) <= room)
        steps.append(best := best[helps | required[best]])
        term = np.tile([[-1], [0]], len(genes))
        term[:, targets[best]] = sources[best], lags[best]
        kept = kept.ending_with(*term)
        waiting = np.setdiff1d(waiting[np.isin(targets[waiting], targets[best])], best)
    for place, links in enumerate(steps[:-1], 1):  # an early choice may have stood in for later ones
        links = links[np.isin(targets[links], targets[steps[place]]) & ~required[links]]
        again, log_p = _best_lags(sides, kept.take(targets[links]), sources[links])
        idle = log_p > _KEEP
        kept.lags[targets[links[idle]], place], lags[links[idle]] = 0, again[idle]
    return kept, lags


def _best_lags(
    sides: Sequence[Fluctuations], given: Regressions, sources: np.ndarray, progress: Progress | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each source's number of lags by BIC, beside the terms that are `given`, and its ln p over both sides."""
    order = sides[0].order
    gain = np.zeros((len(sources), order))

    def add_lags(batch: Regressions, places: np.ndarray) -> None:
        for side in sides:
            gram = gram_of(batch.rows(side))
            gram, rank = regress_out(gram, len(gram) - order - 1)
            before = np.where(gram[-1, -1] > COLLINEAR, gram[-1, -1], np.nan)
            for lag in range(order):
                gram = regress_out(gram, 1)[0]
                left = np.nan_to_num(gram[-1, -1] / before, nan=1).clip(COLLINEAR, 1)
                gain[places, lag] -= np.maximum(side.dof - rank - lag - 1, 0) * np.log(left)

    samples = max(side.samples for side in sides)
    given.ending_with(sources, order).in_batches(add_lags, samples, progress, "Choosing each gene's regulators")
    penalty = 2 * np.arange(1, order + 1) * np.log(np.mean([side.dof for side in sides]))
    best = (gain - penalty).argmax(axis=1)
    chosen = gain[np.arange(len(sources)), best]
    return best + 1, np.log(chdtrc(2 * best + 2, chosen) + 1e-300) - 1e-9 * chosen  # in order even where p underflows

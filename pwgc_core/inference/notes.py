"""The sentences that accompany a result."""

import numpy as np

from pwgc_core.inference.methods.refined.search import Check
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.threshold import Threshold, burden
from pwgc_core.inference.refit import Model
from pwgc_core.inference.settings import FDR_NAMES, TEST_NAMES, Settings
from pwgc_core.text import count, listing, p_text


def result_notes(
    settings: Settings, tests: PairTests, threshold: Threshold, check: Check | None, model: Model
) -> list[str]:
    """Everything that a reader of the edges should know, the data's own notes first."""
    notes = [
        *tests.data.notes,
        f"Tested {count(tests.tested, 'ordered pair')} with {TEST_NAMES[tests.test]} and p_max = {tests.p_max}; "
        f"{threshold.significant:,} passed the {FDR_NAMES[settings.fdr]} threshold at alpha = {settings.alpha:g}.",
        *tests.notes,
    ]
    if check is not None:
        notes.append(
            f"The conditional check added {count(len(check.added[0]), 'edge')} and removed {len(check.removed[0]):,}; "
            f"given a target's other regulators, an edge needed a p-value of {p_text(check.threshold)} or less."
        )
    if settings.method == "adalasso":
        notes.append(
            "adaLASSO chose the edges, with no peeling and no control of false discoveries. "
            "Alpha plays no part, and the pair tests' p-values and q-values are for comparison only."
        )
    if model.regularised:
        names = listing([tests.data.names[target] for target in model.regularised])
        notes.append(f"The fit of {names} had more coefficients than samples and was regularised (ridge).")
    if len(model.sources) == 0:
        notes.append(why_no_edges(settings, tests, threshold))
    return notes


def why_no_edges(settings: Settings, tests: PairTests, threshold: Threshold) -> str:
    """Why the network is empty, and what to try."""
    if tests.tested == 0:
        return "No edges: no pair could be tested. Use variables that are not copies or exact curves."
    if settings.method == "adalasso":
        return "No edges: the LASSO chose no regulator. Try another p_max, or more time points or replicates."
    passed = threshold.significant
    if passed:
        remedy = (
            "Keep the stronger direction of two-way pairs" if settings.bidirectional == "drop" else "Try another p_max"
        )
        stage = "the pruning and the conditional check" if settings.method == "refined" else "the pruning"
        return f"No edges: {count(passed, 'link')} passed the test, but none survived {stage}. {remedy}."
    source, target = np.unravel_index(np.argmax(np.fmax(tests.evidence, -1e9)), tests.evidence.shape)
    best = max(float(tests.evidence[source, target]), 0.0)
    needed = float(np.exp(-best) * burden(tests.tested, settings.fdr))
    raise_alpha = f"an alpha above {needed:.2g}, " if needed <= 0.25 else ""
    return (
        f"No edges: no pair is significant. The strongest, {tests.data.names[source]} → {tests.data.names[target]}, "
        f"has p = {p_text(best)}, and among {count(tests.tested, 'test')} it needs {p_text(threshold.evidence)}. "
        f"Try {raise_alpha}fewer variables or a list of regulators, another p_max, or more time points or replicates."
    )

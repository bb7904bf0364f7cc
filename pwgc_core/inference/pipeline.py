"""From data to a result, in two stages, so that a new alpha or method reuses the pair tests."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.methods.adalasso import fit_adalasso
from pwgc_core.inference.methods.refined.search import conditional_check
from pwgc_core.inference.notes import result_notes
from pwgc_core.inference.pairwise.all_pairs import PairTests, run_pair_tests
from pwgc_core.inference.pairwise.threshold import choose_rule, find_threshold
from pwgc_core.inference.peeling.algorithm import Peeling, peel
from pwgc_core.inference.refit import Model, refit
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings
from pwgc_core.preparation import prepare
from pwgc_core.runtime.parallel import Progress


def infer(
    data: Any,
    method: str = "pwgc",
    *,
    alpha: float = 0.05,
    p_max: int | None = None,
    test: str = "auto",
    fdr: str = "auto",
    bidirectional: str = "stronger",
    regulators: Iterable[str] | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Result:
    """Infer who regulates whom.

    Args:
        data: A `Dataset`, a (time × variable) array or DataFrame, or a list of those as replicates.
        method: ``"pwgc"``, the paper's; ``"refined"``, which adds the conditional check; or ``"adalasso"``.
        alpha: The false discovery rate among the pair tests.
        p_max: The longest delay to look for, in time steps. None takes about a tenth of the series length.
        test: ``"paper"``, ``"exact"``, or ``"auto"``: the paper's for one series of 100 points or more.
        fdr: ``"by"``, ``"bh"``, or ``"auto"``: Benjamini-Yekutieli for the paper's test, else Benjamini-Hochberg.
        bidirectional: Of a pair significant both ways, keep the ``"stronger"`` direction or ``"drop"`` both.
        regulators: The only names to test as sources.
        progress: Called as ``progress(share_done, what)`` during each long stage.
        client: A Dask client or a scheduler's address, to run the pair tests on a cluster.

    Raises:
        InputError: If the data or a setting cannot be used.
    """
    settings = Settings(method, alpha, p_max, test, fdr, bidirectional, regulators)  # type: ignore[arg-type]
    data = prepare(data if isinstance(data, Dataset) else Dataset.from_arrays(data))
    return decide(run_pair_tests(data, settings, progress=progress, client=client), settings, progress=progress)


def decide(tests: PairTests, settings: Settings, *, progress: Progress | None = None) -> Result:
    """Choose and fit the edges, by the `method`, `alpha`, `fdr` and `bidirectional` of `settings`."""
    rule = choose_rule(tests.test, settings.fdr)
    settings = replace(settings, test=tests.test, p_max=tests.p_max, fdr=rule)
    threshold = find_threshold(tests.evidence, tests.tested, settings.alpha, rule)
    peeling = check = None
    if settings.method == "adalasso":
        model = fit_adalasso(tests, progress=progress)
    else:
        drop_both = settings.bidirectional == "drop"
        peeling = peel(tests.evidence, tests.strength, threshold, drop_both=drop_both, progress=progress)
        if settings.method == "refined":
            check = conditional_check(tests, peeling, progress=progress)
            model = refit(tests.series, tests.p_max, check.sources, check.targets, check.orders, check.own_orders)
        else:
            model = _refit_peeled(tests, peeling, progress)
    notes = result_notes(settings, tests, threshold, check, model)
    return Result(settings, tests, threshold, peeling, check, model, notes)


def _refit_peeled(tests: PairTests, peeling: Peeling, progress: Progress | None) -> Model:
    orders = tests.statistics(peeling.sources, peeling.targets, progress).order
    own_orders = tests.tester.own_order.copy()
    if tests.test == "paper":  # its pair model has as many lags of the target as of the source
        np.maximum.at(own_orders, peeling.targets, orders)
    return refit(tests.series, tests.p_max, peeling.sources, peeling.targets, orders, own_orders, progress)

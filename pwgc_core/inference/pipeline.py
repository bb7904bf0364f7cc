"""From data to a result, in two stages, so that a new alpha or method reuses the pair tests."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.choices import NamePair
from pwgc_core.inference.knowledge import require_usable
from pwgc_core.inference.methods import METHODS
from pwgc_core.inference.pairwise import PairFunction
from pwgc_core.inference.pairwise.all_pairs import PairTests, run_pair_tests
from pwgc_core.inference.pairwise.threshold import choose_rule
from pwgc_core.inference.result import Result
from pwgc_core.inference.settings import Settings, default_method
from pwgc_core.preparation.pipeline import ORIGINS, keeping_regulators, prepare
from pwgc_core.runtime.parallel import Progress


def infer(
    data: Any,
    method: str | None = None,
    *,
    alpha: float = 0.05,
    p_max: int | None = None,
    test: str | PairFunction | None = None,
    fdr: str | None = None,
    bidirectional: str | None = None,
    regulators: Iterable[str] | None = None,
    rounds: int | None = None,
    adjust: str | None = None,
    prior: Any = None,
    forbid: Iterable[NamePair] = (),
    require: Iterable[NamePair] = (),
    progress: Progress | None = None,
    client: Any = None,
) -> Result:
    """Infer who regulates whom.

    Args:
        data: A `Dataset`, a (time × variable) array or DataFrame, or a list of those as replicates.
        method: ``"bayes"``, which is recommended and gives each edge a probability; ``"pwgc"``, the paper's;
            ``"refined"``, which adds the conditional check to that; or ``"adalasso"``. None takes ``"bayes"``, or
            ``"pwgc"`` if any of `test`, `fdr`, `bidirectional`, `rounds` and `adjust` is given.
        alpha: The false discovery rate among the pair tests; for ``"bayes"``, the expected share of wrong edges.
        p_max: The longest delay to look for, in time steps. None takes about a tenth of the series length.
        test: ``"paper"``, ``"exact"``, or ``"auto"``: the paper's for one series of 100 points or more. Also
            ``"nonlinear"``, ``"state-space"``, or a ``function(source, target, p_max)`` that returns a p-value.
        fdr: ``"by"``, ``"bh"``, or ``"auto"``: Benjamini-Yekutieli for the paper's test, else Benjamini-Hochberg.
        bidirectional: Of a pair significant both ways, keep the ``"stronger"`` direction or ``"drop"`` both.
        regulators: The only names to test as sources.
        rounds: For ``"pwgc"``, how many times to peel: first the data, and then the residuals.
        adjust: ``"course"`` takes each variable's time course out of the pair tests, and ``"none"`` leaves it in.
            ``"auto"`` takes it out for ``"bayes"`` only.
        prior: For ``"bayes"``, edges that are already known, as `read_network` gives them.
        forbid: (source, target) pairs that are never candidates.
        require: (source, target) edges that are in the network from the start, so that other links must explain
            themselves beside them. They have the fate ``"required"`` and no probability, and are left out of scores.
        progress: Called as ``progress(share_done, what)`` during each long stage.
        client: A Dask client or a scheduler's address, to run the pair tests on a cluster.

    Raises:
        InputError: If the data or a setting cannot be used.
    """
    own = {"test": test, "fdr": fdr, "bidirectional": bidirectional, "rounds": rounds, "adjust": adjust}
    given: dict[str, Any] = {name: value for name, value in own.items() if value is not None}
    method = default_method(given) if method is None else method
    given |= {"regulators": regulators, "prior": prior, "forbid": forbid, "require": require}
    settings = Settings(method, alpha, p_max, **given)
    require_applicable(settings)
    data = keeping_regulators(data, settings.regulators) if isinstance(data, Dataset) else Dataset.from_arrays(data)
    data = prepare_for(method, data, {})
    require_usable(settings, data)
    tests = run_pair_tests(data, settings, progress=progress, client=client)
    return decide(tests, settings, progress=progress, client=client)


def require_applicable(settings: Settings) -> None:
    """Refuse settings that were asked for with a method on which they have no effect."""
    if settings.prior and not settings.method_class.takes_prior:
        raise InputError(
            f"prior applies to the method 'bayes' only, not to {settings.method!r}. Leave one of them out."
        )
    if settings.adjust == "course" and not settings.method_class.peels:
        raise InputError(f"adjust applies to the pair tests, which {settings.method!r} does not use. Leave it out.")
    if settings.rounds > 1 and not settings.takes_rounds:
        raise InputError(
            f"rounds applies to the method 'pwgc' only, not to {settings.method!r}. Leave one of them out."
        )


def prepare_for(method: str, data: Dataset, chosen: dict[str, Any]) -> Dataset:
    """Prepare `data` by the `chosen` keywords of `prepare`, and otherwise as the method would have them.

    With none chosen, data that came from `prepare` count as that call's data and keywords.
    """
    kind, given = METHODS[method], data
    while not chosen and data in ORIGINS:
        data, chosen = ORIGINS[data]
    keywords = kind.preparation(data, chosen)
    added = {name: value for name, value in keywords.items() if value != chosen.get(name)}
    # Pooling changes nothing where no series was left out.
    needless = {"replicates"} if len(given.series) == len(data.series) else set()
    prepared = prepare(data, **keywords) if given is data or added.keys() - needless else given
    if kind.preparation(prepared, {}).get("log"):  # counts per million are levels, whatever they were made from
        prepared, added = prepare(prepared, log=True, replicates="pool"), added | {"log": True}
    # A method that models each series' own steps has not thereby pooled them for another method.
    pooled = prepared.pooled and not kind.allows_for_course
    return replace(prepared, notes=kind.data_notes(prepared, added), pooled=pooled)


def decide(tests: PairTests, settings: Settings, *, progress: Progress | None = None, client: Any = None) -> Result:
    """Choose and fit the edges, by those `settings` that the pair tests do not depend on."""
    settings = replace(settings, test=tests.test, p_max=tests.p_max, fdr=choose_rule(tests.test, settings.fdr))
    settings = settings if settings.takes_rounds else replace(settings, rounds=1)
    prior = settings.prior if settings.method_class.takes_prior else None
    settings = replace(settings, adjust="none" if tests.course is None else "course", prior=prior)
    settings.method_class.require_test(type(tests.tester))
    return Result(tests.data, settings, settings.method_class(tests, settings, progress, client))

"""From two data sets to their contrast."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from pwgc_core.conditions.effects import Effect, fit_effects, widened
from pwgc_core.conditions.fluctuations import Fluctuations, on_one_scale, spline_spacing
from pwgc_core.conditions.links import Scan, Term, choose_terms, method_edges, scan
from pwgc_core.conditions.result import Contrast, Fit
from pwgc_core.conditions.sides import prepare_sides
from pwgc_core.conditions.verdicts import VERDICTS, harmless_ratios, judge
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.pairwise.all_pairs import choose_order, choose_sources
from pwgc_core.inference.pipeline import require_applicable
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import ANY, Remedy
from pwgc_core.preparation.samples import leave_out
from pwgc_core.preparation.timing import choose_series, chosen_series
from pwgc_core.runtime.parallel import Progress, one_blas_thread, stage
from pwgc_core.text import count, listing

_LEAST_LINKS = 12  # where the method finds fewer, the best other pairs are listed too
_LEAST_DOF = 3  # for a target's own past, one source, and the noise


def contrast(
    first: Any,
    second: Any,
    method: str = "pwgc",
    *,
    names: Sequence[str] = ("first", "second"),
    preparation: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    client: Any = None,
    **settings: Any,
) -> Contrast:
    """Test which links differ between two conditions, on the genes that both have.

    Args:
        first, second: A `Dataset` each, or whatever else `infer` takes.
        method, settings, progress, client: As for `infer`. The method proposes the links, and `alpha` is also the
            false discovery rate among the differences.
        names: What to call the sides in notes and figures.
        preparation: Keywords of `prepare`, applied to both sides as one, so that they keep the same genes.

    Raises:
        InputError: If a side, or a setting, cannot be used.
    """
    chosen, pair = _checked(method, settings), _two_names(names)
    data = [side if isinstance(side, Dataset) else Dataset.from_arrays(side) for side in (first, second)]
    prepared = prepare_sides(data[0], data[1], pair, chosen, preparation or {})
    *scaled, noise_ratio = on_one_scale(prepared.first, prepared.second)
    sides = _fluctuations(scaled, pair, chosen.p_max)
    sources, notes = choose_sources(prepared.first, chosen.regulators)

    proposed: list[list[int]] = [[] for _ in prepared.first.names]
    for source, target in sorted(method_edges(sides, sources, chosen, progress, client)):
        proposed[target].append(source)
    with one_blas_thread():
        fits, scanned = _fit_links(sides, proposed, sources, stage(progress, 3, 4))

    tested = [fit for fit in fits if fit.first and fit.second]
    wide = [widened([getattr(fit, side) for fit in tested], scanned.spread) for side in VERDICTS[:2]]
    links = list(zip(*wide, strict=True))
    ends = np.array([(fit.source, fit.target) for fit in tested], int).reshape(-1, 2)
    factors = harmless_ratios(links, ends, scanned.noise, noise_ratio, [side.dof for side in sides])
    used = replace(chosen, p_max=sides[0].order, fdr="by" if chosen.fdr == "by" else "bh", adjust="course")
    pairs = len(sources) * (len(proposed) - 1)
    table = judge(links, factors if prepared.same_step else None, scanned.joint, pairs, used.alpha, used.fdr)
    if any(side.keeps_course for side in sides):
        table = table.assign(q_value=1.0, verdict="undecided")
    untested = [fit for fit in fits if not (fit.first and fit.second)]
    table = _table(table, tested, untested, prepared.first.names)
    flattened = float(factors[0, 0]) if len(factors) else 1.0
    return Contrast(pair, prepared, used, table, sides, fits, flattened, notes)


def contrast_within(
    data: Dataset,
    labels: Sequence[Sequence[str] | None],
    second_data: Dataset | None,
    names: Sequence[str],
    preparation: Mapping[str, Any],
    settings: Settings,
    *,
    progress: Progress | None = None,
    client: Any = None,
) -> Contrast:
    """The comparison that an analysis holds. The series and samples that its `preparation` removes stay out.

    Args:
        labels: The series of `data` on each side. None is all of them for the first, and `second_data` for the second.
    """
    if set(labels[0] or ()) & set(labels[1] or ()):
        raise InputError("Some series are on both sides. Choose two conditions that share none.", code="shared_series")
    data = leave_out(data, preparation.get("leave_out") or ())
    in_use = chosen_series(data, preparation).labels

    def side(wanted: Sequence[str] | None, name: str) -> Dataset:
        kept = [label for label in choose_series(data, wanted or in_use).labels if label in in_use]
        if not kept:
            remedy = Remedy("Choose the series of both sides in the preparation", series=ANY)
            raise InputError(f"No series of {name} is in use.", remedy, code="empty_side")
        return choose_series(data, kept)

    pair = side(labels[0], names[0]), second_data if labels[1] is None else side(labels[1], names[1])
    shared = {name: value for name, value in preparation.items() if name not in ("series", "leave_out")}
    # The app keeps these settings while a method is tried on which they have no effect.
    rounds = settings.rounds if settings.takes_rounds else 1
    prior = settings.prior if settings.method_class.takes_prior else None
    keywords = vars(replace(settings, adjust="auto", rounds=rounds, prior=prior))
    return contrast(*pair, names=names, preparation=shared, progress=progress, client=client, **keywords)


def _checked(method: str, settings: dict[str, Any]) -> Settings:
    known = [field.name for field in fields(Settings)]
    if unknown := [name for name in settings if name not in known]:
        raise InputError(
            f"contrast has no setting {unknown[0]!r}. Its settings are {listing(known, 20)}; "
            "the keywords of prepare go in preparation={...}."
        )
    require_applicable(chosen := Settings(method, **settings))
    return chosen


def _two_names(names: Sequence[str]) -> tuple[str, str]:
    given = [str(name).strip() for name in names] if isinstance(names, list | tuple) else []
    if len(given) != 2 or not all(given) or given[0] == given[1]:
        raise InputError(f"The sides are named {names!r}. Give two different names, such as wild type and mutant.")
    return given[0], given[1]


def _fluctuations(scaled: list[Dataset], names: tuple[str, str], p_max: int | None) -> list[Fluctuations]:
    """Both sides, with as many lags as each can carry once its course is out."""
    spacing = min(map(spline_spacing, scaled))
    # Lags that span a spline's knots would predict the very part of the target that the spline took.
    order = min(spacing // 3, *(_most_lags(side, p_max) for side in scaled))
    while True:
        sides = [Fluctuations(side, order, spacing) for side in scaled if max(side.lengths) > order]
        dofs = {name: side.dof for name, side in zip(names, sides, strict=True)} if len(sides) == 2 else {}
        if dofs and min(dofs.values()) >= (_LEAST_DOF if order == 1 else 4 * order):
            return sides
        if order == 1:
            side, name = min(zip(scaled, names, strict=True), key=lambda each: dofs.get(each[1], max(each[0].lengths)))
            raise InputError(
                f"{name} has {count(sum(side.lengths), 'sample')}, which leave nothing to compare once its time course "
                "is taken out. Add time points or replicates, or choose a broader condition.",
                code="too_few_samples",
            )
        order -= 1


def _most_lags(side: Dataset, p_max: int | None) -> int:
    try:
        return choose_order(side.lengths, p_max)
    except InputError:  # too short for a network of its own, but the other side may propose links
        return 1


def _fit_links(
    sides: list[Fluctuations], proposed: list[list[int]], sources: np.ndarray, progress: Progress | None
) -> tuple[list[Fit], Scan]:
    """Each proposed link on both sides, given its target's own past and its other regulators."""
    kept, fits = [], []

    def fit(target: int, terms: list[Term], start: int) -> list[Fit]:
        effects: list[list[Effect | None]] = [fit_effects(side, target, terms) for side in sides]
        return [Fit(terms[k][0], target, terms, effects[0][k], effects[1][k]) for k in range(start, len(terms))]

    for target, offered in enumerate(proposed):
        terms, rest = choose_terms(sides, target, offered)
        kept.append(terms)
        fits += fit(target, terms, 1) if len(terms) > 1 else []
        fits += [fit(target, [*terms, term], len(terms))[0] for term in rest]
        if progress and target % 64 == 0:
            progress(target / len(proposed) / 2, "Fitting the links")
    scanned = scan(sides, sources, kept, stage(progress, 1, 2))
    leads = [(source, target) for source, target in scanned.leads if source not in proposed[target]]
    for source, target in leads[: max(0, _LEAST_LINKS - len(fits))]:
        fits += fit(target, [*kept[target], (source, 1)], len(kept[target]))
    return fits, scanned


def _table(judged: pd.DataFrame, tested: list[Fit], untested: list[Fit], genes: list[str]) -> pd.DataFrame:
    """All links: the differences first, then the shared ones, then the undecided."""
    table = judged.reindex(range(len(tested) + len(untested))).fillna({"q_value": 1.0, "verdict": "undecided"})
    for row, fit in enumerate(untested, len(tested)):
        for side, effect in zip(VERDICTS, (fit.first, fit.second), strict=False):
            if effect:
                sizes = effect.slopes.sum(), np.sqrt(effect.covariance.sum())
                table.loc[row, [f"effect_{side}", f"error_{side}"]] = sizes
    fits = tested + untested
    table.insert(0, "source", pd.array([genes[fit.source] for fit in fits], dtype="str"))
    table.insert(1, "target", pd.array([genes[fit.target] for fit in fits], dtype="str"))
    table.insert(len(table.columns) - 3, "order", np.array([dict(fit.terms)[fit.source] for fit in fits], int))
    place = table["verdict"].map({"first": 0, "second": 0, "shared": 1, "undecided": 2})
    evidence = table["p_value"].where(place != 1, table[["p_first", "p_second"]].max(axis=1))
    return table.iloc[np.lexsort((evidence, table["q_value"].where(place != 1, 0), place))].reset_index(drop=True)

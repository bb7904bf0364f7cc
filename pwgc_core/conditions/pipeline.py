"""From two data sets to their contrast."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from pwgc_core.conditions.effects import fit_effects, widened
from pwgc_core.conditions.fluctuations import Fluctuations, on_one_scale, spline_spacing
from pwgc_core.conditions.links import choose_terms, method_edges
from pwgc_core.conditions.regressions import Regressions
from pwgc_core.conditions.result import Contrast, Fits
from pwgc_core.conditions.sides import Sides, prepare_sides
from pwgc_core.conditions.table import link_table
from pwgc_core.conditions.unlisted import Background, Unlisted
from pwgc_core.conditions.verdicts import Family, harmless_ratios, judge, lag_mix
from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.knowledge import Knowledge, require_usable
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
            false discovery rate among the differences. A forbidden pair is never compared, and a required link always.
        names: What to call the sides in notes and figures.
        preparation: Keywords of `prepare`, applied to both sides as one, so that they keep the same genes.

    Raises:
        InputError: If a side, or a setting, cannot be used.
    """
    chosen, pair = _checked(method, settings), _two_names(names)
    data = [side if isinstance(side, Dataset) else Dataset.from_arrays(side) for side in (first, second)]
    prepared = prepare_sides(data[0], data[1], pair, chosen, preparation or {})
    return _compare(prepared, pair, chosen, progress, client, strict=True)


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

    first = side(labels[0], names[0])
    second = second_data if labels[1] is None and second_data is not None else side(labels[1], names[1])
    shared = {name: value for name, value in preparation.items() if name not in ("series", "leave_out")}
    # The app keeps these settings while a method is tried on which they have no effect.
    rounds = settings.rounds if settings.takes_rounds else 1
    prior = settings.prior if settings.method_class.takes_prior else None
    settings, called = replace(settings, adjust="auto", rounds=rounds, prior=prior), _two_names(names)
    return _compare(prepare_sides(first, second, called, settings, shared), called, settings, progress, client)


def _compare(
    prepared: Sides,
    names: tuple[str, str],
    chosen: Settings,
    progress: Progress | None,
    client: Any,
    *,
    strict: bool = False,
) -> Contrast:
    """Unless it is `strict`, a forbidden or required pair that cannot be obeyed lies idle."""
    *scaled, noise_ratio = on_one_scale(prepared.first, prepared.second)
    sides = _fluctuations(scaled, names, chosen.p_max)
    sources, notes = choose_sources(prepared.first, chosen.regulators)
    used = replace(chosen, p_max=sides[0].order, fdr="by" if chosen.fdr == "by" else "bh", adjust="course")
    longer = max(sides, key=lambda side: side.dof).data
    if strict:
        require_usable(used, longer)
    knowledge = Knowledge.of(used, longer)

    in_force = replace(chosen, forbid=knowledge.forbid, require=knowledge.require)
    found = method_edges(sides, sources, in_force, progress, client)
    proposed = np.column_stack(knowledge.with_required(*found[~knowledge.is_listed(*found.T)].T))
    with one_blas_thread():
        links, background = _choose_links(sides, proposed, sources, knowledge, stage(progress, 6, 8))
        first, second = (fit_effects(side, links, stage(progress, 14 + k, 16)) for k, side in enumerate(sides))

    tested, ends = first.known & second.known, np.c_[links.variables[:, -1], links.targets]
    required = knowledge.is_required(*ends.T)
    one, other = (widened(side.take(tested), background.spread) for side in (first, second))
    factors = harmless_ratios(one, other, ends[tested], background, noise_ratio, [side.dof for side in sides])
    pairs = len(sources) * (len(longer.names) - 1)
    family = Family(pairs, background.joint, required[tested], used.alpha, used.fdr)
    judged = judge(one, other, factors if prepared.same_step else None, family)
    if any(side.keeps_course for side in sides):
        judged = judged.assign(p_value=np.nan, q_value=np.nan, verdict="undecided")

    mix = first.used / np.sqrt(first.lags)[:, None]
    mix[tested] = lag_mix(one, other)
    table = link_table(judged, first, second, ends, longer.names)
    if knowledge.require:
        table["required"] = required[table.index]
    flattened = float(factors[0, 0]) if len(factors) else 1.0
    return Contrast(names, prepared, used, table, Fits(sides, links, mix), flattened, [*notes, *knowledge.notes])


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


def _choose_links(
    sides: list[Fluctuations],
    proposed: np.ndarray,
    sources: np.ndarray,
    knowledge: Knowledge,
    progress: Progress | None,
) -> tuple[Regressions, Background]:
    """A regression for each link: its target's own past and other regulators, and last its source."""
    pairs = np.unique(proposed, axis=0)
    kept, lags = choose_terms(sides, pairs[:, 0], pairs[:, 1], knowledge.is_required(*pairs.T), progress)
    unlisted = Unlisted(sides, sources, kept)
    if (lacking := _LEAST_LINKS - len(pairs)) > 0:
        listed = set(map(tuple, pairs.tolist()))
        best = unlisted.strongest(knowledge.forbidden, progress)[:_LEAST_LINKS].tolist()
        more = np.array([pair for pair in best if tuple(pair) not in listed][:lacking], int).reshape(-1, 2)
        pairs, lags = np.r_[pairs, more], np.r_[lags, np.ones(len(more), int)]
    return kept.take(pairs[:, 1]).ending_with(pairs[:, 0], lags), unlisted.background()

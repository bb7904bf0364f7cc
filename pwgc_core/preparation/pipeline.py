"""The steps of preparation, in their fixed order."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any
from weakref import WeakKeyDictionary

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError, whole_number
from pwgc_core.notes import Remedy
from pwgc_core.preparation import gaps, samples, timing, transforms, variables
from pwgc_core.preparation.groups import merge
from pwgc_core.preparation.replicates import merge_technical
from pwgc_core.tables import parse_names

# The data and the keywords that each prepared Dataset came from, so that `infer` can add its method's defaults where
# they belong among the steps. A copy, a pickle or a saved file has no origin, and is taken as it is.
ORIGINS: WeakKeyDictionary[Dataset, tuple[Dataset, dict[str, Any]]] = WeakKeyDictionary()


def prepare(
    data: Dataset,
    *,
    series: Sequence[str] | None = None,
    genes: Sequence[str] | None = None,
    top_variable: int | None = None,
    size_factors: bool = False,
    cpm: bool = False,
    log: bool = False,
    replicates: str | None = None,
    max_gap: int | None = None,
    resample: bool = False,
    detrend: bool = False,
    difference: bool = False,
    leave_out: Sequence[str] | None = None,
    min_count: float | None = None,
    groups: int | None = None,
    regulators: Sequence[str] | None = None,
    independent: bool = False,
) -> Dataset:
    """Make `data` ready for inference, and add every change to its notes.

    With no keywords this is the safe minimum, which changes nothing the second time: constant and mostly
    missing variables go to `set_aside`, short gaps are filled, and of series with different time steps
    the largest group is kept.

    `infer` adds its method's defaults to the last call's keywords, so ``infer(prepare(data, ...))`` gives what the app
    and the command line give.

    Args:
        series: The labels or conditions of the series to use. ``"wt"`` stands for ``"wt rep 1"``, ``"wt rep 2"``...
        genes: The variables to use.
        top_variable: Use this many variables of the largest variance, in addition to `genes`.
        size_factors: Even out the sequencing depth by median of ratios, over all genes, as DESeq2 does.
        cpm: Instead, scale each sample to counts per million. One large response then moves every other gene.
        log: Take log2, after adding a small number if there are zeros.
        replicates: ``"pool"`` all series, whatever their time steps, or ``"average"`` them into one.
        max_gap: The most time points in a row to fill. None is 3, or a tenth of a long series.
        resample: Interpolate onto even times, with one step for all series.
        detrend: Subtract each variable's straight line in each series.
        difference: Use the change from each time point to the next.
        leave_out: Samples to treat as gaps, each by its series and time: ``"wt rep 2 at 30"``.
        min_count: Set aside genes that reach this value, as read, in too few samples.
        groups: Merge genes that follow one course into at most this many groups.
        regulators: Genes that are used besides `genes` and `top_variable`, and never merged. With `top_variable`,
            None takes those that `infer` is given.
        independent: Count every series apart, even those that share their fluctuations as technical replicates do,
            which are otherwise averaged.

    Raises:
        InputError: If a keyword cannot be used, or fewer than two variables are left.
    """
    series, genes, leave_out, regulators = map(_own_copy, (series, genes, leave_out, regulators))
    asked = {name: value for name, value in dict(locals()).items() if value is not None and value is not False}
    source = asked.pop("data", None)
    _check(data, replicates, min_count, top_variable=top_variable, max_gap=max_gap, groups=groups)
    if size_factors and cpm:
        raise InputError("The depth can be evened out in one way only.", Remedy("Use median of ratios", cpm=False))
    apart = set(parse_names(() if regulators is None else regulators, data.names).found)
    if leave_out is not None:
        data = samples.leave_out(data, leave_out)
    if series is not None:
        data = timing.choose_series(data, series)
    data = gaps.drop_empty_times(data, max_gap)
    if not timing.takes_any_step(asked):
        data = timing.keep_one_time_step(data)
    unscaled = data
    if size_factors:
        data = transforms.scale_by_size_factors(data)
    if cpm:
        data = transforms.counts_per_million(data)
    if min_count:
        data = samples.drop_low_counts(data, unscaled, min_count)
    data = transforms.take_log(data) if log else transforms.suggest_log(data)
    if replicates == "average":
        data = timing.average(data)
    data = variables.choose(data, genes, top_variable, max_gap, apart)
    data = merge_technical(gaps.fill(data), independent)
    if resample:
        data = timing.resample(data)
    if detrend:
        data = transforms.detrend(data)
    if difference:
        data = transforms.difference(data)
    if resample or detrend or difference:
        data = variables.choose(data, None, None, None)
    if groups is not None:
        data = merge(data, groups, apart)
    data = timing.warn_of_steps(data)
    if data is source and not asked:
        return data
    prepared = replace(data)
    ORIGINS[prepared] = source, asked
    return prepared


def keeping_regulators(data: Dataset, regulators: Sequence[str] | None) -> Dataset:
    """`data` as they would be had `prepare` known these `regulators` when it kept the most variable genes."""
    if not regulators or data not in ORIGINS:
        return data
    source, asked = ORIGINS[data]
    wider = keeping_regulators(source, regulators)
    if "top_variable" in asked and "regulators" not in asked:
        return prepare(wider, **asked, regulators=regulators)
    return data if wider is source else prepare(wider, **asked)


def _own_copy(names: Any) -> Any:
    """The caller's list may change, and an iterator is read only once."""
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else names


def _check(data: Dataset, replicates: str | None, min_count: float | None, **numbers: int | None) -> None:
    if not isinstance(data, Dataset):
        raise InputError("prepare needs a Dataset. Make one with read_table or Dataset.from_arrays.")
    if replicates not in (None, "pool", "average"):
        raise InputError(f'replicates must be "pool" or "average", not {replicates!r}.')
    if min_count is not None and (isinstance(min_count, bool) or not isinstance(min_count, Real) or not min_count >= 0):
        raise InputError(f"min_count must be a number, 0 or more, not {min_count!r}.")
    for name, value in numbers.items():
        if value is not None:
            whole_number(name, value, 0 if name == "max_gap" else 1)

"""Merge genes that follow one course. No time series can tell such genes apart, as regulators or as targets."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.preparation.changes import changed
from pwgc_core.tables.names import made_unique
from pwgc_core.text import count

LEAST_LIKENESS = 0.5  # a member's correlation with the mean of the others
NO_GROUP = "it follows no group's course"
_THOUSAND = 1000
_ALIKE = 0.8
_PROBES = 300  # genes by which co-expression is estimated


def merge(data: Dataset, number: int, apart: Collection[str]) -> Dataset:
    """At most `number` groups by k-means on correlation, each the mean of its standardised members.

    A group is named after its most typical member, one with a symbol if there is any. `data` have no gaps.
    """
    # In the order of their names, so that the order of the file's rows does not matter.
    free = np.array(sorted((i for i, name in enumerate(data.names) if name not in apart), key=data.names.__getitem__))
    if len(free) <= number:
        note = f"Made no groups: {number:,} were asked for, of {count(len(free), 'gene')} to merge."
        return changed(data, Note("no_groups", note))
    shapes = courses(data)
    found = [_typical_first(shapes, free[part]) for part in _clusters(shapes[free], number)]
    found = sorted((members for members in found if len(members)), key=lambda members: -len(members))
    merged = [members for members in found if len(members) > 1]
    if not merged:
        return changed(data, Note("no_groups", "Made no groups: no genes follow one course closely enough."))
    if len(found) + len(data.names) - len(free) < 2:
        remedy = Remedy("Ask for more groups", groups=ANY)
        raise InputError("That leaves one group, and a network needs two variables.", remedy, code="too_few_variables")
    alone = {int(members[0]) for members in found if len(members) == 1}
    single = [index for index, name in enumerate(data.names) if name in apart or index in alone]
    titles = made_unique([*data.names, *(f"{_namesake(data, members)} group" for members in merged)])[len(data.names) :]
    groups = {title: [data.names[index] for index in members] for title, members in zip(titles, merged, strict=True)}
    scores = standardised(data)
    values = np.column_stack([scores[:, members].mean(axis=1) for members in merged])
    parts = np.split(values, np.cumsum(data.lengths)[:-1])
    causes = dict.fromkeys((data.names[index] for index in free if index not in alone), NO_GROUP)
    causes |= {name: f"it is merged into {title}" for title, members in groups.items() for name in members}
    inside, listed = sum(map(len, merged)), len(single) - len(alone)
    note = f"Merged {count(inside, 'gene')} into {count(len(groups), 'group')}, each named after a typical member."
    if listed:
        note += f" Kept {count(listed, 'listed regulator')} apart."
    if strays := len(causes) - inside:
        note += f" Set aside {count(strays, 'gene that follows', 'genes that follow')} no group's course."
    return changed(
        data,
        Note("grouped", note),
        names=[*(data.names[index] for index in single), *groups],
        series=[np.column_stack([own[:, single], part]) for own, part in zip(data.series, parts, strict=True)],
        set_aside=data.set_aside | causes,
        groups=data.groups | groups,
        scale="ratios",
    )


def keeping_apart(preparation: Mapping[str, Any], regulators: Sequence[str] | None) -> dict[str, Any]:
    """The keywords of `prepare`, with the `regulators` of an analysis if groups or `top_variable` could lose them."""
    keywords = {name: value for name, value in preparation.items() if name != "regulators"}
    is_needed = keywords.get("groups") or keywords.get("top_variable")
    return keywords | {"regulators": list(regulators)} if regulators and is_needed else keywords


def members_of(data: Dataset, names: Collection[str]) -> list[str]:
    """`names`, with each group replaced by its genes."""
    return list(dict.fromkeys(gene for name in names for gene in data.groups.get(name, [name])))


def standardised(data: Dataset) -> np.ndarray:
    """(sample × variable) values in standard deviations from the mean of their own series."""
    scale = np.max([np.abs(values).max(axis=0) for values in data.series], axis=0).clip(1e-300)
    centred = np.concatenate([values / scale - (values / scale).mean(axis=0) for values in data.series])
    return centred / centred.std(axis=0).clip(1e-300)


def courses(data: Dataset) -> np.ndarray:
    """A unit vector for each variable, so that the product of two is their correlation."""
    return np.ascontiguousarray(standardised(data).T) / np.sqrt(sum(data.lengths))


def co_expressed(data: Dataset) -> int:
    """About how many genes have a close match, beyond those that chance gives one; 0 among fewer than a thousand."""
    if len(data.names) < _THOUSAND:
        return 0
    shapes, random = courses(data).astype(np.float32), np.random.default_rng(0)
    probes = random.choice(len(shapes), _PROBES, replace=False)

    def closest(vectors: np.ndarray) -> np.ndarray:
        likeness = vectors @ shapes.T
        likeness[np.arange(_PROBES), probes] = 0
        return likeness.max(axis=1)

    bar = max(_ALIKE, float(np.quantile(closest(random.permuted(shapes[probes], axis=1)), 0.95)))
    return int(float(f"{np.mean(closest(shapes[probes]) > bar) * len(shapes):.2g}"))


def _clusters(shapes: np.ndarray, number: int) -> list[np.ndarray]:
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    number = min(number, len(np.unique(shapes.round(9), axis=0)))
    with threadpool_limits(1):  # sums in a fixed order give the same groups each time
        labels = KMeans(number, n_init=4, random_state=0).fit_predict(shapes)
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _typical_first(shapes: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Without those that k-means put here only because it must put them somewhere."""
    if len(members) == 1:
        return members
    others = shapes[members].sum(axis=0) - shapes[members]
    likeness = np.einsum("gt,gt->g", shapes[members], others) / np.linalg.norm(others, axis=1).clip(1e-300)
    order = np.argsort(-likeness.round(9), kind="stable")
    return members[order[likeness[order] >= LEAST_LIKENESS]]


def _namesake(data: Dataset, members: np.ndarray) -> str:
    names = [data.names[index] for index in members]
    return next((name for name in names if name in data.annotation and data.annotation[name].symbol), names[0])

"""Series that are one culture measured twice. As replicates, they would make every test count its noise twice.

Biological replicates share a course, which is mostly smooth. Technical ones also share the ups and downs from one time
point to the next. Those are compared, against what the condition's series have in common anyway.
"""

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.notes import Note, Remedy, coded
from pwgc_core.preparation.changes import changed
from pwgc_core.preparation.timing import scale_of_means
from pwgc_core.text import listing

_ORDER = 3  # of the differences that take out a smooth course
_LONG = 20  # with fewer time points, a true course can be as rough as noise
_MOST_ROWS, _MOST_GENES = 1500, 1000  # more would only cost time
_SURE = 4.0  # standard errors, before allowing for the number of pairs


def merge_technical(data: Dataset, independent: bool = False) -> Dataset:
    """Average the series that share their fluctuations, unless they are, or once were, declared `independent`."""
    if independent or coded(data.notes, "independent"):
        return changed(data, Note("independent", "Took every series for a separate culture, as asked."))
    groups = [group for members in _comparable(data) for group in _sharing(data, members)]
    if not groups:
        return data
    means = {group[0]: np.mean([data.series[k] for k in group], axis=0) for group in groups}
    kept = sorted(set(range(len(data.series))) - {k for group in groups for k in group[1:]})
    named = listing([" + ".join(data.labels[k] for k in group) for group in groups], 3)
    note = Note(
        "technical_replicates",
        f"Averaged series that share their ups and downs, as technical replicates do: {named}. "
        f"That leaves {len(kept)} of {len(data.series)}; counted apart, they would give false edges.",
        Remedy("If they are separate cultures, keep them apart", independent=True),
        severity="warning",
    )
    merged = data.take(kept, series=[means.get(k, data.series[k]) for k in kept], scale=scale_of_means(data))
    return merge_technical(changed(merged, note))  # lanes of libraries of one culture


def _comparable(data: Dataset) -> list[list[int]]:
    """The series of each condition that have the same times.

    Several conditions of one series each may be replicates with unrelated names. Two are more likely a comparison.
    """
    is_unsorted = sum(len(members) == 1 for members in data.conditions.values()) > 2
    found: dict[tuple[str | None, bytes], list[int]] = {}
    for condition, members in data.conditions.items():
        for k in members:
            key = None if is_unsorted and len(members) == 1 else condition, data.times[k].tobytes()
            found.setdefault(key, []).append(k)
    return [each for each in found.values() if 1 < len(each) <= _MOST_ROWS / 4 and data.lengths[each[0]] > _ORDER + 1]


def _sharing(data: Dataset, members: list[int]) -> list[list[int]]:
    alike, error = _correlations([data.series[k] for k in members])
    pairs = alike[np.triu_indices(len(members), 1)]
    chance = error * np.sqrt(_SURE**2 + 2 * np.log(len(pairs)))
    is_long = data.lengths[members[0]] >= _LONG
    is_one_condition = len({data.factors["condition"][k] for k in members}) == 1
    # The least alike share only the course. The rougher that is, the more of the rest a pair must share.
    course = max(float(np.quantile(pairs, 0.25)), 0)
    share = min(0.25 + course, 0.8) if is_long or is_one_condition else 0.8
    beyond_course = max(course + share * (1 - course), np.tanh(np.arctanh(course) + chance))
    beyond_any_course = max(0.5 if is_long else 0.98, np.tanh(chance))
    linked = (alike > min(beyond_course, beyond_any_course)) | np.eye(len(members), dtype=bool)
    while not np.array_equal(linked, wider := linked @ linked):
        linked = wider
    return [[members[k] for k in np.flatnonzero(row)] for row in np.unique(linked, axis=0)[::-1] if row.sum() > 1]


def _correlations(series: list[np.ndarray]) -> tuple[np.ndarray, float]:
    """How alike each two series' fluctuations are, and the standard error of Fisher's z of that.

    It is the median over time of a correlation across genes, so that one shared jump, such as a stimulus, is ignored.
    """
    points, stride = _MOST_ROWS // len(series) + _ORDER, -(-series[0].shape[1] // _MOST_GENES)
    rough = np.diff([values[:points, ::stride] for values in series], _ORDER, axis=1)  # [series, time, gene]
    rough /= np.maximum(np.abs(rough).mean(axis=(0, 1)), 1e-300)
    rough /= np.maximum(np.linalg.norm(rough, axis=2, keepdims=True), 1e-300)
    rows, times = rough.reshape(-1, rough.shape[2]), rough.shape[1]
    cosines = np.clip(rows @ rows.T, -0.999999, 0.999999)
    # Most rows are unrelated, so they show the spread by chance, which is wide if the genes move together.
    spread = np.arctanh(np.median(np.abs(cosines))) / 0.6745
    at_one_time = cosines.reshape(len(series), times, len(series), times).diagonal(axis1=1, axis2=3)
    # Neighbouring differences overlap, and a median is less exact than a mean.
    return np.median(at_one_time, axis=2), float(spread * np.sqrt(3 / times))

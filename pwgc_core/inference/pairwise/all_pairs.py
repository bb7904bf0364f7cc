"""Test every ordered pair, tile by tile."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.genes import Names
from pwgc_core.inference.choices import Choices
from pwgc_core.inference.course import course_basis
from pwgc_core.inference.lags import default_order, largest_order, points_needed, sample_count, standardise
from pwgc_core.inference.pairwise import TESTS, FunctionTest, PairFunction, tester_class
from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.pairwise.interface import PairStatistics, Tester
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.runtime.memory import available_memory, require_memory
from pwgc_core.runtime.parallel import Progress, chunks, run_tasks
from pwgc_core.tables import parse_names
from pwgc_core.text import count, listing

Value = TypeVar("Value")

PAPER_TEST_FROM = TESTS["paper"].reliable_from


@dataclass(frozen=True, eq=False, repr=False)
class PairTests:
    """The outcome of all pair tests. It does not depend on alpha, so a new alpha reuses it.

    Attributes:
        data: The prepared data.
        series: Its series, centred and scaled.
        test, p_max: As used.
        sources: The variables that were tested as sources.
        evidence: -ln p as float32 [source, target]; NaN where untested. The exact test's falls below 0
            where paying for the choice of order takes p past 1, which keeps weak pairs in order.
        strength: What directions and queues are compared by: the paper's statistic, or else `evidence`.
        tested: The number of pairs tested.
        course: The basis of the course that was taken out of the tests, if one was.
    """

    data: Dataset
    series: list[np.ndarray]
    test: str | PairFunction
    p_max: int
    sources: np.ndarray
    evidence: np.ndarray
    strength: np.ndarray
    tested: int
    tester: Tester
    notes: list[Note]
    course: np.ndarray | None = None
    _memo: dict[Hashable, Any] = field(default_factory=dict)

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once whatever else is costly and the same for every alpha. `key` must hold all it depends on."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def statistics(self, sources: Any, targets: Any, progress: Progress | None = None) -> PairStatistics:
        """Order, statistic and evidence of the pairs ``sources[k] → targets[k]``, at full precision."""
        sources, targets = np.asarray(sources, dtype=np.intp), np.asarray(targets, dtype=np.intp)
        found = PairStatistics(np.zeros(len(sources), int), *np.full((3, len(sources)), np.nan))
        tested = np.flatnonzero(~np.isnan(self.evidence[sources, targets]))
        batches = [
            tested[chunk] for chunk in chunks(len(tested), max(1, 2**20 // (sum(self.data.lengths) * self.p_max)))
        ]
        shared = self.tester, sources, targets
        for pairs, parts in run_tasks(_statistics, shared, batches, progress=progress, doing="Choosing lags"):
            for whole, part in zip(found, parts, strict=True):
                whole[pairs] = part
        return found


def choose_test(lengths: list[int], test: str | PairFunction) -> str | PairFunction:
    """Resolve ``"auto"``: the paper's test is asymptotic, so it needs one long series."""
    if test != "auto":
        return test
    return "paper" if len(lengths) == 1 and lengths[0] >= PAPER_TEST_FROM else "exact"


def choose_order(lengths: list[int], p_max: int | None) -> int:
    """Resolve ``None``, and lower a p_max that the series cannot carry."""
    most = largest_order(lengths)
    if most == 0:
        each = f" in each of {len(lengths)} series" if len(lengths) > 1 else ""
        raise InputError(
            f"Too few time points: a test needs at least {points_needed(len(lengths))}{each}, and the data "
            f"have {min(lengths)}. Add time points or replicates, or check that time was read the right way round.",
            code="too_few_times",
        )
    return default_order(lengths) if p_max is None else min(p_max, most)


def choose_tests(data: Dataset, settings: Choices) -> tuple[str | PairFunction, int, bool]:
    """The test and p_max to use, and whether to take the course out."""
    p_max, method = choose_order(data.lengths, settings.p_max), settings.method_class
    asked = settings.adjust == "course" and method.peels
    if asked or (settings.adjust == "auto" and method.allows_for_course):
        if settings.test in ("auto", "exact"):
            for order in range(p_max, 0, -1):
                if sample_count(data.lengths, order) - len(course_basis(data, order)) >= 2 * order + 2:
                    return "exact", order, True
            if asked:
                text = "Too few time points are left for a test once the course is taken out."
                raise InputError(text, Remedy("Add time points or replicates"), code="too_few_times")
        elif asked:
            remedies = Remedy("Choose it", test="exact"), Remedy("Or leave the course in", adjust="none")
            raise InputError("Only the exact test can have the course taken out.", *remedies, code="test_unsuited")
    return choose_test(data.lengths, settings.test), p_max, False


def run_pair_tests(
    data: Dataset,
    settings: Choices,
    *,
    progress: Progress | None = None,
    client: Any = None,
    tile_size: int | None = None,
    rough: bool = False,
) -> PairTests:
    """Test all pairs of prepared `data`, by the `test`, `p_max`, `adjust` and `regulators` of `settings`.

    If the tests only propose pairs, as they do for a method that ranks them itself, they may be `rough`.
    """
    n = len(data.names)
    test, p_max, adjust = choose_tests(data, settings)
    sources, notes = choose_sources(data, settings.regulators)
    kind = tester_class(test)
    settings.method_class.require_test(kind)
    kind.require(data.lengths, p_max)
    _require_room(data, kind, p_max, settings.method_class.pair_bytes)

    series = standardise(data.series)
    course = course_basis(data, p_max) if adjust else None
    if course is not None:
        cost = count(len(course), "degree of freedom", "degrees of freedom")
        text = f"Each variable's time course was taken out of the pair tests, which cost {cost}."
        notes.append(Note("course_removed", text))
    if kind is ExactTest:
        tester: Tester = ExactTest(series, p_max, course=course, rough=rough or settings.method_class.ranks_itself)
    else:
        tester = kind(series, p_max) if isinstance(test, str) else FunctionTest(series, p_max, test, data)
    evidence = np.empty((n, n), np.float32)
    strength = evidence if tester.ranks_by_evidence else np.empty_like(evidence)
    doing = f"Testing {count(len(sources) * (n - 1), 'pair')}"
    tiles = tester.tiles(sources, tile_size)
    scans = run_tasks(kind.scan, tester, tiles, client=client, progress=progress, doing=doing, threads=kind.thread_safe)
    for _, blocks in scans:
        for block in blocks:
            tester.record(block)
            where = _as_slice(block.sources), _as_slice(block.targets)
            evidence[where] = block.evidence
            if strength is not evidence:
                strength[where] = block.strength
    for matrix in (evidence, strength):
        np.fill_diagonal(matrix, np.nan)
        matrix[np.setdiff1d(np.arange(n), sources)] = np.nan

    tested = np.array([n - np.count_nonzero(np.isnan(evidence[source])) for source in sources])
    if settings.p_max is not None and p_max < settings.p_max:
        text = f"p_max was lowered from {settings.p_max} to {p_max}, the most that these series can carry."
        notes.append(Note("p_max_lowered", text))
    notes += tester.notes(data.lengths, p_max)
    notes += _degenerate_notes(data.names, evidence, sources, tested)
    return PairTests(data, series, test, p_max, sources, evidence, strength, int(tested.sum()), tester, notes, course)


def _statistics(shared: tuple[Tester, np.ndarray, np.ndarray], pairs: np.ndarray) -> PairStatistics:
    tester, sources, targets = shared
    return tester.statistics(sources[pairs], targets[pairs])


def _as_slice(index: np.ndarray | slice) -> np.ndarray | slice:
    """Writing through a slice is several times faster than through the same indices."""
    if isinstance(index, np.ndarray) and index[-1] - index[0] + 1 == len(index):
        return slice(index[0], index[-1] + 1)
    return index


def choose_sources(data: Dataset, regulators: tuple[str, ...] | None) -> tuple[np.ndarray, list[Note]]:
    """The positions of the listed regulators, or of all variables; and a note on how the list matched."""
    if regulators is None:
        return np.arange(len(data.names)), []
    match = parse_names(regulators, data.names)
    sources = np.flatnonzero(np.isin(data.names, match.found))
    listed = count(len(regulators), "listed regulator")
    missing = [name for name in match.unknown if name not in match.ambiguous]
    grouped = parse_names(missing, Names((gene for group in data.groups.values() for gene in group), data.annotation))
    advice = f"To keep {listing(grouped.found, 3)} out of the groups, give prepare the regulators too"
    remedies = [Remedy(advice)] if grouped.found else []
    if len(sources) == 0:
        raise InputError(
            f"None of the {listed} is among the variables in use, whose names look like {listing(data.names[:3])}."
            + match.alias_notes,
            Remedy("Spell them as the data do, or leave the list out"),
            *remedies,
            code="no_regulators",
        )
    text = f"{len(match.meaning):,} of {listed} matched; only they were tested as sources."
    if missing:
        text += f" Not among the variables in use: {listing(missing)}."
    return sources, [Note("regulators_matched", text + match.alias_notes, *remedies)]


def _require_room(data: Dataset, test: type[Tester], p_max: int, method_bytes: int) -> None:
    n = len(data.names)
    # The evidence (4), the fate (1) and the ranking's score (4).
    pair_bytes = 9 + 4 * (not test.ranks_by_evidence) + method_bytes
    variable_bytes = sample_count(data.lengths, 0) * test.sample_bytes(p_max)
    needed = n * (n * pair_bytes + variable_bytes)
    if needed > 2**27:
        fitting = (
            0.8 * n * min(1, max(available_memory(), 0) / needed) ** (0.5 if n * pair_bytes > variable_bytes else 1)
        )
        require_memory(
            needed,
            f"Testing {count(n, 'variable')}",
            Remedy(
                f"Keep about {float(f'{fitting:.2g}'):,.0f} variables or fewer, such as the most variable ones",
                top_variable=ANY,
            ),
        )


def _degenerate_notes(names: list[str], evidence: np.ndarray, sources: np.ndarray, tested: np.ndarray) -> list[Note]:
    skipped = len(names) - 1 - tested
    if not skipped.any():
        return []
    source = sources[skipped.argmax()]
    target = next(t for t in np.flatnonzero(np.isnan(evidence[source])) if t != source)
    text = (
        f"{count(int(skipped.sum()), 'pair')}, such as {names[source]} → {names[target]}, could not be tested: "
        "one series is a copy of the other, or the target follows exactly from its own past."
    )
    return [Note("untestable_pairs", text)]

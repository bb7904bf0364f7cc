"""What the user already knows: pairs that are forbidden, and edges that are required.

The lists in the settings outlive a change of genes or of method. A pair that cannot be obeyed now lies idle.
"""

from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import dataclass

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.choices import Choices, NamePair
from pwgc_core.inference.lags import sample_count
from pwgc_core.inference.names import no_such_variable
from pwgc_core.inference.pairwise.all_pairs import choose_order
from pwgc_core.inference.peeling.paths import Ends, Graph, among, as_ends
from pwgc_core.notes import Note, Remedy
from pwgc_core.text import arrows, count, listing


@dataclass(frozen=True, eq=False)
class Knowledge:
    """The two lists of the settings, as they apply to some data and a method.

    Attributes:
        forbid, require: The pairs that are in force, by name and as listed.
        forbidden, required: The same by position, and sorted, so that the order of a list changes no result.
        idle: Why each other pair is not in force, as a clause with a code.
        room: The most coefficients that one target's required regulators may take.
    """

    forbid: tuple[NamePair, ...]
    require: tuple[NamePair, ...]
    forbidden: Ends
    required: Ends
    idle: dict[NamePair, Note]
    room: int

    @classmethod
    def of(cls, settings: Choices, data: Dataset) -> "Knowledge":
        """For prepared `data`. Of required edges that do not go together, those listed first hold."""
        position = {name: index for index, name in enumerate(data.names)}
        idle = {
            pair: _absence(name, data)
            for pair in (*settings.forbid, *settings.require)
            for name in pair[::-1]
            if name not in position
        }
        p_max = choose_order(data.lengths, settings.p_max)
        room = max(1, sample_count(data.lengths, p_max) // 2 - p_max)
        graph, regulators = Graph[str](), Counter[str]()
        for source, target in (pair for pair in settings.require if pair not in idle):
            if regulators[target] == room:
                why = f"the time points can carry only {count(room, 'required regulator')} of {target}"
                idle[source, target] = Note("no_room", why)
            elif settings.method_class.only_peels() and not graph.admit(source, target):
                idle[source, target] = _clash(*graph.second_path(source, target))
            else:
                regulators[target] += 1
        forbid, require = (tuple(p for p in pairs if p not in idle) for pairs in (settings.forbid, settings.require))
        forbidden, required = (as_ends(sorted((position[a], position[b]) for a, b in p)) for p in (forbid, require))
        return cls(forbid, require, forbidden, required, idle, room)

    @property
    def key(self) -> Hashable:
        """For `PairTests.remember`."""
        return frozenset(self.forbid), frozenset(self.require)

    def given(self, target: int) -> list[int]:
        """The required regulators of a target."""
        return self.required[0][self.required[1] == target].tolist()

    def barred(self, target: int) -> list[int]:
        """The forbidden regulators of a target."""
        return self.forbidden[0][self.forbidden[1] == target].tolist()

    def is_required(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return among((sources, targets), self.required)

    def is_listed(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Whether each pair is required or forbidden, so that the data have no say in it."""
        return self.is_required(sources, targets) | among((sources, targets), self.forbidden)

    def with_required(self, sources: np.ndarray, targets: np.ndarray) -> Ends:
        """The required edges, and then these."""
        return np.r_[self.required[0], sources], np.r_[self.required[1], targets]

    def blank(self, matrix: np.ndarray) -> np.ndarray:
        """Put NaN at the listed pairs of a [source, target] matrix, in place."""
        matrix[self.forbidden] = matrix[self.required] = np.nan
        return matrix

    @property
    def description(self) -> list[str]:
        """For the methods section of a paper."""
        held = "held in the network from the start, not inferred from the data, and left out of all scores"
        lists = (
            (self.require, "edge", f"required by the user: {held}"),
            (self.forbid, "pair", "forbidden by the user, and never a candidate"),
        )
        return [
            f"From prior knowledge, {count(len(some), noun)} ({_listed(some)}) {'were' if some[1:] else 'was'} {done}."
            for some, noun, done in lists
            if some
        ]

    @property
    def notes(self) -> list[Note]:
        found = []
        if self.require:
            text = f"Required by you, and not inferred from the data: {_listed(self.require)}."
            found.append(Note("required_edges", text))
        if self.forbid:
            found.append(Note("forbidden_pairs", f"Forbidden by you, and never a candidate: {_listed(self.forbid)}."))
        if idle := [f"{arrows(pair)} ({why})" for pair, why in self.idle.items()]:
            text = f"Of the pairs that you forbade or required, these are kept but not in force: {listing(idle, 3)}."
            found.append(Note("idle_choices", text, severity="warning"))
        return found


def require_usable(settings: Choices, data: Dataset, already: Collection[NamePair] = ()) -> None:
    """Refuse a name that prepared `data` never had, and a required edge that would lie idle unless it does `already`.

    A gene that was set aside has no edges, so a pair of it may still be forbidden.
    """
    for pair, why in Knowledge.of(settings, data).idle.items():
        absent = [name for name in pair if name not in data.names]
        if pair in already or (pair in settings.forbid and set(absent) <= data.set_aside.keys()):
            continue
        cannot = f"{arrows(pair)} cannot be {'forbidden' if pair in settings.forbid else 'required'}"
        if absent:
            raise no_such_variable(min(absent, key=lambda name: name in data.set_aside), data).about(cannot)
        remedies = [Remedy("Require fewer edges")]
        if why.code == "second_path":
            remedies.append(Remedy("Or add the conditional check, which keeps loops", method="refined"))
        raise InputError(f"{cannot}: {why}.", *remedies, code="cannot_hold")


def _absence(name: str, data: Dataset) -> Note:
    cause = data.set_aside.get(name)
    return Note("absent", f"{name} was set aside, as {cause}" if cause else f"{name} is not among the variables")


def _clash(existing: list[str], to_source: list[str], onward: list[str]) -> Note:
    new = arrows([*to_source, *onward])
    what = f"the loop {new}" if len(existing) == 1 else f"the two paths {arrows(existing)} and {new}"
    return Note("second_path", f"the required edges would make {what}, which one round of peeling cannot hold")


def _listed(pairs: tuple[NamePair, ...]) -> str:
    return listing([arrows(pair) for pair in pairs], 10)

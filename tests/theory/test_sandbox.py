from functools import partial

import numpy as np
import pytest

from pwgc_core import InputError
from pwgc_core.theory.sandbox import MOST_EDGES, STARTS, Draft
from pwgc_core.theory.wiring import Edge


@pytest.mark.parametrize("name", STARTS)
def test_a_system_survives_the_editor_and_a_link(name):
    linked = Draft.from_query(Draft.from_wiring(STARTS[name]).query())
    assert np.array_equal(linked.wiring().coefficients, STARTS[name].coefficients)


@pytest.mark.parametrize(
    "query",
    [
        *({"edges": edges} for edges in ("1:2", "1:2:x:1", "0:2:1:1", "1:9:1:1", "1:2:3:1", "1:2:nan:1", "1:2:1:6")),
        {"edges": "1:2:0.1:1," * (MOST_EDGES + 1)},
        *({"memory": memory} for memory in ("", "-0.1", "1.5", "nan", "inf")),
    ],
)
def test_a_link_beyond_the_limits_is_refused(query):
    with pytest.raises(InputError, match="from:to:weight:lag"):
        Draft.from_query(query)


def test_adding_stops_at_the_limit_and_never_repeats_an_edge():
    draft = Draft({}, 0)
    for _ in range(MOST_EDGES + 2):
        draft.add()
    assert len(draft.rows) == len(draft.wiring().graph.edges) == MOST_EDGES


def test_every_change_can_be_undone_in_turn():
    draft = Draft({"row": Edge(1, 2, 0.5)}, 0)
    other = Draft.from_wiring(STARTS["A chain"])
    changes = [draft.add, partial(draft.change, "row", "lag", 2), partial(draft.set_memory, 0.3)]
    earlier = []
    for change in [*changes, partial(draft.remove, "row"), partial(draft.replace_with, other)]:
        earlier.append(draft.query())
        change()
    assert draft.query() == other.query() and draft.was_replaced
    while earlier:
        draft.undo()
        assert draft.query() == earlier.pop()
    assert not draft.history


def test_a_change_keeps_two_decimals_and_a_removed_row_stays_away():
    draft = Draft({"row": Edge(1, 2, 0.5)}, 0)
    draft.change("row", "weight", 0.1 + 0.2)
    assert draft.rows == {"row": Edge(1, 2, 0.3)}
    for _ in range(2):
        draft.remove("row")
        draft.change("row", "lag", 2)
    assert not draft.rows

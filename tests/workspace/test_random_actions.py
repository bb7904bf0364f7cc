"""Whatever is done to one part, in whatever order, every other part goes on meaning what it meant."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pwgc_core import read_table
from pwgc_core.export.analysis import Analysis, Part
from pwgc_core.export.store import Slot, Store
from pwgc_core.preparation.samples import leave_out, sample_names
from pwgc_core.workspace.editing import Workspace
from tests.conftest import contents
from tests.workspace.examples import FILES, VALUES, drop, started

CORRECTIONS = [
    ("corrections", {"delimiter": "tab"}),
    ("corrections", {"delimiter": "comma"}),  # refused
    ("corrections", {"missing": ["-999"]}),
    ("scale", {"scale": "ratios"}),
    ("equal_steps", {"file_order": True}),
    ("equal_steps", {"file_order": False}),
]


def rows(work, names):
    """Where the genes of these names stand in the table. A name that the data lack raises."""
    return sorted(map(work.data.names.index, names))


def samples_in(data):
    """The columns of the table whose values are in the data."""
    return set(np.flatnonzero(np.isin(VALUES[0], np.concatenate(data.series)[:, 0])).tolist())


def left_out(work):
    return samples_in(work.data) - samples_in(leave_out(work.data, work.preparation.get("leave_out", [])))


def meaning(work):
    """What each kind of part stands for, whatever the genes and the samples are called."""
    found = {}
    for part in work.inputs.parts:
        is_network = part.kind in ("known", "prior") and part.value is not None
        edges = [rows(work, [end]) for end in part.value[["source", "target"]].to_numpy().flat] if is_network else None
        found.setdefault(part.kind, []).append((part.name, part.file, part.options, edges))
    chosen = {key: v for key, v in work.preparation.items() if key not in ("leave_out", "regulators")}
    found["preparation"] = chosen | {"genes": rows(work, chosen.get("genes", []))}
    found["regulators"] = found.get("regulators"), rows(work, work.settings.regulators or ())
    return found | {"alpha": work.settings.alpha, "forbid": [rows(work, pair) for pair in work.settings.forbid]}


def act(work, chance):
    """Do one thing at random, and return its kind."""
    names, data = work.data.names, work.data
    match chance.choice(["drop", "drop", "correct", "remove", "design", "type", "prepare", "leave_out", "set"]):
        case "drop":
            name = chance.choice([name for name, (_, kind) in FILES.items() if kind != "table"])
            drop(work, name)
            return FILES[name][1]
        case "correct":
            kind, keywords = chance.choice(CORRECTIONS)
            work.attempt(work.inputs.correct(**keywords), "")
            return kind
        case "remove" if removable := [part for part in work.inputs.parts if part.kind != "table"]:
            work.attempt(work.inputs.remove(part := chance.choice(removable)), "")
            return part.kind
        case "design":
            work.take([Part("design", value={"label": data.labels, "condition": data.labels})])
            return "design"
        case "type":
            work.settings = replace(work.settings, regulators=chance.sample(names, 2))
            return "regulators"
        case "prepare":
            work.preparation = work.preparation | {"genes": chance.sample(names, 3), "top_variable": 2}
            return "preparation"
        case "leave_out":
            work.preparation = work.preparation | {"leave_out": chance.sample(sample_names(data), 2)}
            return "leave_out"
    work.settings = replace(work.settings, forbid=[chance.sample(names, 2)])
    return "forbid"


def reopened(work):
    settings = vars(work.settings)
    Store().keep(slot := Slot(), Analysis(work.name, work.data, work.preparation, settings, source=work.source))
    return Workspace(work.name, work.data, settings=settings, source=Store().open(slot.id)[0].source)


@pytest.mark.parametrize("seed", range(6))
def test_an_action_changes_only_its_own_part_and_can_be_undone(seed):
    chance, work, out = random.Random(seed), started("table.tsv"), set()
    for _ in range(30):
        before, inputs, steps = meaning(work), work.inputs, work.done[-1]
        kind = act(work, chance)
        if work.waiting:
            work.discard()
            assert work.inputs is inputs and work.done[-1] is steps
        assert {**meaning(work), kind: None} == {**before, kind: None}
        if work.done[-1] is not steps:
            after = work.inputs
            assert work.undo().inputs is inputs and meaning(work) == before
            assert work.undo(redo=True).inputs is after
        if kind == "leave_out" or not work.inputs.last("preparation"):
            out = left_out(work)
        assert left_out(work) == out & samples_in(work.data)

    plain = read_table(work.source.files, **work.source.options)
    assert (plain.names, contents(plain)[-1]) == (work.data.names, contents(work.data)[-1])

    def described(inputs):
        return [(part.kind, part.name, part.file and part.file.getvalue(), part.options) for part in inputs.parts]

    again = reopened(work)
    assert described(again.inputs) == described(work.inputs) and again.inputs.regulators == work.settings.regulators
    derived = again.inputs.recipe.derived.data
    assert (contents(derived), derived.factors) == (contents(work.data), work.data.factors)
    assert derived.gene_sets == work.data.gene_sets

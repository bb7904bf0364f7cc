import json
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset
from pwgc_core.export.packing import Packer, Unpacker, typed
from tests.conftest import contents
from tests.export.examples import HOSTILE, chain


def there_and_back(value, hint):
    packer = Packer()
    text = json.dumps(packer.pack(value), allow_nan=False)
    return typed(Unpacker(packer.members.__getitem__).unpack(json.loads(text)), hint)


@dataclass(frozen=True)
class Record:
    sets: dict[str, frozenset[str]]
    edges: tuple[tuple[str, str, float], ...] | None
    weights: dict[tuple[str, str], float]
    side: Literal["first", "second"] = "first"


def test_a_dataclass_comes_back_by_its_type_hints():
    record = Record({"$": frozenset(HOSTILE)}, (("a", "b", 0.5),), {("a", "b"): 1.0}, "second")
    assert there_and_back(record, Record | None) == record


def test_several_datasets_keep_their_own_values():
    both = [chain(length=9), chain(["a", "b"], 5)]
    assert list(map(contents, there_and_back(both, list[Dataset]))) == list(map(contents, both))


@pytest.mark.parametrize("rows", [0, 3])
def test_a_table_keeps_its_types_gaps_and_index(rows):
    columns = {"text": ["007", None, "NA"], "n": [1, 2, 3], "x": [0.1, np.nan, 1e-300], "on": [True, False, True]}
    table = pd.DataFrame(columns, index=pd.Index(["a", "b", "c"], name="id")).head(rows)
    pd.testing.assert_frame_equal(there_and_back(table, pd.DataFrame), table)


@pytest.mark.parametrize(
    ("value", "hint"),
    [("ab", list[str]), (True, int), ([1], tuple[int, int]), ({"other": 1}, Record), ("third", Literal["first"])],
)
def test_a_value_of_another_type_is_refused(value, hint):
    with pytest.raises(TypeError):
        typed(value, hint)

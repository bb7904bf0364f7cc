import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset, InputError


def test_dataframes_are_matched_by_column_name():
    first = pd.DataFrame({"a": [1, 2], 7: [3, None]})
    data = Dataset.from_arrays([first, first[[7, "a"]]])
    assert data.names == ["a", "7"]
    np.testing.assert_array_equal(data.series, [[[1, 3], [2, np.nan]]] * 2)
    assert data.describe("gene") == "2 genes, 2 series of 2 time points"


def test_the_callers_array_is_not_shared():
    values = np.zeros((3, 2))
    data = Dataset.from_arrays(values)
    values += 1
    assert not data.series[0].any()


@pytest.mark.parametrize(
    ("series", "keywords", "message"),
    [
        ([], {}, "Expected"),
        ([np.zeros((5, 2)), np.zeros((5, 3))], {}, "different numbers of columns"),
        (np.zeros((5, 2)), {"names": ["a"]}, "2 are needed"),
        (np.zeros((5, 2)), {"names": ["a", "a"]}, "more than once: a"),
        (np.zeros((3, 2)), {"times": [[0, 2, 1]]}, "ascending"),
    ],
)
def test_bad_arrays_are_explained(series, keywords, message):
    with pytest.raises(InputError, match=message):
        Dataset.from_arrays(series, **keywords)

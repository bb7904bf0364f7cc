import io

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from pwgc_core import InputError
from pwgc_core.notes import ANY
from pwgc_core.tables.containers import load, read_grid
from pwgc_core.tables.containers.h5ad import storage
from pwgc_core.tables.options import Options, Reading
from tests.tables.makers import HOURS, as_file, read, said

GENES = ["T", "time", "Sox2"]
RANDOM = np.random.default_rng(0)
COUNTS = RANDOM.poisson(0.8, (200, 3)).astype(float)
COUNTS[5, 1] = np.nan
TIMES, DONORS = RANDOM.choice(HOURS, 200), RANDOM.choice(["d1", "d2"], 200)
CELLS = [f"cell{n}" for n in range(200)]
MEANS = pd.DataFrame(COUNTS).groupby([DONORS, TIMES]).mean().to_numpy().reshape(2, 4, 3)


def h5ad(stored="csr", change=None, **obs):
    file = io.BytesIO()
    with h5py.File(file, "w") as root:
        for name, columns in (("obs", {"_index": CELLS} | obs), ("var", {"_index": GENES})):
            frame = root.create_group(name)
            frame.attrs.update({"_index": "_index", "column-order": list(columns)[1:]})
            for heading, cells in columns.items():
                frame[heading] = np.asarray(cells).tolist()
        if stored == "dense":
            root["X"] = COUNTS
        else:
            matrix = sparse.coo_array(COUNTS).asformat(stored)
            root.create_group("X").update({part: getattr(matrix, part) for part in ("data", "indices", "indptr")})
            root["X"].attrs.update({"encoding-type": f"{stored}_matrix", "shape": COUNTS.shape})
        if change:
            change(root)
    return file.getvalue()


@pytest.mark.parametrize("stored", ["dense", "csr", "csc"])
def test_cells_are_averaged_by_time_and_donor_block_by_block(monkeypatch, stored):
    monkeypatch.setattr(storage, "_BLOCK", 50)
    data = read(h5ad(stored, time=TIMES, donor=DONORS, cell_type=RANDOM.choice(["B", "NK"], 200)))
    assert (data.names, data.times[1].tolist()) == (GENES, HOURS)
    np.testing.assert_allclose(data.series, MEANS)
    assert "Averaged 200 cells by “time” and “donor”" in said(data)


SAMPLES = [f"lib{'abcdefghij'[t]}{d}" for t, d in zip(TIMES, DONORS, strict=True)]
SHEET = [["sample", "time", "replicate"], *sorted(set(zip(SAMPLES, TIMES, DONORS, strict=True)))]


@pytest.mark.parametrize(
    ("obs", "options"),
    [
        ({"orig.ident": [f"wt_{t}h_rep{d[1]}" for t, d in zip(TIMES, DONORS, strict=True)]}, {}),
        ({"hash": [f"wt_{t}h_rep{d[1]}" for t, d in zip(TIMES, DONORS, strict=True)]}, {}),
        ({"day": TIMES, "timepoint": [f"d{t}" for t in TIMES], "sample": DONORS}, {}),
        ({"day": TIMES, "sample": SAMPLES}, {}),
        ({"sample": SAMPLES}, {"sample_sheet": as_file(SHEET)}),
        ({"when": TIMES, "who": DONORS}, {"roles": {"when": "time", "column 3": "replicate"}}),
        ({"when": TIMES, "donor": DONORS}, {"time_from": "when"}),
    ],
    ids=range(7),
)
def test_ways_to_give_the_design(obs, options):
    np.testing.assert_allclose(read(h5ad(**obs), **options).series, MEANS)


def test_a_pseudotime_file_orders_the_cells():
    order = as_file([["cell", "pseudotime"], *zip(CELLS, range(200, 0, -1), strict=True)])
    np.testing.assert_array_equal(read(h5ad(day=TIMES), pseudotime=order, bins=0).series[0], COUNTS[::-1])


def test_a_missing_or_doubtful_time_is_asked_for():
    file, reading = as_file(h5ad(leiden=TIMES, dpt_pseudotime=RANDOM.random(200), harvest=TIMES)), Reading()
    with pytest.raises(InputError) as refusal:
        read_grid(load(file), Options(), reading)
    assert refusal.value.code == "no_times"
    assert reading.header[1:] == ["leiden", "dpt_pseudotime", "harvest"]
    assert [remedy.options for remedy in refusal.value.remedies] == [
        {"roles": ANY},
        {"sample_sheet": ANY},
        {"pseudotime": ANY},
        {"roles": {"harvest": "time"}},
    ]
    with pytest.raises(InputError, match="could be in “day” and “age”"):
        read(h5ad(day=TIMES, age=RANDOM.choice([20, 30, 40], 200)))


def test_other_files_are_not_followed_and_bad_indices_are_not_trusted(tmp_path):
    (tmp_path / "other").write_bytes(COUNTS.tobytes())

    def stored_outside(root):
        root.create_dataset("layers/a", COUNTS.shape, float, external=str(tmp_path / "other"))

    def linked_outside(root):
        root["layers/a"] = h5py.ExternalLink(str(tmp_path / "other"), "X")

    def out_of_range(root):
        root["X/indices"][0] = 10**6

    for change, cause in ((stored_outside, "other files"), (linked_outside, "other files"), (out_of_range, "damaged")):
        with pytest.raises(InputError, match=cause):
            read(h5ad(change=change, time=TIMES))
    with pytest.raises(InputError, match="no AnnData"):
        read(h5ad(change=lambda root: root.pop("obs")))


@pytest.mark.parametrize(
    ("stages", "times"),
    [
        (["naive", "early", "late", "dead"], [0, 1, 2, 3]),
        (["L3", "P1", "P2", "A1"], [0, 1, 2, 3]),
        (["ctrl", "2h", "4h", "8h"], HOURS),
    ],
)
def test_categories_that_were_put_in_order_are_steps_unless_they_give_times(stages, times):
    def change(root):
        del root["obs/stage"]
        root["obs/stage/codes"], root["obs/stage/categories"] = np.searchsorted(HOURS, TIMES), stages

    data = read(h5ad(change=change, stage=TIMES, donor=DONORS))
    assert data.times[0].tolist() == times
    np.testing.assert_allclose(data.series, MEANS)


def test_ordered_stages_keep_their_order_and_symbols_and_both_raws_are_offered():
    stages = ["naive", "early", "late", "dead"]

    def change(root):
        del root["obs/stage"]
        root["obs/stage/codes"], root["obs/stage/categories"] = np.searchsorted(HOURS, TIMES), stages
        root["obs/stage"].attrs["ordered"] = True
        root["var/gene_symbols"], root["var"].attrs["column-order"] = ["Tbxt", "Per1", "Sox2"], ["gene_symbols"]
        root["layers/raw"], root["raw/X"], root["raw/var"] = 2 * COUNTS, 3 * COUNTS, root["var"]

    file = h5ad(change=change, stage=TIMES, donor=DONORS)
    np.testing.assert_allclose(read(file).series, MEANS)
    assert "“gene_symbols” seems to hold gene symbols" in said(read(file))
    assert read(file, symbol_column="gene_symbols").names == ["Tbxt", "Per1", "Sox2"]
    np.testing.assert_allclose(
        [read(file, sheet=name).series for name in ("layers/raw", "raw")], [2 * MEANS, 3 * MEANS]
    )

"""Gene sets, against Fisher's exact test and statsmodels' false discovery rate."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import fisher_exact
from statsmodels.stats.multitest import multipletests

from pwgc_core import Dataset, InputError, enrich, prepare
from pwgc_core.genes import Gene

NAMES = [f"g{number}" for number in range(120)]
DATA = Dataset.from_arrays(np.random.default_rng(0).normal(size=(8, 120)), NAMES)


@pytest.mark.parametrize("seed", range(3))
def test_the_background_is_the_analysed_genes(seed, tmp_path):
    random = np.random.default_rng(seed)
    sets = {f"set {k}": set(random.choice(NAMES, 30, replace=False)) for k in range(12)}
    (tmp_path / "sets.gmt").write_text("".join("\t".join([k, "", *v]).upper() + "\n" for k, v in sets.items()))
    analysed, chosen = set(NAMES[:80]), set(random.choice(NAMES[:80], 15, replace=False))
    table = enrich(prepare(DATA, genes=NAMES[:80]), [*chosen, NAMES[-1]], tmp_path / "sets.gmt")
    expected = []
    for title in table["set"]:
        inside = sets[title.lower()] & analysed
        cells = [[len(inside & side), len(side - inside)] for side in (chosen, analysed - chosen)]
        expected.append(fisher_exact(cells, alternative="greater").pvalue)
    assert len(table) == 12
    assert np.allclose(table["p_value"], expected)
    assert np.allclose(table["q_value"], multipletests(expected, method="fdr_bh")[1])


def test_a_group_stands_for_its_members_and_probes_count_once():
    annotation = {"g0": Gene("p0", "g0"), "g1": Gene("p1", "g0")}
    data = replace(DATA, names=["G", *NAMES[4:], "x", "y", "z"], groups={"G": NAMES[:4]}, annotation=annotation)
    row = enrich(data, ["G"], {"set": ["g0", "g2", "g50"]}).iloc[0]
    assert (row["overlap"], row["size"], row["expected"]) == (2, 3, pytest.approx(9 / 122))


def test_missing_sets_and_unknown_genes_are_explained():
    with pytest.raises(InputError, match="no gene sets"):
        enrich(DATA, ["g1"])
    with pytest.raises(InputError, match="None of those genes"):
        enrich(DATA, ["other"], {"set": NAMES})

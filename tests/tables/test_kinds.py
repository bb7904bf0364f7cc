"""What a dropped file is taken for: beside its table, and after it."""

import pytest

from pwgc_core.tables.kinds import kinds_of
from tests.tables.makers import GENES, HOURS, VALUES, as_file, in_columns, in_rows, series_matrix, text, workbook

SAMPLES = [f"lib{letter}" for letter in "ABCD"]
FAMILIES = list(zip(GENES, ["bZIP", "HTH", "bHLH", "C2H2", "MYB", "HTH"], strict=True))
SHEET = [["sample", "time"], *zip(SAMPLES, HOURS, strict=True)]
EDGES = [("lexA", "recA", 1), ("lexA", "uvrD", 1), ("recA", "lexA", 0), ("uvrD", "polB", 0)]
FILES = {
    "table": [
        in_rows(),
        in_rows(lead=["TF"]),
        in_columns(["time"], [[t] for t in HOURS]),
        in_columns(["sample", "time"], SHEET[1:], GENES[:2]),
        in_columns([], [[]] * 8, ["gene1", "gene2", "gene3"]),
        [["Sample", "Target", "RQ"], *([s, g, VALUES[i, 0]] for i, s in enumerate(SAMPLES) for g in GENES)],
        [["gene", "time", "count"], *([g, t, 3 * t] for g in GENES for t in HOURS)],
        [[gene, 10 * n] for n, gene in enumerate(GENES)],
        workbook(data=in_rows()),
        series_matrix(SAMPLES),
        b"%PDF",
        b"",
    ],
    "sample_sheet": [
        SHEET,
        SHEET[:1],
        workbook(samples=SHEET),
        [["library", "harvest"], *SHEET[1:]],
        [["name", "harvest"], *SHEET[1:]],
        [["id", "hours", "yield", "purity"], *([*row, *VALUES[i, :2]] for i, row in enumerate(SHEET[1:]))],
        [["name", "group"], *([s, f"LPS {t}h"] for s, t in SHEET[1:])],
    ],
    "pseudotime": [[["", "PseudoTime"], *zip(SAMPLES, VALUES[:, 0], strict=False)]],
    "annotation": [[["id", "symbol"], *([gene, f"SYM{n}x"] for n, gene in enumerate(GENES))]],
    "gene_sets": [[["repair", "na", *GENES[:2]], ["stress", "na", *GENES[1:]], ["other", "na", *GENES[3:]]]],
    "regulators": [
        "lexA\nrecA\n",
        "nothing\nmatches\n",
        "lexA, recA, uvrD",
        [["regulator", "family"], *FAMILIES],
        [["Gene", "Family"], *FAMILIES],
        FAMILIES[:3],
        [["Gene symbol", "Class"], *FAMILIES[:2]],
        "7157\n4609\n2353\n",
        [["TF", "score"], *zip(GENES, VALUES[:, 0], strict=False)],
    ],
    "network": [
        EDGES,
        text([edge[:2] for edge in EDGES[:2]], ","),
        [["TF", "target", "weight"], ["abcA", "abcB", 0.3], ["abcA", "abcC", 0.1]],
        [["", *GENES], *([gene, *(int(other > gene) for other in GENES)] for gene in GENES)],
        [[*GENES[:2], "gene"], *([n % 2, n % 3 - 1, gene] for n, gene in enumerate(GENES))],
    ],
}


@pytest.mark.parametrize(
    ("kind", "content"),
    [pytest.param(kind, content, id=f"{kind} {n}") for kind in FILES for n, content in enumerate(FILES[kind])],
)
def test_a_file_is_known_with_its_table_and_after_it(kind, content):
    table = as_file(in_rows(SAMPLES, values=VALUES.round(3) + 1e-9))
    assert kinds_of([as_file(content), table]) == [kind, "table"]
    assert kinds_of([as_file(content)], GENES, SAMPLES) == [kind]


def test_sets_that_are_named_after_genes_are_a_prior():
    assert kinds_of([as_file([["lexA", "na", "recA", "uvrD"]], "regulons.gmt")], GENES) == ["network"]

"""What a format says about the scale of its values."""

import pytest

from pwgc_core.tables.containers.delimited import split_text
from pwgc_core.tables.formats import recognise
from pwgc_core.tables.options import Options, Reading

GDS = "^DATASET = GDS1\n!dataset_value_type = {}\n!dataset_table_begin\nID_REF\tGSM1\na\t1\n!dataset_table_end\n"
SALMON = "Name\tLength\tEffectiveLength\tTPM\tNumReads\na\t900\t750\t1.5\t7\n"
MAXQUANT = "Protein IDs\tLFQ intensity 0h\tLFQ intensity 2h\nP1\t{0}\t{0}\n"


@pytest.mark.parametrize(
    ("text", "roles", "scale"),
    [
        (GDS.format("count"), None, "levels"),
        (GDS.format("transformed count"), None, "logs"),
        (GDS.format("log10 ratio"), None, "ratios"),
        (GDS.format("z-score"), None, ""),
        (SALMON, None, "levels"),
        (SALMON, {"NumReads": "data"}, "counts"),
        (SALMON, {"Length": "data"}, ""),
        ("N_unmapped\t9\t9\t9\na\t1\t2\t3\n", None, "counts"),
        (MAXQUANT.format("2530000"), None, "levels"),
        (MAXQUANT.format("2.53E+06"), None, "levels"),
        (MAXQUANT.format("21.27"), None, ""),  # after Perseus took logs
    ],
)
def test_the_scale_is_stated_only_where_it_is_sure(text, roles, scale):
    frame = recognise(split_text(text.encode(), "tab"), Options(roles=roles), Reading())
    assert frame.form
    assert frame.scale == scale

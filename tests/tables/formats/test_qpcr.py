import numpy as np
import pytest

from pwgc_core import InputError
from tests.tables.makers import HEADINGS, HOURS, VALUES, in_columns, in_rows, read, said, text, workbook

TARGETS = ["lexA", "recA", "uvrD"]
CT = (20 + 2 * VALUES[:4, :3]).round(2)
EXPECTED = -CT
EXPECTED[0, 1] = np.nan


def wells(undetermined):
    """Each well's number, position, sample, target and Ct: technical duplicates round CT."""
    listed = [
        (sample, target, undetermined if (s, t) == (0, 1) else round(CT[s, t] + error, 2))
        for t, target in enumerate(TARGETS)
        for s, sample in enumerate(HEADINGS)
        for error in (-0.25, 0.25)
    ]
    return [(n + 1, f"{'ABC'[n // 12]}{n % 12 + 1}", *well) for n, well in enumerate(listed)]


def quantstudio(ct="CT"):
    rows = [["Block Type", "96-Well Block"], ["Experiment Run End Time", "2024-03-05 12:00:00 PM"], []]
    rows += [["Well", "Well Position", "Omit", "Sample Name", "Target Name", "Task", "RQ", ct, "Ct Mean", "Delta Ct"]]
    rows += [
        [n, at, "false", sample, gene, "UNKNOWN", 1.5, value, 7.5, 2.5]
        for n, at, sample, gene, value in wells("Undetermined")
    ]
    rows += [
        [30, "D1", "false", "", "lexA", "NTC", "", "Undetermined"],
        [31, "D2", "true", "2h", "lexA", "UNKNOWN", "", 9.5],
    ]
    return [*rows, [32, "D3", "false"], [], ["Analysis Type", "Singleplex"], ["Endogenous Control", "recA"]]


def cfx(undetermined):
    rows = [["", "Well", "Fluor", "Target", "Content", "Sample", "Biological Set Name", "Cq", "Cq Mean", "Set Point"]]
    rows += [
        ["", at, "SYBR", gene, f"Unkn-{n // 2}", sample, "", value, 7.5, 60]
        for n, at, sample, gene, value in wells(undetermined)
    ]
    return [*rows, ["", "D01", "SYBR", "lexA", "Std-01", "1:10", "", 12.5, 12.5, 60]]


CURVES = [["Well", "Cycle", "Target Name", "Rn", "Delta Rn"], *([1, n, "lexA", n / 7, n / 9] for n in range(1, 99))]
SETUP = [["Well", "Well Position", "Sample Name", "Target Name"], *(well[:4] for well in wells(""))]


@pytest.mark.parametrize(
    "content",
    [
        quantstudio(),
        quantstudio("Cт"),
        [
            ["* Block Type = 96"],
            ["[Sample Setup]"],
            *SETUP,
            ["[Amplification Data]"],
            *CURVES,
            ["[Results]"],
            *quantstudio()[3:],
        ],
        workbook(**{"Sample Setup": SETUP, "Amplification Data": CURVES, "Results": quantstudio()}),
        text(cfx("NaN"), ","),
        text(cfx("N/A"), ";").replace(".", ","),
        cfx("0.00"),
    ],
    ids=range(7),
)
def test_an_instruments_wells_give_minus_ct_for_each_target(content):
    data = read(content)
    assert (data.names, data.times[0].tolist()) == (TARGETS, HOURS)
    np.testing.assert_allclose(data.series, [EXPECTED])
    for note in ("−Ct was read", "technical replicates", "1 well of controls", "1 value is missing"):
        assert note in said(data)


def test_wells_of_one_sample_can_be_kept_apart():
    np.testing.assert_allclose(read(quantstudio(), duplicates="keep").series, [EXPECTED + 0.25, EXPECTED - 0.25])


def test_biological_sets_are_not_averaged_together():
    rows = [["Well", "Target", "Sample", "Biological Set Name", "Cq"]]
    for shift, name in enumerate(["wt", "mutant"]):
        rows += [
            ["A1", gene, at, name, CT[s, n] + shift] for n, gene in enumerate(TARGETS) for s, at in enumerate(HEADINGS)
        ]
    np.testing.assert_allclose(read(rows).series, [-CT, -CT - 1])


def long(heading):
    return [["gene", "time", heading], *([g, t, CT[s, n]] for n, g in enumerate(TARGETS) for s, t in enumerate(HOURS))]


@pytest.mark.parametrize("heading", ["Ct", "CT", "Cq", "Cp", "Ct mean", "Mean Cq", "dCt", "ΔCt", "∆∆Ct", "delta_Ct"])
def test_ct_is_turned_upright_in_a_table_of_ones_own(heading):
    np.testing.assert_array_equal(read(long(heading)).series, [-CT])


@pytest.mark.parametrize("heading", ["2^-ddCt", "2-ΔΔCt", "-dCt", "40-Ct", "neg_dCt", "RQ", "fold change (ddCt)"])
def test_what_is_upright_already_stays(heading):
    np.testing.assert_array_equal(read(long(heading)).series, [CT])


def test_only_the_ct_columns_are_turned_so_that_signs_between_all_are_right():
    rows = [["time", "lexA Ct", "Ct_recA", "ct", "OD"], *([t, *CT[s], 0.5 + s] for s, t in enumerate(HOURS))]
    data = read(rows)
    np.testing.assert_array_equal(data.series[0][:, :3], CT * [-1, -1, 1])
    assert "for lexA Ct and Ct_recA" in said(data)


def test_a_wide_table_is_known_by_undetermined_and_suspected_by_its_title():
    rows = [["gene", *HEADINGS], *([gene, *CT[:, n]] for n, gene in enumerate(TARGETS))]
    titled = read([["Raw Ct values"], [], *rows])
    assert titled.series[0][0, 0] > 0
    assert "may be Ct values" in said(titled)
    rows[2][1] = "Undetermined"
    np.testing.assert_array_equal(read(rows).series, [EXPECTED])


def test_a_genes_name_or_an_annotation_makes_no_ct():
    rows = in_rows(
        lead=["gene", "function"],
        cells=lambda n, gene: [gene, "undetermined" if n == 2 else "repair"],
        values=20 + VALUES,
    )
    rows[1][0], rows[2][0] = "CT-1", "Ct_001"
    assert (read(rows).series[0] > 0).all()


def test_circadian_time_is_no_ct():
    for rows in (in_rows([f"CT{t}" for t in HOURS], values=20 + VALUES), in_columns(["CT"], [[t] for t in HOURS])):
        data = read(rows)
        assert (data.series[0] > 0).all()
        assert "Ct" not in said(data)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (CURVES, "amplification curves"),
        ([["", "Cycle", *(f"A{n}" for n in range(1, 13))], *(["", n, *VALUES[n]] for n in range(1, 41))], "Cq"),
        (
            [
                ["Include", "Color", "Pos", "Name", "Cp"],
                *(["True", 255, f"A{n}", f"Sample {n}", 20.5] for n in range(9)),
            ],
            "no genes",
        ),
        ([cfx("")[0], *([*row[:3], "", *row[4:]] for row in cfx("")[1:])], "both a sample name and a target"),
    ],
    ids=range(4),
)
def test_exports_without_targets_or_ct_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        read(rows)

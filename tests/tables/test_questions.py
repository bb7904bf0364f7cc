"""Files with two plausible readings are asked about, and each answer gives its own. Others are not."""

import shlex

import pytest
from click.testing import CliRunner

from pwgc_core import InputError
from pwgc_core.cli import main
from pwgc_core.cli.messages import in_flags
from pwgc_core.notes import Note, coded
from pwgc_core.tables import explain_table
from pwgc_core.tables.design.fields import unread_times
from pwgc_core.tables.remedies import answers
from tests.tables.design.test_whole_readings import crossing, in_turn
from tests.tables.makers import GENES, HOURS, as_file, design, in_columns, in_rows, read, series_matrix, text

TYPED = ["0", "15", "30", "1h", "2h", "4h"]
LIBRARIES = [f"lib{letter}" for letter in "abcdef"]
NAMED = [f"wt_{t}h" for t in (12, 24, 36, 48, 72)]


def sheet(names, times, heading="time"):
    return text([["sample", heading], *zip(names, times, strict=True)])


# The table, its sample sheet, the question's code, and the first series' times by each answer.
QUESTIONS = {
    "typed times": (
        in_rows(LIBRARIES),
        sheet(LIBRARIES, TYPED),
        "ambiguous_unit",
        [[0, 15, 30, 60, 120, 240], [0, 1, 2, 4, 15, 30], [0, 1, 2, 4, 360, 720]],
    ),
    "headings without a unit": (
        in_rows(["6h", "12h", "1", "2"]),
        None,
        "ambiguous_unit",
        [[1, 2, 360, 720], [1, 2, 6, 12], [6, 12, 24, 48]],
    ),
    "two bare numbers": (
        in_rows(crossing("x_{a}_{b}", a=[20, 40, 80], b=[0, 2, 4, 6, 8, 12])),
        None,
        "ambiguous_time",
        [[0, 2, 4, 6, 8, 12], [20, 40, 80]],
    ),
    "R's X is no mark": (
        in_rows(crossing("X{a}_{b}", a=[30, 60, 90], b=[0, 2, 4, 6])),
        None,
        "ambiguous_time",
        [[0, 2, 4, 6], [30, 60, 90]],
    ),
    "a second number with two values": (
        in_rows(crossing("x_{a}_{b}", a=[40, 80], b=[0, 6, 12])),
        None,
        "ambiguous_time",
        [[0, 6, 12]],
    ),
    "doses": (in_rows(crossing("dex_{d}", d=[0, 1, 10, 100])), None, "doses", [[0, 1, 10, 100]]),
    "even doses": (in_rows(crossing("NaCl_{d}", d=[0, 50, 100, 150])), None, "doses", [[0, 50, 100, 150]]),
    "dilutions": (in_rows([0, 12.5, 25, 50, 100]), None, "doses", [[0, 12.5, 25, 50, 100]]),
    "cycles": (
        in_rows(crossing("P{p}_C{c}D{d}", p=[1, 2], c=[1, 2], d=[1, 8, 15])),
        None,
        "ambiguous_time",
        [[0, 1, 2, 3, 4, 5], [1, 8, 15]],
    ),
    "days with hours": (
        in_rows(crossing("{d}d_{t}h", d=[7, 14], t=[0, 2, 12])),
        None,
        "ambiguous_time",
        [[168, 170, 180, 336, 338, 348], [0, 2, 12]],
    ),
    "a decimal or a repeat": (in_rows([0, 0.1, 2, 4, 6]), None, "ambiguous_suffix", [[0, 0.1, 2, 4, 6], [0, 2, 4, 6]]),
    "codes in the sheet": (
        in_rows(NAMED),
        sheet(NAMED, crossing("H{n}", n=range(5))),
        "times_disagree",
        [[12, 24, 36, 48, 72], [0, 1, 2, 3, 4]],
    ),
    "one slip in GEO": (
        series_matrix(NAMED, [f"time: {t} h" for t in (12, 24, 36, 48, 96)]),
        None,
        "times_disagree",
        [[12, 24, 36, 48, 72], [12, 24, 36, 48, 96]],
    ),
    "an unknown heading in the sheet": (
        in_rows(LIBRARIES[:4]),
        sheet(LIBRARIES[:4], HOURS, "harvest"),
        "bad_sheet",
        [HOURS],
    ),
    "an unknown heading in the table": (
        in_columns(["IPTG"], [[5 * n] for n in range(6)]),
        None,
        "ambiguous_role",
        [[0, 5, 10, 15, 20, 25], [0, 1, 2, 3, 4, 5]],
    ),
    "two columns of times": (
        in_columns(["week", "ZT"], [[week, t] for week in (2, 5, 9) for t in (30, 34, 38, 42)]),
        None,
        "ambiguous_time",
        [[2, 5, 9], [30, 34, 38, 42]],
    ),
    "a dose in the table": (
        in_columns(["dose"], [[n] for n in (0, 1, 3, 10, 30)]),
        None,
        "ambiguous_role",
        [[0, 1, 3, 10, 30], [0, 1, 2, 3, 4]],
    ),
    "columns that R numbered": (in_rows(crossing("V{n}", n=[1, 2, 3, 4])), None, "numbered_samples", [[1, 2, 3, 4]]),
    "stages in words": (in_columns(["stage"], [["early"], ["mid"], ["late"]] * 2), None, "not_a_time", [[0, 1, 2]]),
}


@pytest.mark.parametrize(("table", "guide", "code", "expected"), QUESTIONS.values(), ids=QUESTIONS)
def test_each_answer_works_from_python_and_the_command_line(tmp_path, table, guide, code, expected):
    (tmp_path / "table").write_bytes(as_file(table).getvalue())
    (tmp_path / "sheet").write_text(guide or "")
    given = {"sample_sheet": tmp_path / "sheet"} if guide else {}
    error = explain_table(tmp_path / "table", **given).error
    assert error.code == code
    assert [read(table, **given, **each.options).times[0].tolist() for each in answers(error)] == expected
    for answer, times in zip(answers(error), expected, strict=True):
        flags = in_flags(Note("", "", answer)).removeprefix(f" {answer.advice} (").removesuffix(").")
        flags = [*shlex.split(flags), *(f"--sample-sheet={path}" for path in given.values())]
        run = CliRunner().invoke(main, ["inspect", str(tmp_path / "table"), "--show=samples", *flags])
        assert {float(row.split(",")[1].split()[0]) for row in run.stdout.splitlines()[1:]} == set(times)


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        ("0 15 30 60min", [0, 15, 30, 60]),
        ("0 1 2 4h", [0, 1, 2, 4]),
        ("wt_0 wt_15 wt_30 wt_60 wt_120", [0, 15, 30, 60, 120]),
        ("wt_0 wt_10 wt_20 wt_30", [0, 10, 20, 30]),
        ("LPS_0 LPS_6 LPS_12 LPS_24", [0, 6, 12, 24]),
        ("0 2 6 24 72", [0, 2, 6, 24, 72]),
        ("t0 t1 t10 t100", [0, 1, 10, 100]),
        ("W1D1 W1D4 W2D1 W2D4", [8, 11, 15, 18]),
    ],
)
def test_one_plausible_reading_is_not_asked_about(labels, times):
    assert design(read(in_rows(labels.split()))) == in_turn(1, times)


def test_a_heading_gives_its_unit_to_bare_times():
    data = read(in_rows(LIBRARIES), sample_sheet=as_file(sheet(LIBRARIES, TYPED, "time (min)")))
    assert (data.times[0].tolist(), data.time_unit) == ([0, 15, 30, 60, 120, 240], "min")


@pytest.mark.parametrize(
    "times", [[720, 1440, 2160, 2880, 4320], [0, 12, 24, 36, 60], ["0.5d", "1d", "1.5d", "2d", "3d"]]
)
def test_another_unit_or_start_is_no_disagreement(times):
    assert read(in_rows(NAMED), sample_sheet=as_file(sheet(NAMED, times))).lengths == [5]


RUNS = [(mouse, t) for mouse in (1, 2, 3) for t in HOURS]


@pytest.mark.parametrize(
    ("lead", "cells", "doubtful"),
    [
        (["mouse", "time", "Body weight (g)"], [[m, t, 20 + m / 7 + t / 9] for m, t in RUNS], ["Body weight (g)"]),
        (["mouse", "crp", "time"], [[m, m / 7 + t / 9, t] for m, t in RUNS], ["crp"]),
        (["mouse", "time", "shelf"], [[m, t, 7 + m // 2] for m, t in RUNS], ["shelf"]),
    ],
)
def test_a_covariate_is_not_taken_for_a_gene_unasked(lead, cells, doubtful):
    table = in_columns(lead, cells)
    left_out, kept, *_ = (read(table, **each.options) for each in answers(explain_table(as_file(table)).error))
    assert (left_out.names, design(left_out), kept.names) == (GENES, in_turn(3, HOURS), doubtful + GENES)


def test_nor_is_one_in_a_row():
    header, *rows = in_rows()
    table = [header, ["RIN", 8.1, 9.2, 7.7, 9], ["weight", 20, 21, 23, 22], *rows]
    left_out, kept = (read(table, **each.options) for each in answers(explain_table(as_file(table)).error))
    assert (left_out.names, design(left_out), kept.names) == (GENES, in_turn(1, HOURS), ["RIN", "weight", *GENES])


@pytest.mark.parametrize(("heading", "levels"), [("tank", [1, 2]), ("IPTG_mM", [0.1, 0.5])])
def test_an_unknown_column_that_parts_the_samples_may_give_conditions_or_replicates(heading, levels):
    table = in_columns([heading, "time"], [[level, t] for level in levels for t in HOURS])
    readings = [read(table, **each.options) for each in answers(explain_table(as_file(table)).error)[2:]]
    assert [(design(data), len(data.conditions)) for data in readings] == [(in_turn(2, HOURS), n) for n in (2, 1)]


def test_a_design_matrix_in_the_table_can_give_the_conditions():
    table = in_columns(["Time", "Mock", "Salt"], [[t, 2 - r, r - 1] for r, t in RUNS[:8]])
    data = read(table, **answers(explain_table(as_file(table)).error)[2].options)
    assert (data.names, data.labels, design(data)) == (GENES, ["Mock", "Salt"], in_turn(2, HOURS))


def test_a_sheet_with_only_its_header_is_told_so():
    with pytest.raises(InputError, match="only its header"):
        read(in_rows(LIBRARIES), sample_sheet=as_file("sample,time\n"))


def test_a_sheet_may_leave_the_times_to_the_names():
    names = crossing("s{n}_{t}h", n="ab", t=HOURS)
    data = read(in_rows(names), sample_sheet=as_file(sheet(names, ["wt"] * 4 + ["ko"] * 4, "genotype")))
    assert (design(data), data.factors["genotype"]) == (in_turn(2, HOURS), ["wt", "ko"])


def test_a_sheet_that_contradicts_a_names_condition_is_obeyed_with_a_warning():
    names = crossing("{g}_{t}h", g=["wt", "ko"], t=HOURS)
    rows = zip(names, HOURS * 2, ["wt", "wt", "wt", "ko", "ko", "ko", "ko", "wt"], strict=True)
    data = read(in_rows(names), sample_sheet=as_file([["sample", "time", "genotype"], *rows]))
    assert design(data) == [(HOURS, [0, 1, 2, 7]), (HOURS, [4, 5, 6, 3])]
    assert "“wt_8h” is listed as “ko”" in coded(data.notes, "conditions_disagree")[0]


def test_cells_that_hold_no_time_are_found():
    assert unread_times(["0", "", "soon", "1h", "15"]) == [2]
    assert unread_times(["soon", "later", "5"]) == [0, 1]
    assert unread_times(["01/02/2024", "02/02/2024"]) == []


def test_conditions_that_rest_on_names_alone_are_said():
    data = read(in_rows(crossing("{place}_{t}h", place=["north", "south"], t=HOURS)))
    assert "2 conditions" in coded(data.notes, "design_guessed")[0]

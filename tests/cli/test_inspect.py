import numpy as np
from click.testing import CliRunner

from pwgc_core.cli import main
from tests.tables.makers import VALUES, in_rows, read, text


def inspect(table, *flags):
    return CliRunner().invoke(main, ["inspect", "-", *flags], input=text(table))


def test_the_summary_gives_size_roles_series_and_health():
    run = inspect(in_rows([f"{t}h" for t in range(8)], ["gene", "Length"], lambda i, gene: [gene, 900]))
    assert run.stdout.startswith("6 genes, 8 time points, one series\n")
    for part in (
        "ignore: Length",
        "Scale\n  logs",
        "condition  replicate",
        "(0, 1, 2, 3, 4, 5, 6, 7) h",
        "Time points: Only very strong",
    ):
        assert part in run.stdout


def test_flags_reach_reading_and_preparation():
    run = inspect(in_rows(), "--show", "values", "--role", "8h=ignore", "--genes", "lexa,recA", "--log")
    np.testing.assert_allclose(read(run.stdout).series[0], np.log2(VALUES[:3, :2]))
    assert "Took log2(x)" in run.stderr


def test_a_file_without_times_offers_a_sheet_to_fill_in():
    table = in_rows(["north", "east", "south"])
    refused = inspect(table)
    assert (refused.exit_code, "--sample-sheet" in refused.stderr) == (1, True)
    assert inspect(table, "--show", "samples").stdout.startswith("sample,time,replicate,condition\nnorth,,,\n")

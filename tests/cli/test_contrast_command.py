"""`pwgc contrast`, and what it writes."""

import io
import re

import pandas as pd
import pytest
from click.testing import CliRunner

from pwgc_core import InputError, contrast, load_analysis, write_result
from pwgc_core.cli import main
from tests.conditions.examples import CHANGED, EXPECTED, LINKS, side, table, verdicts

WT, KO = side(LINKS, 0, condition="wt"), side(CHANGED, 1, replicates=4, condition="ko")


def run(*arguments):
    return CliRunner().invoke(main, ["contrast", *map(str, arguments)], catch_exceptions=False)


def test_two_conditions_of_one_file_are_saved_and_run_again(tmp_path):
    (data := tmp_path / "all.csv").write_text(table(WT, KO, side(LINKS, 5, condition="heat")))
    assert "--first and --second, from wt, ko and heat" in run(data).stderr
    assert "on both sides" in run(data, "--first", "wt", "--second", "wt").stderr
    assert "would replace an input" in run(data, "--first", "wt", "--second", "ko", "-o", data).stderr
    saved, book = tmp_path / "saved.pwgc", tmp_path / "links.xlsx"
    ran = run(
        data, "--first", "wt", "--second", "ko", "--names", "=wild", "ko", "--pair", "b", "c", "-o", saved, "-o", book
    )
    assert "clear in =wild only" in ran.stderr
    sheet, again = pd.read_excel(book, engine="openpyxl"), pd.read_csv(io.StringIO(run(saved).stdout), sep="\t")
    assert set(sheet["stronger_in"].dropna()) == {"=wild", "ko"}
    pd.testing.assert_frame_equal(sheet, again, rtol=1e-5)
    assert verdicts(load_analysis(saved).contrast()) == EXPECTED


def test_two_files_are_two_sides(tmp_path):
    for name, data in (("wild", WT), ("mutant", KO)):
        (tmp_path / f"{name}.csv").write_text(table(data))
    ran = run(tmp_path / "wild.csv", tmp_path / "mutant.csv", "-o", tmp_path / "a.pwgc", "-o", tmp_path / "a.svg")
    assert "1 is stronger in wild, 1 in mutant, 4 shared" in ran.stderr
    assert "Stronger in mutant" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert verdicts(load_analysis(tmp_path / "a.pwgc").contrast()) == EXPECTED


def test_write_result_saves_a_contrast(tmp_path):
    found = contrast(WT, KO, names=("wt", "ko"))
    write_result(found, tmp_path / "a.pwgc")
    pd.testing.assert_frame_equal(load_analysis(tmp_path / "a.pwgc").contrast().edges, found.edges)
    with pytest.raises(InputError, match="End it with"):
        write_result(found, tmp_path / "a.sif")


@pytest.mark.parametrize("form", ["csv", "xlsx", "svg"])
def test_every_file_holds_the_verdicts_cautions_and_settings(form, tmp_path):
    sides = side(LINKS, 0, 1, 150), side(LINKS | {("a", "d"): -0.8}, 1, 1, 150)
    found = contrast(*sides, names=("GSE1234_wt_expression", "GSE1234_ko_expression"), alpha=0.02, forbid=[("g", "a")])
    write_result(found, path := tmp_path / f"links.{form}")
    if form == "xlsx":
        text = pd.read_excel(path, "About", engine="openpyxl").to_csv()
        assert "opposite signs" in set(pd.read_excel(path, engine="openpyxl")["finding"])
    else:
        text = " ".join(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8")).split())
    for words in (found.summary, "1 has opposite signs", "each have one series", "(alpha)", "0.02", "PWGC", "g → a"):
        assert words in text


def test_only_the_chosen_series_decide_the_verdicts(tmp_path):
    tables = {"all": (WT, KO), "fewer": (WT, KO.take([0, 1, 2])), "wild": (WT,), "mutant": (KO,)}
    for name, sides in tables.items():
        (tmp_path / f"{name}.csv").write_text(table(*sides))
    chosen = [f"--series={name}" for name in ("wt", *KO.labels[:3])]
    expected = run(tmp_path / "fewer.csv").stdout
    assert run(tmp_path / "all.csv", *chosen).stdout == expected != run(tmp_path / "all.csv").stdout
    two_files = run(tmp_path / "wild.csv", tmp_path / "mutant.csv", *(f"--series=rep {k}" for k in (1, 2, 3)))
    assert "wild (3 series of 24 time points) with mutant (3 series" in two_files.stderr

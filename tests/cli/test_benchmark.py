from click.testing import CliRunner

from pwgc_core.cli import main

SMALL = ["benchmark", "--n=6", "--length=60", "--graph=scg", "--graph=0.3", "--method=pwgc", "--method=pairwise"]


def pwgc(*arguments):
    return CliRunner().invoke(main, [*SMALL, *map(str, arguments)])


def test_a_run_cut_short_resumes_to_the_same_tables(tmp_path):
    path = tmp_path / "runs.tsv"
    pwgc("--runs=2", "-o", path)
    path.write_bytes(path.read_bytes()[:-9])
    resumed = pwgc("--runs=3", "-o", path)
    assert "7 results taken" in resumed.stderr and len(path.read_text().splitlines()) == 13
    assert "| q = 0.3" in resumed.stdout
    assert resumed.stdout == pwgc("--runs=3").stdout == pwgc("--summary", "-o", path).stdout


def test_other_settings_and_other_files_are_left_alone(tmp_path):
    runs, other = tmp_path / "runs.tsv", tmp_path / "notes.tsv"
    pwgc("--runs=1", "-o", runs)
    other.write_text("mine\n")
    before = runs.read_text()
    assert "cannot be pooled" in pwgc("--alpha=0.1", "-o", runs).stderr and runs.read_text() == before
    assert "left alone" in pwgc("-o", other).stderr and other.read_text() == "mine\n"

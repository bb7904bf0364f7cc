import io
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from pwgc_core import activities, load_analysis, read_network, read_table, responses
from pwgc_core.cli import main
from pwgc_core.export import analysis
from pwgc_core.samples import DRUG_RESPONSE

ASK = "activities drug.csv --prior prior.tsv --condition treated"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DRUG_RESPONSE.path, "drug.csv")
    shutil.copy(DRUG_RESPONSE.prior_path, "prior.tsv")


def pwgc(line, status=0, **keywords):
    ran = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False, **keywords)
    assert ran.exit_code == status, ran.output
    return ran


def table(ran):
    return pd.read_csv(io.StringIO(ran.stdout), sep="\t")


def test_responses_prints_the_genes_and_says_the_rest_on_stderr():
    ran, genes = pwgc("responses drug.csv --condition treated"), responses(read_table("drug.csv"), "treated")
    pd.testing.assert_frame_equal(table(ran), genes, rtol=1e-6, check_dtype=False)
    assert ran.stderr.endswith(f"{(genes['q_value'] <= 0.05).sum()} of 650 genes respond.\n")
    assert "(--period)" in ran.stderr and pwgc("responses drug.csv --series treated --quiet").output == ran.stdout


def test_activities_prints_the_regulators_and_explains():
    ran = pwgc(f"{ASK} --versus untreated --period none --alpha 0.01 --explain echo --explain ALARM")
    found = activities(read_table("drug.csv"), read_network("prior.tsv"), "treated", "untreated", 0.01, period=None)
    assert table(ran)["regulator"].tolist() == found.regulators["regulator"].tolist()
    assert ran.stderr.endswith(f"{found.summary}\n{found.explain('ECHO')}\n{found.explain('ALARM')}\n")


def test_a_period_is_taken_as_given():
    assert set(table(pwgc("responses drug.csv --condition treated --period 80"))["period"].dropna()) == {80}


def test_a_saved_analysis_opens_as_it_was_and_takes_other_choices(monkeypatch):
    first = pwgc(
        f"{ASK} --versus untreated --leave-out 'treated rep 1 at 30' -o drug.pwgc -o a.tsv --write edges e.csv"
    )
    assert first.stdout == "" and "probability" in pd.read_csv("e.csv")
    assert load_analysis("drug.pwgc").settings["method"] == "bayes"
    with monkeypatch.context() as patch:
        patch.setattr(analysis, "answer", None)
        assert pwgc("activities drug.pwgc").stdout == Path("a.tsv").read_text()
        assert table(pwgc("responses drug.pwgc")).columns[0] == "gene"
        with pytest.raises(TypeError):
            pwgc("activities drug.pwgc --recompute")
    assert "genes respond." in pwgc("activities drug.pwgc --versus '' --alpha 0.2").stderr
    Path("few.tsv").write_text("".join(Path("prior.tsv").read_text().splitlines(keepends=True)[:26]))
    assert table(pwgc("activities drug.pwgc --prior few.tsv"))["regulator"].tolist() == ["ALARM"]
    pwgc("activities drug.pwgc --prior few.tsv -o few.py")
    assert "read_network('few.tsv'" in Path("few.py").read_text()
    pwgc("infer drug.pwgc --method pwgc -o both.pwgc")
    assert load_analysis("both.pwgc").current_answer


def test_piped_data_are_repeated_from_the_saved_analysis():
    pwgc("responses - --condition treated -o piped.pwgc -o piped.py", input=Path("drug.csv").read_bytes())
    exec(Path("piped.py").read_text(), left := {})
    assert left["genes"].equals(load_analysis("piped.pwgc").responses)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("responses drug.csv", 1, "treated and untreated (--condition)"),
        ("responses drug.csv --condition treated --versus treated", 1, "(--versus)"),
        ("responses drug.csv --condition treated --period 5", 1, "(--period)"),
        ("responses drug.csv --period daily", 2, "--period"),
        ("responses drug.csv --period -3", 2, "--period"),
        ("responses drug.csv --alpha 1", 2, "--alpha"),
        ("responses drug.csv --condition treated --alpha nan", 1, "lpha"),
        ("responses drug.csv --log", 2, "No such option"),
        ("responses drug.csv --p-max 2", 2, "No such option"),
        ("responses drug.csv -o drug.csv", 1, "would replace an input"),
        ("responses drug.csv -o genes.sif", 1, "End it with"),
        ("activities drug.csv --condition treated", 1, "--prior"),
        ("activities drug.csv --prior absent.tsv", 1, "absent.tsv"),
        (f"{ASK} -o prior.tsv", 1, "would replace an input"),
        (f"{ASK} --write genes prior.tsv", 1, "would replace an input"),
        (f"{ASK} --write heatmap heat.tsv", 1, "End it with"),
        (f"{ASK} --explain ALARN -o out.tsv", 1, "Did you mean ALARM?"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(line, status, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ran = pwgc(line, status)
    assert message in ran.stderr and ran.stdout == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before

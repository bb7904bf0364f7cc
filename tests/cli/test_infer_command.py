import io
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner

from pwgc_core import infer, load_analysis, read_table
from pwgc_core.cli import main
from pwgc_core.cli.messages import in_flags
from pwgc_core.samples import SAMPLES
from tests.export.examples import VERSION_1, signed


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLES[0].path, "data.csv")
    shutil.copy(SAMPLES[0].network_path, "known.tsv")
    shutil.copy(VERSION_1, "saved.pwgc")


def pwgc(line, status=0, **options):
    done = CliRunner().invoke(main, ["infer", *line.split()], catch_exceptions=False, **options)
    assert done.exit_code == status, done.stderr
    return done


def edges(done):
    return pd.read_csv(io.StringIO(done.stdout), sep="\t", dtype={"source": str, "target": str})


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
def test_edges_go_to_stdout_and_notes_to_stderr(method):
    done = pwgc(f"data.csv --method {method} --alpha 0.1 --p-max 2")
    result = infer(read_table("data.csv"), method, alpha=0.1, p_max=2)
    pd.testing.assert_frame_equal(edges(done), result.edges, check_dtype=False, rtol=1e-6, atol=0)
    assert all(in_flags(note) in done.stderr for note in result.notes)


def test_stdin_and_quiet():
    done = pwgc("- --quiet", input=Path("data.csv").read_bytes())
    assert done.stdout == pwgc("data.csv").stdout and done.stderr == ""


def test_many_outputs_in_one_run():
    outputs = "-o e.tsv -o n.graphml -o r.html --ranking r.csv --ranking-top 12 --figure curves c.svg"
    done = pwgc(f"data.csv --method pwgc --known known.tsv --focus pumF {outputs}")
    assert done.stdout == "" and done.stderr.count("Wrote ") == 5
    assert "Against the known network" in done.stderr and "repressed by regC" in done.stderr
    table = pd.read_csv("e.tsv", sep="\t")
    assert set(nx.read_graphml("n.graphml").edges) == {edge[:2] for edge in signed(table)} and "verdict" in table
    assert len(pd.read_csv("r.csv")) == 12
    assert "Precision-recall" in Path("c.svg").read_text("utf-8")
    assert "The network round pumF" in Path("r.html").read_text("utf-8")


def test_the_script_and_the_saved_file_repeat_the_flags():
    Path("tf.txt").write_text("sigA\nregB\nregC\nenzD\n")
    flags = "--role 0min_rep1=ignore --layout rows --log --top-variable 9 --alpha 0.2 --regulators tf.txt"
    expected = pwgc(f"data.csv {flags} --known known.tsv")
    assert signed(edges(expected)) not in (set(), signed(edges(pwgc("data.csv"))))
    pwgc(f"data.csv {flags} --known known.tsv -o again.py -o again.pwgc")
    left = runpy.run_path("again.py")
    assert signed(left["result"].edges) == signed(edges(expected)) and left["table"].lengths[0] == 24
    assert pwgc("again.pwgc").stdout == expected.stdout


def test_a_saved_analysis_keeps_the_settings_that_are_not_typed():
    done = pwgc("saved.pwgc --method refined -o new.pwgc -o new.py -o new.csv")
    assert load_analysis("new.pwgc").settings == load_analysis("saved.pwgc").settings | {"method": "refined"}
    assert runpy.run_path("new.py")["result"].settings.method == "refined"
    assert "a name such as =1+1" in done.stderr


def test_a_pair_is_explained_in_words_and_as_a_figure():
    reason = infer(read_table("data.csv"), "pwgc").explain("sigA", "regB").text
    assert reason in pwgc("data.csv --method pwgc --pair sigA regB --figure pair why.svg").stderr
    assert "Source: sigA" in Path("why.svg").read_text("utf-8")


def test_named_only_is_used_and_saved():
    Path("few.tsv").write_text("sigA\tregB\n")
    assert "count as wrong" in pwgc("data.csv --known few.tsv").stderr
    pwgc("data.csv --known few.tsv --named-only -o few.pwgc")
    assert "only pairs of those are judged" in pwgc("few.pwgc").stderr


def test_the_script_of_piped_data_reads_the_saved_file():
    piped = {"input": Path("data.csv").read_bytes()}
    assert "there too, with -o stdin.pwgc" in pwgc("- -o alone.py", **piped).stderr
    pwgc("- -o again.py -o kept.pwgc", **piped)
    assert signed(runpy.run_path("again.py")["result"].edges) == signed(edges(pwgc("data.csv")))


def test_no_edges_is_a_header_and_a_reason():
    done = pwgc("data.csv --method pwgc --alpha 1e-30")
    assert edges(done).empty and "No edges: no pair is significant" in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "absent.csv"),
        ("absent.pwgc", "no such file"),
        ("empty.csv", "empty"),
        ("cut.pwgc", "damaged or cut short"),
        ("saved.pwgc --log", "holds its own data"),
        ("saved.pwgc data.csv", "holds its own data"),
        ("data.csv --alpha 2", "between 0 and 1"),
        ("data.csv -o edges.docx", "End it with one of"),
        ("data.csv -o nowhere/edges.tsv", "there is no folder"),
        ("data.csv -o data.csv", "would replace an input"),
        ("data.csv --known known.tsv -o known.tsv", "would replace an input"),
        ("data.csv --genes known.tsv --ranking ./known.tsv", "would replace an input"),
        ("data.csv -o a.tsv --ranking a.tsv", "another output"),
        ("data.csv --figure network a.tsv", "End it with .svg"),
        ("data.csv --figure curves a.svg", "Name one with --known"),
        ("data.csv --figure pair a.svg", "Name them with --pair"),
        ("data.csv --pair sigA sigA", "two different genes"),
        ("data.csv --pair sigA REGB -o a.tsv", "Did you mean regB"),
        ("data.csv --named-only", "Name one with --known"),
        ("data.csv --ranking-top 5", "Give that too"),
        ("data.csv --known absent.tsv", "absent.tsv"),
        ("data.csv --focus PUMF -o a.svg", "Did you mean pumF"),
        (f"data.csv -o {'long' * 99}.tsv", "Could not use"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_gets_a_message_and_touches_no_file(line, message):
    Path("empty.csv").touch()
    Path("cut.pwgc").write_bytes(VERSION_1.read_bytes()[:500])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = pwgc(line, status=1)
    assert message in done.stderr.partition("Error: ")[2] and done.stdout == ""
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_real_command_pipes_names_as_utf8_in_any_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = subprocess.run([sys.executable, "-m", "pwgc_core.cli", "infer", "saved.pwgc"], capture_output=True)
    assert done.returncode == 0 and "007\tβ-cat 1\t1\t" in done.stdout.decode()
    assert b"Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("flags", "method"),
    [("", "bayes"), ("--alpha 0.1 --p-max 1", "bayes"), ("--test auto", "pwgc"), ("--rounds 1", "pwgc")],
)
def test_recommended_is_the_default_unless_a_setting_of_the_papers_is_typed(flags, method):
    pwgc(f"data.csv {flags} -o out.pwgc")
    assert load_analysis("out.pwgc").settings["method"] == method


@pytest.mark.parametrize(
    "line", ["folder -o folder/data.csv", "data.csv -o hard.csv", "soft.csv -o folder/../data.csv"]
)
def test_an_input_is_not_replaced_by_whatever_name_it_is_reached(line):
    Path("folder").mkdir()
    shutil.copy("data.csv", "folder")
    Path("hard.csv").hardlink_to("data.csv")
    Path("soft.csv").symlink_to("data.csv")
    assert "would replace an input" in pwgc(line, 1).stderr
    assert {Path(name).read_bytes() for name in ("data.csv", "hard.csv", "folder/data.csv")} == {
        SAMPLES[0].path.read_bytes()
    }


def test_pairs_are_forbidden_and_required_by_flags_and_saved():
    flags = "--method pwgc --require pumF oscX --require oscX regB --forbid regC pumF"
    found = edges(pwgc(f"data.csv {flags}")).set_index(["source", "target"])["fate"]
    assert found[:2].tolist() == ["required"] * 2 and ("regC", "pumF") not in found
    pwgc(f"data.csv {flags} -o mine.pwgc")
    assert "regC → pumF is forbidden" in pwgc("mine.pwgc --alpha 0.1 --pair regC pumF").stderr
    assert "Did you mean pumF?" in pwgc("data.csv --forbid regC pumf", 1).stderr
    assert "(--method refined)" in pwgc(f"data.csv {flags} --require regB pumF", 1).stderr

import re
import shutil
import socket
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

from pwgc_core import check_result, infer, prepare, read_table
from pwgc_core.cli import main
from pwgc_core.cli.messages import in_flags
from pwgc_core.samples import SAMPLES
from tests.checks.examples import HOSTILE, hostile_data, simulated
from tests.runtime.test_parallel import loopback_cluster

QUICK = "--shuffles 3 --resamples 4 --no-sweep"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLES[0].path, "data.csv")


def pwgc(line, status=0, command="check"):
    done = CliRunner().invoke(main, [command, *line.split()], catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done


def write(data, path):
    pd.DataFrame(data.series[0], columns=data.names).rename_axis("time").to_csv(path)


def test_the_command_gives_what_the_library_gives():
    done = pwgc(f"data.csv {QUICK} --seed 3 --alpha 0.1 --p-max 2 --detrend -o edges.tsv")
    result = infer(prepare(read_table("data.csv"), detrend=True), alpha=0.1, p_max=2)
    report = check_result(result, shuffles=3, resamples=4, sweep=False, seed=3)
    assert done.stdout == f"{report.worded(in_flags)}\n" and result.settings.method == "bayes"
    assert all(in_flags(note) in done.stderr for note in result.notes)
    pd.testing.assert_frame_equal(pd.read_csv("edges.tsv", sep="\t"), report.edges, check_dtype=False, rtol=1e-5)


def test_a_saved_analysis_keeps_its_settings():
    pwgc("data.csv --alpha 0.001 --p-max 1 -o saved.pwgc", command="infer")
    saved = pwgc("saved.pwgc --shuffles 0 --resamples 0 --quiet")
    assert saved.stdout == pwgc("data.csv --alpha 0.001 --p-max 1 --shuffles 0 --resamples 0").stdout
    assert "6 settings of alpha," in saved.stdout and saved.stderr == ""


def test_a_printed_remedy_can_be_typed():
    write(simulated("trend", 1, 50)[0].data, "trend.csv")
    flags = re.search(r"Remove the trends \((.*)\)", pwgc(f"trend.csv {QUICK} --fdr bh").stdout)[1]
    done = pwgc(f"trend.csv {QUICK} {flags}")
    assert flags == "--method pwgc --detrend" and "met      No trends" in done.stdout


def test_regulators_are_typed_or_in_a_file():
    first, second = infer(read_table("data.csv"), "pwgc").edges["source"].unique()[:2]
    Path("list.txt").write_text(f"{first.upper()}\n{second}\nabsent\n")
    typed = pwgc(f"data.csv {QUICK} --regulators {first},{second},absent -o edges.csv")
    assert "2 of 3 listed regulators matched" in typed.stderr and "among 18 pairs" in typed.stdout
    assert set(pd.read_csv("edges.csv")["source"]) == {first, second}
    assert pwgc(f"data.csv {QUICK} --regulators list.txt").stdout == typed.stdout


def test_names_stay_text():
    write(hostile_data(), "names.csv")
    said = pwgc(f"names.csv {QUICK} --focus *x* -o edges.xlsx").stdout
    assert said.startswith("Regulators of *x*: <b>x</b> (passed)")
    cells = [cell for row in openpyxl.load_workbook("edges.xlsx").active.iter_rows(2, max_col=2) for cell in row]
    assert {cell.value for cell in cells} == set(HOSTILE) and {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--regulators missing.txt", "neither a file nor any of the data's names"),
        ("--regulators others.txt", "None of the 2 listed regulators"),
        ("--focus oscQ", "Did you mean"),
        ("--resamples 1", "2 or more"),
        ("-o data.csv", "would replace an input"),
        ("-o edges.png", "End it with one of"),
    ],
)
def test_mistakes_are_explained(flags, said):
    Path("others.txt").write_text("a\nb\n")
    done = pwgc(f"data.csv {flags}", status=1)
    assert said in done.stderr and done.stdout == ""


def test_a_cluster_gives_the_same_report():
    line = "data.csv --shuffles 3 --resamples 4 --p-max 1"
    with loopback_cluster(2, processes=False, protocol="tcp") as cluster:
        assert pwgc(f"{line} --scheduler {cluster.scheduler_address}").stdout == pwgc(line).stdout
        assert cluster.scheduler.n_tasks >= 3 + 4


def test_an_unreachable_scheduler_is_explained(monkeypatch):
    monkeypatch.setattr("pwgc_core.runtime.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        done = pwgc(f"data.csv --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}", status=1)
    assert "Could not reach a Dask scheduler" in done.stderr

import shlex

from click.testing import CliRunner

from pwgc_core.cli import main
from pwgc_core.paper_benchmark.designs import Cell
from pwgc_core.paper_benchmark.job import Job
from pwgc_core.paper_benchmark.kept import Choice, KeptRuns
from pwgc_core.paper_benchmark.record import read_scores
from pwgc_core.paper_benchmark.runs import Conditions, plan, run_benchmark


def test_the_pages_command_carries_the_test_and_the_kind_of_simulation(tmp_path):
    conditions, path = Conditions(test="nonlinear", links="u-shaped", measurement_noise=0.1), tmp_path / "runs.tsv"
    job = Job(Choice("short", ("pwgc", "repeated", "refined"), 1, conditions), KeptRuns())
    command = [*shlex.split(job.command(path.as_posix()))[1:], "--n", "6", "--length", "20", "--length", "300"]
    assert CliRunner().invoke(main, command).exit_code == 0
    scores = {(score.cell.length, score.method): score for score in read_scores(path, conditions)}
    assert scores[300, "pwgc"].mcc > 0.6 and scores[300, "repeated"].mcc > 0.6
    assert "straight lines" in scores[300, "refined"].note and "needs 24" in scores[20, "pwgc"].note
    assert "cannot be pooled" in CliRunner().invoke(main, [*command, "--links", "linear"]).stderr


def test_more_rounds_help_on_a_dense_graph():
    ((once, thrice),) = run_benchmark(plan([Cell(15, 400, "0.3")], ["pwgc", "repeated"], 1), Conditions())
    assert thrice.mcc > once.mcc

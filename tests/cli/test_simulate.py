import numpy as np
import pytest
from click.testing import CliRunner

from pwgc_core import read_network, read_table, simulate
from pwgc_core.cli import main


@pytest.mark.parametrize("name", ["run.csv", "run.tsv"])
def test_it_writes_the_librarys_data_and_their_network(tmp_path, name):
    flags = ["--topology=dag", "-n", "8", "-T", "30", "-q", "0.3", "--replicates=2", "--seed=4"]
    assert CliRunner().invoke(main, ["simulate", *flags, "-o", str(tmp_path / name)]).exit_code == 0
    made = simulate(8, 30, "dag", q=0.3, replicates=2, seed=4)
    np.testing.assert_array_equal(read_table(tmp_path / name).series, made.data.series)
    edges = read_network(tmp_path / "run_network.tsv")
    assert edges[["source", "target"]].values.tolist() == made.edges[["source", "target"]].values.tolist()


def test_it_pipes_into_infer_and_refuses_bad_numbers():
    table = CliRunner().invoke(main, ["simulate", "-n", "5"]).stdout
    assert len(CliRunner().invoke(main, ["infer", "-"], input=table).stdout.splitlines()) > 2
    refused = CliRunner().invoke(main, ["simulate", "-n", "1"])
    assert (refused.exit_code, "2 or more" in refused.stderr) == (1, True)


def test_it_replaces_an_unnamed_network_only_if_it_wrote_that_itself(tmp_path):
    def simulate_to(name):
        return CliRunner().invoke(main, ["simulate", "-n", "4", "-T", "30", "-o", str(tmp_path / name)])

    assert [simulate_to("tree.csv").exit_code for _ in range(2)] == [0, 0]
    (mine := tmp_path / "my_network.tsv").write_text("source\ttarget\tsign\nlexA\trecA\t-1\n")
    refused = simulate_to("my.csv")
    assert refused.exit_code == 1 and "would replace" in refused.stderr
    assert "lexA" in mine.read_text() and not (tmp_path / "my.csv").exists()

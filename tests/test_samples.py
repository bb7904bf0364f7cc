import runpy

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pwgc_core import activities, compare, infer, prepare, read_network
from pwgc_core.figures.layout.bands import HEIGHT
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.figures.peeling.player import player_data
from pwgc_core.samples import DRUG_RESPONSE, SAMPLES
from tests.conftest import ROOT

MAKE = runpy.run_path(str(ROOT / "sample_data" / "make.py"))


def test_the_script_reproduces_the_samples(tmp_path):
    MAKE["write_samples"](tmp_path)
    paths = [path for sample in SAMPLES for path in (sample.path, sample.network_path)]
    paths, sets = [*paths, DRUG_RESPONSE.prior_path], DRUG_RESPONSE.reading["gene_sets"]
    assert {path.name for path in tmp_path.iterdir()} == {path.name for path in (*paths, sets)}
    assert (tmp_path / sets.name).read_text() == sets.read_text()
    for path in paths:
        made, kept = (pd.read_csv(each, sep=None, engine="python") for each in (tmp_path / path.name, path))
        pd.testing.assert_frame_equal(made, kept, rtol=1e-3, atol=1.1e-3)  # a last digit may round the other way


@pytest.mark.parametrize("sample", [each for each in SAMPLES if not each.compared], ids=lambda sample: sample.stem)
def test_each_sample_is_called_simulated_and_has_its_network(sample):
    assert "simulated" in sample.title and "simulated" in sample.path.name
    assert compare(infer(sample.data(), sample.method), sample.network()).mcc > 0.6


def test_the_first_sample_shows_every_kind_of_pruning_on_one_screen():
    result = infer(SAMPLES[0].data(), "pwgc")
    assert set(result.pairs()["fate"]) >= {"kept", "bidirectional", "indirect", "confounded", "backward"}
    story = peeling_story(result)
    assert story.hidden == "" and player_data(story)["height"] == pytest.approx(HEIGHT)
    assert len(result.data.series) == 4


def test_the_check_recovers_the_first_samples_loops():
    found = infer(SAMPLES[0].data(), "refined").to_networkx()
    assert all(found.has_edge(*edge) for edge in [("regB", "enzD"), ("enzD", "enzE"), ("regB", "enzE")])
    assert not nx.is_directed_acyclic_graph(found)


def test_the_stimulus_fools_the_papers_method_and_not_the_recommended_one():
    data, truth = SAMPLES[-1].data(), SAMPLES[-1].network()
    assert compare(infer(prepare(data, log=True), "pwgc"), truth).fdp > 0.6
    assert compare(infer(data, SAMPLES[-1].method), truth).fdp < 0.15


@pytest.mark.parametrize("versus", ["untreated", None])
def test_the_drug_sets_off_three_waves_of_which_the_first_has_flat_transcripts(versus):
    found = activities(DRUG_RESPONSE.data(), read_network(DRUG_RESPONSE.prior_path), "treated", versus)
    active = found.regulators.query("active").set_index("regulator")
    assert active["wave"].to_dict() == {"ALARM": 0, "GROW": 0, "MEND": 1, "PUMP": 1, "STORE": 2, "SEAL": 2}
    assert (active["transcript_responds"] == (active["wave"] > 0)).all() and active["direction"]["GROW"] == -1
    assert "ALARM explains them better" in found.explain("ECHO")
    likely = found.edges.query("probability > 0.5")
    assert len(likely.merge(DRUG_RESPONSE.network(), on=["source", "target"])) > 0.85 * len(likely)


def test_the_drug_sample_is_small_and_gives_granger_tests_no_false_edges():
    assert sum(path.stat().st_size for path in DRUG_RESPONSE.path.parent.glob(f"{DRUG_RESPONSE.stem}*")) < 150_000
    assert "simulated" in DRUG_RESPONSE.title and infer(DRUG_RESPONSE.data(), DRUG_RESPONSE.method).edges.empty


def test_the_six_nodes_peel_as_in_the_paper():
    result = infer(SAMPLES[1].data(), "pwgc")
    assert compare(result, SAMPLES[1].network()).mcc == 1
    assert result.layers[:2] == [["x1", "x2"], ["x3"]]


def test_the_circuit_activates_represses_and_rests_at_one():
    simulate_circuit = MAKE["simulate_circuit"]
    levels = simulate_circuit(3, [(0, 1, 1), (0, 2, -1)], 400, np.random.default_rng(0))
    follows = np.corrcoef(levels[:-1, 0], levels[1:, 1:].T)[0, 1:]
    assert follows[0] > 0.4 and follows[1] < -0.4 and levels.min() > 0
    quiet = simulate_circuit(2, [(0, 1, 1)], 3, np.random.default_rng(0), bursts=0, measurement_noise=0)
    assert quiet == pytest.approx(1)

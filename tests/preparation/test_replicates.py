import numpy as np
import pytest
from scipy.signal import lfilter

from pwgc_core import Dataset
from pwgc_core.notes import coded
from pwgc_core.preparation.replicates import merge_technical


def measured_again(cultures, lanes, length, genes=20, noise=0.1, seed=0, **design):
    """Unconnected genes, with the lanes of one culture far apart among the series."""
    rng = np.random.default_rng(seed)
    true = np.tile(lfilter([1], [1, -0.5], rng.standard_normal((cultures, length, genes)), axis=1), (lanes, 1, 1))
    return Dataset.from_arrays(true + noise * rng.standard_normal(true.shape), **design)


@pytest.mark.parametrize(
    ("cultures", "lanes", "length", "genes", "noise"),
    [(2, 4, 8, 20, 0.1), (3, 2, 8, 200, 0.5), (3, 2, 24, 6, 0.2), (1, 3, 24, 20, 0.4)],
)
def test_each_culture_becomes_the_mean_of_its_lanes(cultures, lanes, length, genes, noise):
    data = measured_again(cultures, lanes, length, genes, noise)
    merged = merge_technical(data)
    assert np.allclose(merged.series, np.reshape(data.series, (lanes, cultures, length, genes)).mean(axis=0))
    assert merged.labels == data.labels[:cultures] and coded(merged.notes, "technical_replicates")
    assert merge_technical(merged) is merged


def test_names_play_no_part():
    data = measured_again(2, 2, 10, labels=["north", "south", "east", "west"])
    assert "north + east and south + west" in merge_technical(data).notes[0]


@pytest.mark.parametrize("length", [6, 8, 12, 30])
@pytest.mark.parametrize("genes", [3, 10, 200])
def test_cultures_that_share_a_strong_response_or_differ_in_noise_stay_apart(length, genes):
    rng = np.random.default_rng([length, genes])
    time = np.linspace(0, 1, length)[:, None]
    response = (time > 0) * np.exp(-time / rng.uniform(0.1, 1, genes)) * rng.normal(0, 5, genes)
    drivers = rng.standard_normal((4, length, 1)) * rng.standard_normal(genes)
    noise = rng.standard_normal((4, length, genes)) * np.array([0.5, 0.5, 1, 2])[:, None, None]
    for series in (noise, response + noise, drivers + noise):
        data = Dataset.from_arrays(series)
        assert merge_technical(data) is data

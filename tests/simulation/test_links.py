import numpy as np
import pytest

from pwgc_core import InputError, compare, infer, simulate
from pwgc_core.simulation.links import LINKS


@pytest.mark.parametrize("links", LINKS)
def test_a_longer_series_continues_a_shorter_one_on_the_same_graph(links):
    short, long = (simulate(8, length, "dag", q=0.5, links=links) for length in (40, 90))
    np.testing.assert_allclose(short.data.series[0], long.data.series[0][:40])
    assert short.edges.iloc[:, :2].equals(simulate(8, 40, "dag", q=0.5).edges.iloc[:, :2])
    assert (short.edges.sign == 0).all() == (links == "u-shaped")


def test_only_the_nonlinear_test_finds_u_shaped_links():
    made = simulate(10, 300, order=2, links="u-shaped")
    curved, straight = (infer(made.data, test=test, p_max=3) for test in ("nonlinear", "exact"))
    assert compare(curved, made.edges).mcc > 0.8 > 0.4 > compare(straight, made.edges).mcc
    assert (curved.edges.sign == 0).mean() > 0.8


def test_measurement_noise_is_added_to_the_same_series():
    clean, noisy = (simulate(5, 3000, measurement_noise=noise).data.series[0] for noise in (0, 0.5))
    np.testing.assert_allclose((noisy - clean).std(axis=0) / clean.std(axis=0), 0.5, atol=0.03)


@pytest.mark.parametrize("bad", [{"links": "wavy"}, {"measurement_noise": -1}, {"measurement_noise": np.nan}])
def test_bad_values_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        simulate(**bad)

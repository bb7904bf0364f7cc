from types import SimpleNamespace

import pytest

from pages.components.shared import prefetch, state
from pages.components.shared.stable_layout import Shown
from pwgc_core import InputError, infer
from pwgc_core.samples import SAMPLES


@pytest.fixture(scope="module")
def result():
    return infer(SAMPLES[0].data(), "pwgc")


def draw(result, before):
    return SimpleNamespace(places=before, edges=result.edges)


def test_a_picture_is_of_its_alpha_and_keeps_its_nearest_neighbours_places(result):
    places = {0.05: {"a": 1, "b": 1}, 0.3: {"a": 2}, 1e-6: {"a": 3, "c": 3}}
    last = Shown("subject", pictures={alpha: SimpleNamespace(places=each) for alpha, each in places.items()})
    assert prefetch._is_drawn(last, 0.5, result, draw)
    assert last.pictures[0.5].places == {"a": 2, "b": 1, "c": 3}
    assert last.pictures[0.5].edges.equals(infer(result.data, "pwgc", alpha=0.5).edges)


def test_it_gives_way_to_a_page_that_someone_waits_for(result):
    last = Shown("subject")
    with state.running():
        assert not prefetch._is_drawn(last, 0.5, result, draw) and not last.pictures
    assert prefetch._is_drawn(last, 0.5, result, draw)


def test_a_slow_or_refused_picture_ends_the_work(result, monkeypatch):
    def refuse(*_):
        raise InputError("no")

    refused, slow = Shown("subject"), Shown("subject")
    assert not prefetch._is_drawn(refused, 0.5, result, refuse) and not prefetch._is_drawn(refused, 0.1, result, draw)
    monkeypatch.setattr(prefetch, "_SLOWEST_SECONDS", -1)
    assert not prefetch._is_drawn(slow, 0.5, result, draw) and slow.slow


@pytest.mark.parametrize("fitted", [True, False])
def test_a_result_without_its_fit_is_left_alone(result, fitted, monkeypatch):
    answers = []
    monkeypatch.setattr(prefetch, "_answer", lambda *arguments: answers.append(arguments))
    monkeypatch.setattr(type(result), "has", lambda _, part: fitted)
    prefetch.prefetch_alphas(Shown("subject"), result, draw, str)
    assert bool(answers) == fitted

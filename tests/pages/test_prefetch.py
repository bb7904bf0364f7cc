import json
from types import SimpleNamespace

import pytest

from pages.components.shared import prefetch, state
from pages.components.shared.stable_layout import Shown
from pwgc_core import InputError, infer
from pwgc_core.samples import SAMPLES

SENT, ASK_AGAIN, NO_MORE = 200, 202, 204


@pytest.fixture(scope="module")
def result():
    return infer(SAMPLES[0].data(), "pwgc")


@pytest.fixture(autouse=True)
def session(monkeypatch):
    monkeypatch.setattr(prefetch, "_SLOWEST_SECONDS", 600)  # whatever the machine's load
    monkeypatch.setattr(prefetch.st, "session_state", held := {})
    return held


def draw(result, before):
    return SimpleNamespace(places=before, edges=result.edges.to_json())


def offered(result, draw=draw, **shown):
    """Asks as the browser does for another alpha of a picture."""
    last = Shown("subject", **shown)
    prefetch.prefetch_alphas(last, result, draw, lambda picture: json.dumps(vars(picture)))
    query = {"family": prefetch.to_send("", last)["family"]}
    return lambda alpha, **other: prefetch.answer(SimpleNamespace(query_params=query | {"alpha": alpha} | other))


def test_a_picture_is_of_its_alpha_and_keeps_its_nearest_neighbours_places(result):
    places = {0.05: {"a": 1, "b": 1}, 0.3: {"a": 2}, 1e-6: {"a": 3, "c": 3}}
    ask = offered(result, pictures={alpha: SimpleNamespace(places=each) for alpha, each in places.items()})
    edges = infer(result.data, "pwgc", alpha=0.5).edges.to_json()
    assert json.loads(ask("0.5").body) == {"places": {"a": 2, "b": 1, "c": 3}, "edges": edges}
    assert json.loads(ask("0.000001").body) == {"places": places[1e-6]}


def test_it_gives_way_to_a_page_that_someone_waits_for(result):
    ask = offered(result)
    with state.running():
        assert ask("0.5").status_code == ASK_AGAIN
    assert ask("0.5").status_code == SENT


def test_a_slow_or_refused_picture_ends_the_work(result, monkeypatch):
    def refuse(result, before):
        if result.settings.alpha == 0.5:
            raise InputError("no")
        return draw(result, before)

    ask = offered(result, refuse)
    assert [ask(alpha).status_code for alpha in ("0.3", "0.5", "0.1")] == [SENT, NO_MORE, NO_MORE]
    monkeypatch.setattr(prefetch, "_SLOWEST_SECONDS", -1)
    assert offered(result)("0.5").status_code == NO_MORE


def test_only_the_offered_pictures_are_sent_and_only_while_the_session_lasts(result, session):
    ask = offered(result)
    assert ask("0.5").headers["cache-control"] == "no-store"
    assert {each.status_code for each in (ask("0.5", family="other/"), ask("0.4"), ask("nan"), ask("x"))} == {NO_MORE}
    session.clear()
    assert ask("0.5").status_code == NO_MORE


def test_a_result_without_its_fit_is_left_alone(result, monkeypatch):
    monkeypatch.setattr(type(result), "has", lambda _, part: False)
    assert offered(result)("0.5").status_code == NO_MORE

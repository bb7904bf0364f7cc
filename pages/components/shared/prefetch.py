"""Prefetch the pictures of the slider's other values, so that the picture follows alpha as it is dragged.

Streamlit reports a slider only when it is let go, and the browser needs longer for any rerun than for the picture.
So a browser that has nothing to do fetches the values that it lacks. It does so by plain HTTP: Streamlit sends changes
that fall together to one fragment only, so a fragment's question could swallow the visitor's own click.
"""

import json
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response

from pages.components.shared import state
from pages.components.shared.internals import IDLE_APP, keyed
from pages.components.shared.sidebar import ALPHAS
from pages.components.shared.stable_layout import Picture, Places, Shown
from pages.start.server import picture_path
from pwgc_core import InputError, Result
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.inference.pipeline import decide

_SLOWEST_SECONDS = 2.0  # a picture that takes longer ends the work, and the rest are drawn when they are chosen
_ONE_VISITOR = threading.Lock()
# Results must not reach the browser's disk. A named encoding spares them gzip, which takes longer than sending them.
_HEADERS = {"Cache-Control": "no-store", "Content-Encoding": "identity"}


@dataclass
class _Offer:
    last: Shown
    result: Result
    draw: Callable[[Result, Places], Any]
    as_text: Callable[[Any], str]


# By family, which holds a random token that only its visitor knows. An offer lasts while its session holds it.
_OFFERS: WeakValueDictionary[str, _Offer] = WeakValueDictionary()


class _Interrupted(Exception):
    pass


@cache
def prefetch_script() -> str:
    """JavaScript that defines ``followAlpha(parent, sent, show)``, where `sent` comes from `to_send`."""
    constants = {"slider": keyed("setting_alpha"), "idle": IDLE_APP, "alphas": ALPHAS, "path": picture_path()}
    script = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    return f"const PREFETCH = {json.dumps(constants)};\n{script}"


def to_send(text: str, last: Shown | None = None, form: str = "") -> dict[str, Any]:
    """A picture's JSON. If it is a `form` of the one `last` shown, prefetched ones replace it as alpha moves."""
    return {"text": text} | ({"family": f"{last.token}/{form}", "alpha": last.alpha} if last else {})


def prefetch_alphas(
    last: Shown,
    result: Result,
    draw: Callable[[Result, Places], Picture],
    as_text: Callable[[Picture], str],
    form: str = "",
) -> None:
    """Stand by to send the browser what `draw` makes of the other values of alpha.

    `draw` and `as_text` then run outside the script, so they cannot use Streamlit.
    A saved result is left alone: opening it must not start a computation.
    """
    if result.has("fit") and result.method.uses_alpha and len(result.data.names) <= MOST_NODES:
        st.session_state["prefetch"] = _OFFERS[f"{last.token}/{form}"] = _Offer(last, result, draw, as_text)


def answer(request: Request) -> Response:
    """One picture; or else "accepted" if the browser should ask again, and "no content" if it should not."""
    offer = _OFFERS.get(request.query_params.get("family", ""))
    try:
        alpha = float(request.query_params.get("alpha", ""))
    except ValueError:
        alpha = 0
    if offer is None or alpha not in ALPHAS:
        return Response(None, HTTPStatus.NO_CONTENT, _HEADERS)
    if alpha not in offer.last.pictures:
        with _ONE_VISITOR:
            _add_picture(offer, alpha)
    if alpha in offer.last.pictures:
        return Response(offer.as_text(offer.last.pictures[alpha]), HTTPStatus.OK, _HEADERS, "application/json")
    return Response(None, HTTPStatus.NO_CONTENT if offer.last.slow else HTTPStatus.ACCEPTED, _HEADERS)


def _add_picture(offer: _Offer, alpha: float) -> None:
    """Draw this alpha with the places of its nearest neighbour, unless someone is waiting for a page."""
    last, result, start = offer.last, offer.result, time.monotonic()

    def stop_if_due(*_: object) -> None:
        last.slow |= time.monotonic() - start > _SLOWEST_SECONDS
        if last.slow or state.RUNNING:
            raise _Interrupted

    try:
        stop_if_due()
        other = decide(result.fit().tests, replace(result.settings, alpha=alpha), progress=stop_if_due)
        stop_if_due()
        places = dict(last.places)
        for _, picture in sorted(last.pictures.items(), key=lambda item: -max(item[0] / alpha, alpha / item[0])):
            places |= picture.places
        last.pictures.setdefault(alpha, offer.draw(other, places))  # the page may have drawn it meanwhile
        stop_if_due()
    except _Interrupted:
        pass
    except InputError:  # it is met again, and shown, if this alpha is chosen
        last.slow = True

"""Prefetch the pictures of the slider's other values, so that the picture follows alpha as it is dragged.

Streamlit reports a slider only when it is let go, and the browser needs longer for any rerun than for the picture.
So a browser that has nothing to do asks for the values that it lacks, and each answer is one short run of a fragment.
"""

import json
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.shared import state
from pages.components.shared.internals import IDLE_APP, keyed
from pages.components.shared.shell import guarded
from pages.components.shared.sidebar import ALPHAS
from pages.components.shared.stable_layout import Picture, Places, Shown
from pwgc_core import InputError, Result
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.inference.pipeline import decide

_ANSWER_SECONDS = 0.25  # after which an answer takes no further picture
_SLOWEST_SECONDS = 2.0  # a picture that takes longer ends the work, and the rest are drawn when they are chosen
_ONE_VISITOR = threading.Lock()


class _Interrupted(Exception):
    pass


@cache
def prefetch_script() -> str:
    """JavaScript that defines ``followAlpha(parent, sent, show)``, where `sent` comes from `to_send`."""
    selectors = json.dumps({"slider": keyed("setting_alpha"), "idle": IDLE_APP})
    return f"const SELECTORS = {selectors};\n" + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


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

    A saved result is left alone: opening it must not start a computation.
    """
    if result.has("fit") and result.method.uses_alpha and len(result.data.names) <= MOST_NODES:
        with st.container(key="unseen_prefetch"):
            _answer(last, result, draw, as_text, f"{last.token}/{form}")


@st.fragment
def _answer(last: Shown, result: Result, draw: Callable, as_text: Callable[[Any], str], family: str) -> None:
    asked, texts = st.session_state.get("prefetch", {}).get("wanted"), []
    if asked and asked.get("redraw") not in (None, st.session_state.get("prefetch_redrawn")):
        st.session_state["prefetch_redrawn"] = asked["redraw"]  # a change of the visitor's came with the question
        st.rerun()
    if asked and asked["family"] == family and _ONE_VISITOR.acquire(blocking=False):
        try:
            with guarded():
                end = time.monotonic() + _ANSWER_SECONDS
                for alpha in asked["alphas"]:
                    if time.monotonic() > end or not _is_drawn(last, alpha, result, draw):
                        break
                    texts.append((alpha, as_text(last.pictures[alpha])))
        finally:
            _ONE_VISITOR.release()
    offered = [alpha for alpha in ALPHAS if alpha in last.pictures or not last.slow]
    mount = st.components.v2.component("pwgc_prefetch", js=f"{prefetch_script()}\nexport default requestMissing;")
    mount(key="prefetch", data={"family": family, "offered": offered, "texts": texts}, on_wanted_change=lambda: None)


def _is_drawn(last: Shown, alpha: float, result: Result, draw: Callable) -> bool:
    """Add this alpha's picture, with the places of its nearest neighbour, unless someone is waiting for a page."""
    if alpha in last.pictures:
        return True
    start = time.monotonic()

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
        last.pictures[alpha] = draw(other, places)
    except _Interrupted:
        return False
    except Exception as error:  # it is met again, and shown, if this alpha is chosen
        last.slow = True
        if not isinstance(error, InputError):
            raise
        return False
    last.slow |= time.monotonic() - start > _SLOWEST_SECONDS
    return True

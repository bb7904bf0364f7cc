"""Keep a picture's nodes in their places while alpha moves."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pwgc_core import Result
from pwgc_core.figures.layout.bands import Place

Places = dict[str, Place]


class _Placed(Protocol):
    @property
    def places(self) -> Places: ...


Picture = TypeVar("Picture", bound=_Placed)


@dataclass
class Shown:
    """A picture, with those that differ from it only in alpha.

    Attributes:
        subject: What the pictures show. Another subject is laid out afresh.
        options: Whatever else they depend on.
        pictures: By alpha: the pictures that were shown or prefetched.
        token: Differs each time that `pictures` start anew.
        places: As last shown; also of the nodes that have left, so that they come back to the same spot.
        slow: Whether another alpha proved too slow to prefetch.
    """

    subject: Hashable
    options: Hashable = None
    pictures: dict[float, Any] = field(default_factory=dict)
    token: str = field(default_factory=lambda: uuid4().hex)
    places: Places = field(default_factory=dict)
    alpha: float | None = None
    slow: bool = False


def shown(name: str, focus: str | None) -> Shown:
    """The picture of this `name`; a blank one if the data, the `focus` or a setting has changed.

    Alpha and the forbidden and required pairs do not count.
    """
    work = state.workspace()
    subject = work.token, repr(work.preparation), replace(work.settings, alpha=0.05, forbid=(), require=()), focus
    last = st.session_state.get(f"shown_{name}")
    return last if last and last.subject == subject else Shown(subject)


def stable_picture(
    name: str, result: Result, focus: str | None, options: Hashable, draw: Callable[[Result, Places], Picture]
) -> Picture:
    """The picture of the current `result` with these `options`. `draw` is given the places to keep."""
    work = state.workspace()
    last, alpha = shown(name, focus), work.settings.alpha
    # Today's edges may not be those that were saved.
    options = options, work.settings.forbid, work.settings.require, work.scratch.get("recomputed")
    if last.options != options:
        last = Shown(last.subject, options, places=last.places)
    if last.alpha != alpha:
        if alpha not in last.pictures:
            last.pictures[alpha] = draw(result, last.places)
        last.alpha, last.places = alpha, last.places | last.pictures[alpha].places
        st.session_state[f"shown_{name}"] = last
    return last.pictures[alpha]


def release(name: str) -> None:
    """Lay this picture out afresh."""
    st.session_state.pop(f"shown_{name}", None)

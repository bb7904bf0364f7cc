"""Keep a picture's nodes in their places while alpha moves."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pwgc_core.figures.layout.bands import Place

Picture = TypeVar("Picture")
Places = dict[str, Place]


@dataclass
class Shown:
    """A picture as last drawn.

    Attributes:
        subject: What it shows. Another subject is laid out afresh.
        version: Whatever else it depends on.
        places: Also of the nodes that have left, so that they come back to the same spot.
        held: Whether it kept the places of an earlier version, so that laying it out afresh might tidy it.
        token: Differs each time that it is laid out afresh.
        ready: Pictures drawn ahead of need, by their alpha and options.
    """

    subject: Hashable
    version: Hashable = None
    picture: Any = None
    places: Places = field(default_factory=dict)
    held: bool = False
    token: str = field(default_factory=lambda: uuid4().hex)
    ready: dict[tuple[float, Hashable], Any] = field(default_factory=dict)


def shown(name: str, focus: str | None) -> Shown:
    """The picture of this `name`; a blank one if the data, the `focus` or a setting other than alpha has changed."""
    work = state.workspace()
    subject = work.token, repr(state.preparation()), replace(work.settings, alpha=0.05), focus
    last = st.session_state.get(f"shown_{name}")
    return last if last and last.subject == subject else Shown(subject)


def steady(
    name: str,
    focus: str | None,
    options: Hashable,
    draw: Callable[[Places], Picture],
    places_of: Callable[[Picture], Places],
) -> Picture:
    """The picture for the current result and these `options`. `draw` is given the places to keep."""
    last, version = shown(name, focus), (state.result_key(), options)
    if last.version != version:
        picture = last.ready.get((state.workspace().settings.alpha, options)) or draw(last.places)
        places = last.places | places_of(picture)
        last = replace(last, version=version, picture=picture, places=places, held=bool(last.places))
        st.session_state[f"shown_{name}"] = last
    return last.picture


def release(name: str) -> None:
    """Lay this picture out afresh."""
    st.session_state.pop(f"shown_{name}", None)

"""Notes, errors and progress on stderr, in the command line's words, which name a remedy by its flags."""

import shlex
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import click

from pwgc_core.notes import ANY, worded
from pwgc_core.runtime.parallel import Progress

_FLAGS = {"roles": "--role", "top": "--ranking-top"}  # the others are spelled like their keywords


def is_quiet() -> bool:
    return bool(click.get_current_context().params["quiet"])


def say(*notes: str) -> None:
    """Print those that are not empty, unless --quiet is given."""
    for note in () if is_quiet() else filter(None, notes):
        click.echo(in_flags(note), err=True)


@contextmanager
def stderr_progress() -> Iterator[Progress | None]:
    """Progress once work has taken a second: one live line on a terminal, or a line now and then."""
    live = sys.stderr.isatty()
    due, shown = time.monotonic() + 1, False

    def report(share: float, doing: str) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due, shown = time.monotonic() + (0.2 if live else 5), True
            click.echo(f"\r{doing}: {share:.0%}\x1b[K" if live else f"{doing}: {share:.0%}", err=True, nl=not live)

    try:
        yield None if is_quiet() else report
    finally:
        if live and shown:
            click.echo("\r\x1b[K", err=True, nl=False)


def in_flags(message: str | Exception) -> str:
    return worded(message, _as_flags)


def _as_flags(options: Mapping[str, Any]) -> str:
    return " ".join(_flag(name, value) for name, value in options.items())


def _flag(name: str, value: Any) -> str:
    flag = _FLAGS.get(name) or f"--{name.replace('_', '-')}"
    if value is True or value == ANY:
        return flag
    if name == "period" and value is None:
        return f"{flag} none"
    if value is False or value is None:
        return f"without {flag}"
    values = [f"{key}={item}" for key, item in value.items()] if isinstance(value, Mapping) else [value]
    # Double quotes, because Windows' shell knows no others.
    return " ".join(f"{flag} {text}" if shlex.quote(text) == text else f'{flag} "{text}"' for text in map(str, values))

"""Notes and errors in the command line's words, which name a remedy by its flags."""

import shlex
from collections.abc import Mapping
from typing import Any

from pwgc_core.notes import ANY, worded

_FLAGS = {"roles": "--role", "top": "--ranking-top"}  # the others are spelled like their keywords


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

"""What we tell users, as values: code branches on a note's `code`, and each front end words its remedies."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

Severity = Literal["info", "warning", "error"]
# Names a remedy's options as one front end offers them; an empty answer leaves them unsaid.
OptionNamer = Callable[[Mapping[str, Any]], str]

ANY = "…"  # the value of an option that the user must choose


class Remedy:
    """A sentence of advice, without its full stop, and the keywords of our functions that follow it.

    >>> Remedy("Take their log", log=True).worded(as_keywords)
    'Take their log (log=True).'
    """

    def __init__(self, advice: str, /, **options: Any) -> None:
        self.advice, self.options = advice, options

    def worded(self, name_options: OptionNamer) -> str:
        named = name_options(self.options) if self.options else ""
        return f"{self.advice} ({named})." if named else f"{self.advice}."


def as_keywords(options: Mapping[str, Any]) -> str:
    """The options as Python takes them."""
    return ", ".join(f"{name}={ANY if value == ANY else repr(value)}" for name, value in options.items())


def unnamed(options: Mapping[str, Any]) -> str:
    """For a reader with no controls at hand, as of a report."""
    return ""


class Note(str):
    """A finding and its remedies. As a string, it is worded for Python.

    Attributes:
        code: What kind of finding it is, such as ``"uneven_times"``. It stays when the words change.
        text: The finding alone, which names no flag, keyword or control.
        severity: ``"warning"`` if it may make a result wrong, or was a guess that the user should check.
    """

    code: str
    text: str
    remedies: tuple[Remedy, ...]
    severity: Severity

    def __new__(cls, code: str, text: str, *remedies: Remedy, severity: Severity = "info") -> Note:
        note = super().__new__(cls, " ".join([text, *(remedy.worded(as_keywords) for remedy in remedies)]))
        note.code, note.text, note.remedies, note.severity = code, text, remedies, severity
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.code, self.text, *self.remedies

    def about(self, subject: str) -> Note:
        """The same, said of one file or condition among several."""
        return Note(self.code, f"{subject}: {self.text}", *self.remedies, severity=self.severity)


def worded(message: str | Exception, name_options: OptionNamer = unnamed) -> str:
    """A note or an `InputError` in one front end's words. Other text stays as it is."""
    note = getattr(message, "note", message)
    if not isinstance(note, Note):
        return str(message)
    return " ".join([note.text, *(remedy.worded(name_options) for remedy in note.remedies)])


def coded(notes: Iterable[str], *codes: str) -> list[Note]:
    """Those of the `notes` that have one of these `codes`."""
    return [note for note in notes if isinstance(note, Note) and note.code in codes]


def without(notes: Iterable[str], *codes: str) -> list[str]:
    """The `notes` but for those with one of these `codes`."""
    return [note for note in notes if not coded([note], *codes)]

"""The one error that users are meant to see."""

from numbers import Integral
from typing import Any

from pwgc_core.notes import Note, Remedy


class InputError(ValueError):
    """The data or a setting cannot be used. The message says what is wrong, where, and what to do.

    It has the `code`, `remedies` and `severity` of its `note`.
    """

    severity = "error"

    def __init__(self, text: str, *remedies: Remedy, code: str = "invalid_argument") -> None:
        self.note, self.code, self.remedies = Note(code, text, *remedies, severity="error"), code, remedies
        super().__init__(str(self.note))

    def about(self, subject: str) -> "InputError":
        """The same, said of one file or condition among several."""
        return InputError(self.note.about(subject).text, *self.remedies, code=self.code)


def whole_number(name: str, value: Any, least: int = 1, otherwise: str = "") -> int:
    """The argument `name`, checked. `otherwise` is what else the user may do, such as ``"leave it out"``."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        instead = f", or {otherwise}" if otherwise else ""
        raise InputError(f"{name} is {value!r}. Give a whole number of {least} or more{instead}.")
    return int(value)

"""A table that can be read in several ways gets a question, whose answers are keywords of `read_table`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pwgc_core.errors import InputError


@dataclass(frozen=True)
class Rival:
    """One way to read a table: in words, and as the keywords that choose it."""

    words: str
    keywords: dict[str, Any]

    @property
    def flags(self) -> str:
        """The keywords as the command line takes them."""
        flags = []
        for name, value in self.keywords.items():
            if name == "roles":
                flags += [f"--role {_for_shell(f'{column}={role}')}" for column, role in value.items()]
            else:
                flags.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {_for_shell(value)}"))
        return " ".join(flags)


class Question(InputError):
    """Says why the reader cannot decide, and names the option that chooses each of the `rivals`."""

    def __init__(self, cause: str, rivals: Sequence[Rival] = ()) -> None:
        self.cause, self.rivals = cause, list(rivals)
        answers = "; or ".join(f"{rival.words} ({rival.flags})" for rival in rivals)
        lead = "Or confirm" if len(rivals) == 1 else "Or choose" if cause.endswith("(--sample-sheet).") else "Choose"
        super().__init__(f"{cause} {lead}: {answers}." if rivals else cause)


def _for_shell(text: str) -> str:
    return text if text.replace("=", "").replace("_", "").isalnum() else f'"{text}"'

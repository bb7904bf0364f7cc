"""What a caller can override, and what the reader reports back."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy
from pwgc_core.scales import SCALES

Source = str | os.PathLike[str] | IO[bytes]

ROLES = ("data", "name", "time", "replicate", "technical", "condition", "sample", "ignore")
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
CHOICES = {
    "layout": ("rows", "columns", "long"),
    "delimiter": tuple(DELIMITERS),
    "decimal": ("point", "comma"),
    "duplicates": ("keep", "mean", "sum"),
    "suffix": ("repeat", "decimal"),
    "date_order": ("dmy", "mdy"),
    "time_unit": ("s", "min", "h", "d", "weeks", "months", "years"),
    "swapped": ("negate", "keep"),
    "midnight": ("continue", "sort"),
    "scale": (*SCALES, "ct"),
}
_SYMBOLS = {
    "delimiter": {symbol: word for word, symbol in DELIMITERS.items()} | {"\\t": "tab"},
    "decimal": {".": "point", ",": "comma"},
}


@dataclass
class Options:
    """The keywords of `read_table`, checked. None leaves the choice to the reader."""

    layout: str | None = None
    roles: Mapping[str, str] | None = None
    header_row: int | None = None
    sheet: Any = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    missing: Sequence[str] = ()
    duplicates: str | None = None
    suffix: str | None = None
    date_order: str | None = None
    time_from: str | None = None
    time_unit: str | None = None
    swapped: str | None = None
    midnight: str | None = None
    file_order: bool = False
    scale: str | None = None
    sample_sheet: Source | None = None
    pseudotime: Source | None = None
    bins: int | None = None
    annotation: Source | None = None
    id_column: str | None = None
    symbol_column: str | None = None
    gene_sets: Source | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                value = _SYMBOLS.get(name, {}).get(str(value), value)
                _require(name, value, choices)
                setattr(self, name, value)
        if not isinstance(self.time_from, str | None):
            raise InputError('time_from is a heading, or a pattern with # for the time, such as "ZT#".')
        if not isinstance(self.roles, Mapping | None):
            raise InputError('roles maps columns to their roles, such as {"Length": "ignore"}.')
        for role in (self.roles or {}).values():
            _require("A column's role", role, ROLES)
        for name in ("header_row", "bins"):
            value = getattr(self, name)
            if value is not None and not (hasattr(value, "__index__") and value >= 0):
                raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}.")
        if self.sample_sheet is not None and self.pseudotime is not None:
            raise InputError("A sample sheet and a pseudotime file both give the times. Use one of them.")
        spellings = [self.missing] if isinstance(self.missing, str | int | float) else self.missing or ()
        self.missing = [str(spelling).strip() for spelling in spellings]


def _require(name: str, value: Any, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


@dataclass
class Naming:
    """Where the genes' symbols could come from.

    Attributes:
        own: The data file's columns of text by heading, that of the names first.
        platform: The GEO platform that the data file names.
        columns: The annotation's columns to choose from, each with its first few cells.
    """

    own: dict[str, list[str]] = field(default_factory=dict)
    platform: str = ""
    columns: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Reading:
    """How a file was read, as far as reading got. With several files, the details are the first one's.

    Attributes:
        data: The result, or None if reading stopped at `error`.
        form: The kind of file, in words.
        sheets: A workbook's sheets.
        guesses: The value taken for each keyword of `read_table`.
        header, roles, preview: The columns' names, their roles and the first rows.
        variables: The variables' names, known even if the times are not.
        samples: The sample sheet in effect: (sample, time, replicate, condition), as text.
        points: For each sample, the series and the time of each point that it went into.
        gaps: If samples were left out, the missing values in the whole table.
    """

    data: Dataset | None = None
    error: InputError | None = None
    form: str = ""
    sheets: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)
    header: list[str] = field(default_factory=list)
    roles: list[str] = field(default_factory=list)
    preview: list[list[str]] = field(default_factory=list)
    variables: list[str] = field(default_factory=list)
    samples: list[tuple[str, str, str, str]] = field(default_factory=list)
    points: dict[str, list[tuple[str, float]]] = field(default_factory=dict)
    gaps: int = 0
    naming: Naming = field(default_factory=Naming)
    notes: list[str] = field(default_factory=list)

    def dataset(self) -> Dataset:
        """The data, or the error raised."""
        if self.data is None:
            raise self.error or InputError("Nothing has been read.")
        return self.data


def warning(code: str, text: str, *remedies: Remedy) -> Note:
    """A note on a guess that the user should check."""
    return Note(code, text, *remedies, severity="warning")


def quoted(text: str, most: int = 40) -> str:
    """A cell's text for a message, cut short if need be."""
    return f"“{text if len(text) <= most else text[: most - 1] + '…'}”"

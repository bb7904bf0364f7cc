"""Turn a table's cells into numbers, under one decimal mark."""

from collections.abc import Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.cells import Kind
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.options import Reading, quoted, warning
from pwgc_core.text import count

_STAND_INS = (-99, -999, -9999)


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None, reading: Reading) -> np.ndarray:
    """The (row × column) values of `columns`, with NaN for gaps. Other text is an error."""
    chosen = np.array(columns, dtype=int)
    kinds = table.body.kinds.take(chosen, axis=1) if len(chosen) > 1 else table.body.kinds[:, chosen]
    decimal = reading.guesses["decimal"] = decimal or _guess_decimal(table, chosen, kinds)
    wrong = (kinds == Kind.TEXT) | (kinds == (Kind.COMMA if decimal == "point" else Kind.POINT))
    if wrong.any():
        others = int(wrong.sum()) - 1
        also = f", nor {'is' if others == 1 else 'are'} {count(others, 'other cell')}" if others else ""
        if kinds.flat[wrong.argmax()] != Kind.TEXT:
            raise InputError(
                f"{_first(table, chosen, wrong)} is not a number with a decimal {decimal}{also}.",
                Remedy("Use one decimal mark throughout, or choose the other", decimal=ANY),
                code="not_a_number",
            )
        raise InputError(
            f"{_first(table, chosen, wrong)} is not a number{also}.",
            Remedy("Correct it, or declare that text a gap", missing=ANY),
            Remedy("Or give the column the role “ignore”", roles=ANY),
            code="not_a_number",
        )
    values = table.body.numbers(chosen, decimal)
    faults = (kinds == Kind.FAULT) | np.isinf(values)
    if faults.any():
        values[faults] = np.nan
        number = count(int(faults.sum()), "infinite value or spreadsheet error", "infinite values or errors")
        text = f"Read {number} as missing. {_first(table, chosen, faults)} is the first."
        reading.notes.append(Note("faulty_cells", text))
    lowest = np.fmin.reduce(values, axis=None)
    if lowest in _STAND_INS and not ((values > lowest) & (values < lowest / 2)).any():
        text = f"{_first(table, chosen, values == lowest)} is far below all other values."
        reading.notes.append(warning("gap_marker", text, Remedy("Check whether it stands for a gap", missing=ANY)))
    return values


def _guess_decimal(table: Table, columns: np.ndarray, kinds: np.ndarray) -> str:
    points, commas = (np.count_nonzero(kinds == kind) for kind in (Kind.POINT, Kind.COMMA))
    if points or commas:
        return "comma" if commas > points else "point"
    delimiter = table.body.delimiter
    for kind, mark in ((Kind.COMMA_OR_THOUSANDS, "comma"), (Kind.POINT_OR_THOUSANDS, "point")):
        unclear = kinds == kind
        if not unclear.any() or (mark == "point" and delimiter in ("comma", "")):
            continue
        # Measurements to three decimals are seldom whole, while counts under 1,000 always are.
        wholes = np.count_nonzero(kinds[:, unclear.any(axis=0)] == Kind.WHOLE)
        if wholes > 0.05 * unclear.sum() or (mark == "comma" and delimiter != "semicolon"):
            raise InputError(
                f"{_first(table, columns, unclear)} could have a decimal {mark} or a {mark} between thousands.",
                *(Remedy(f"Read it with a decimal {each}", decimal=each) for each in ("point", "comma")),
                code="ambiguous_decimal",
            )
        return mark
    return "point"


def _first(table: Table, columns: np.ndarray, mask: np.ndarray) -> str:
    row, position = divmod(int(mask.argmax()), mask.shape[1])
    column = int(columns[position])
    return f"{quoted(table.body.row(row)[column])} in {table.place(row, column)}"

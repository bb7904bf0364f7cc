"""Tell a dot that parts a label's fields (MCF7.1.24h, as R writes "MCF7 1 24h") from a decimal point."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pwgc_core.notes import Note
from pwgc_core.tables.labels.tokens import PREFIX
from pwgc_core.tables.options import quoted
from pwgc_core.tables.remedies import (
    DECIMAL_SUFFIX,
)

_FRACTIONS = {"0", "00", "25", "5", "50", "75"}
_NAME = re.compile(rf"(?i)(?<![a-z])(?!(?:{PREFIX}|[ep]|[eg]d|pnd)\d)[a-z]+\d+$")  # Col0, but not ZT0


def with_dots_parted(labels: list[str], notes: list[str]) -> list[str]:
    """If all labels have equally many dots, those between digits that are no decimal points become underscores."""
    fields = [label.split(".") for label in labels]
    if len(set(map(len, fields))) != 1:
        return labels
    columns = list(zip(*fields, strict=True))
    parted = list(columns[0])
    for before, after in pairwise(columns):
        glue = "_" if _parts_fields(before, after) else "."
        parted = [f"{start}{glue}{field}" for start, field in zip(parted, after, strict=True)]
    if parted != labels:
        notes.append(
            Note(
                "suffix",
                f"Read {quoted(labels[-1])} as {quoted(parted[-1])}, not with a decimal point.",
                DECIMAL_SUFFIX,
            )
        )
    return parted


def _parts_fields(before: Sequence[str], after: Sequence[str]) -> bool:
    """Fields are crossed: each number after the dot follows everything that stands before it. Decimals seldom do."""
    wholes = [re.sub(r".*\D", "", field) for field in before]
    fractions = [re.sub(r"\D.*", "", field) for field in after]
    if not any(wholes) or not all(fractions) or set(fractions) <= _FRACTIONS or len(set(fractions)) < 2:
        return False
    pairs = set(zip(wholes, fractions, strict=True))
    if len(pairs) < 0.8 * len(set(wholes)) * len(set(fractions)):
        return False
    if not all(wholes) or (len(set(wholes)) == 1 and all(map(_NAME.search, before))):
        return True
    steps = np.diff(sorted(float(f"{whole}.{fraction}") for whole, fraction in pairs))
    if len(set(wholes)) == 1 or "0" in wholes or steps.max() < 2.1 * steps.min():  # as decimals, they run like times
        return False
    are_suffixes = set(fractions) == {str(n + 1) for n in range(len(set(fractions)))}  # T0.1, T0.2
    has_units = all(field[len(number) :][:1].isalpha() for field, number in zip(after, fractions, strict=True))
    return has_units or not are_suffixes

"""Kept until layout/numbers.py uses `Grid.numbers`."""

from typing import Any


def whole_numbers(cells: Any) -> Any:
    return None

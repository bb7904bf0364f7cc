"""Short names for two sides whose names are mostly alike."""

import re
from collections.abc import Sequence

# Words and numbers, also within "wtExpression" or "day10", and what parts them.
_TOKEN = re.compile(r"\d+(?:\.\d+)?|[A-Z]?[a-z]+|[A-Z]+(?![a-z])|.", re.DOTALL)
_SEPARATORS = " _-.,:;/"


def differing_parts(first: str, second: str, most: int) -> tuple[str, str]:
    """The names if both fit in `most` characters, and otherwise the part of each that differs, cut to fit."""
    pair = first, second
    if max(map(len, pair)) <= most:
        return pair
    tokens = [_TOKEN.findall(name) for name in pair]
    start = _alike(*tokens)
    end = _alike(*(each[start:][::-1] for each in tokens))

    def parts(start: int) -> list[str]:
        return ["".join(each[start : len(each) - end]).strip(_SEPARATORS) for each in tokens]

    # A bare number, or nothing at all, needs the word before it.
    while start and not all(any(map(str.isalpha, part)) for part in parts(start)):
        start -= 1
    one, other = (part or name for part, name in zip(parts(start), pair, strict=True))
    one, other = pair if one == other else (one, other)
    if (same := _alike(one, other)) >= most - 1:  # cut at the end, they would look alike
        one, other = (f"…{part[same - most // 3 :]}" for part in (one, other))
    return _cut(one, most), _cut(other, most)


def _alike(one: Sequence[str], other: Sequence[str]) -> int:
    """The length of their common start."""
    return next((k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _cut(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"

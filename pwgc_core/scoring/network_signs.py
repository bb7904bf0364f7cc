"""The signs of a network file's edges, and the column that holds them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

BOTH = 2  # the sign of an edge that is said both to activate and to repress

_SIGN = re.compile(r"sign|mor|(regulat.+|interaction)?(type|effect|mode|function)|interaction|regulation|direction")
_PRESENCE = re.compile(r"(is)?edge|present|label|true|truth|gold|value|input")
_RAISES = re.compile(r"\+|->|→|(transcription\w* )?(activat|stimulat|induc|promot(?!er)|positive|up(?!stream)).*")
_LOWERS = re.compile(r"[-−]|-\||⊣|(transcription\w* )?(repress|inhibit|suppress|negative|down(?!stream)).*")
_DUAL = re.compile(r"\+\W?-|-\W?\+|dual|both|activat.*repress.*|repress.*activat.*")
_UNKNOWN = {"", "?", "unknown", "na"}


def each(function: Callable[[str], Any], cells: np.ndarray, kind: type = bool) -> np.ndarray:
    """`function` of every cell, called once for each distinct one."""
    codes, distinct = pd.factorize(cells.ravel())
    return np.array([function(cell) for cell in distinct], kind)[codes].reshape(cells.shape)


def number(cell: str) -> float:
    """NaN for text. True and false are 1 and 0."""
    try:
        return float(cell.replace("−", "-").replace(",", "."))
    except ValueError:
        return {"true": 1, "false": 0}.get(cell.lower(), np.nan)


def word_sign(cell: str) -> int:
    meanings = (_DUAL, BOTH), (_RAISES, 1), (_LOWERS, -1)
    return next((sign for pattern, sign in meanings if pattern.fullmatch(cell.lower())), 0)


def read_signs(cells: np.ndarray, headings: dict[int, str]) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Each row's sign, whether the row is an edge at all, and the columns that gave the signs.

    Args:
        headings: The heading of each column that holds no names, in lower case without punctuation.
    """
    stated = [at for at, word in headings.items() if _SIGN.fullmatch(word)]
    presence = [at for at, word in headings.items() if _PRESENCE.fullmatch(word) and not stated][:1]
    is_edge = (each(number, cells[:, presence], float) != 0).all(axis=1)

    signs, flags = np.zeros(len(cells), int), list[int]()
    places = {word: at for at, word in headings.items()}
    for kind in ("is", "consensus"):  # OmniPath's flags; the consensus settles those that conflict
        if pair := [places[word] for word in (f"{kind}stimulation", f"{kind}inhibition") if word in places]:
            said = (each(number, cells[:, pair], float) > 0) @ [word_sign(headings[at][len(kind) :]) for at in pair]
            signs, flags = np.where(said, said, signs), flags + pair
    if flags and "sign" not in places:
        return signs, is_edge, flags

    weights = [at for at, word in headings.items() if word == "weight" and "sign" not in places]
    for at in dict.fromkeys([*stated, *presence, *weights, *headings]):
        column = cells[:, at]
        if at in (*stated, *presence, *weights):
            numbers = np.nan_to_num(each(number, column, float))
            # DREAM's 1 says only that there is an edge, so such numbers are signs only beside a negative one.
            signs = each(word_sign, column, int) + np.sign(numbers).astype(int) * (at in stated or (numbers < 0).any())
        elif all(cell.lower() in _UNKNOWN or (cell[0].isalpha() and word_sign(cell)) for cell in set(column)):
            signs = each(word_sign, column, int)  # under any other heading, + and - may be strands
        if signs.any():
            return signs, is_edge, [at]
    return signs, is_edge, []

"""Scores of a set of edges against the truth."""

import math
from dataclasses import dataclass

import pandas as pd


def edge_set(edges: pd.DataFrame) -> set[tuple[str, str]]:
    """The (source, target) pairs of an edge table, without self-loops."""
    return {(a, b) for a, b in zip(edges["source"], edges["target"], strict=True) if a != b}


@dataclass(frozen=True)
class Confusion:
    """Counts over all ordered pairs of distinct variables."""

    right: int
    wrong: int
    missed: int
    pairs: int

    @classmethod
    def of(cls, found: set, true: set, pairs: int) -> "Confusion":
        return cls(len(found & true), len(found - true), len(true - found), pairs)

    @property
    def fdp(self) -> float:
        """False discovery proportion: the share of found edges that are wrong; 0 if none was found."""
        return self.wrong / max(self.right + self.wrong, 1)

    @property
    def mcc(self) -> float:
        """Matthews correlation: 1 is perfect and 0 is chance; 0 where it is undefined."""
        found, true = self.right + self.wrong, self.right + self.missed
        spread = found * true * (self.pairs - found) * (self.pairs - true)
        return (self.right * self.pairs - found * true) / math.sqrt(spread) if spread else 0.0

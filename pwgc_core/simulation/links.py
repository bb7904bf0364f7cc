"""The shapes that a simulated link can have, as functions of the standardised source."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Link(NamedTuple):
    label: str
    shape: Callable[[np.ndarray], np.ndarray]
    monotone: bool = True


LINKS = {
    "linear": Link("Linear", np.positive),
    # Levels off, or each generation of a tree would have heavier tails than the last.
    "u-shaped": Link("U-shaped", lambda z: z**2 / (1 + z**2 / 4), monotone=False),
    "threshold": Link("Threshold", lambda z: np.heaviside(z - 0.5, 0)),
    "saturating": Link("Saturating", lambda z: np.tanh(2 * z)),
}

"""What every layout is brought to, and what the design is read from."""

from dataclasses import dataclass, field

import numpy as np

from pwgc_core.tables.headings import meaning

DESIGN_ROLES = ("time", "replicate", "technical", "condition")


@dataclass
class Field:
    """One fact about every sample. Its role is empty if the file does not say what it is."""

    name: str
    role: str
    cells: list[str]


@dataclass
class Measurements:
    """A (sample × variable) array. Samples without a label of their own are called ``"row 7"``.

    Attributes:
        label_heading: The heading of the column that the labels came from, if they did.
        scale: The key of `SCALES` that the file gives, if it gives one.
        ordered: Whether the format lets file order stand for time.
    """

    names: list[str]
    labels: list[str]
    values: np.ndarray
    fields: list[Field] = field(default_factory=list)
    has_labels: bool = True
    label_heading: str = ""
    scale: str = ""
    ordered: bool = False


def field_role(name: str) -> str:
    """The role that a sample sheet's heading or a GEO characteristic stands for."""
    said = meaning(name).removeprefix("maybe ")
    return said if said in DESIGN_ROLES else ""

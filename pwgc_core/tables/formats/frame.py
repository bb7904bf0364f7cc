"""What a named format must offer, and what it hands on."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pwgc_core.tables.containers.grid import Grid


@dataclass
class Frame:
    """A file's table, from its header on, and what the format says about it.

    Attributes:
        roles: The roles that the format fixes, by column.
        fields: Facts about the samples: for each kind of fact, a text for each column.
        ordered: Whether the format's samples may be taken in file order when they carry no times.
    """

    grid: Grid
    form: str = ""
    roles: dict[int, str] = field(default_factory=dict)
    fields: dict[str, list[str]] = field(default_factory=dict)
    ordered: bool = False


@dataclass(frozen=True)
class Format:
    """A format that says where its table is, and perhaps describes the samples.

    Attributes:
        name: As the app and the docs list it.
        read: Given the cells, and the top of their first column in lower case, the frame; None for another format.
    """

    name: str
    read: Callable[[Grid, list[str]], Frame | None]

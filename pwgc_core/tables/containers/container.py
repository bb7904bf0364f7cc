"""What a kind of file must offer to be read."""

from collections.abc import Callable
from dataclasses import dataclass

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.options import Options, Reading


@dataclass(frozen=True)
class Container:
    """A way of storing cells in bytes.

    Attributes:
        name: As the app and the docs list it.
        matches: Whether unpacked bytes are of this kind.
        read: The cells. Sets the reading's `form` and, if there are any, its `sheets`.
        has_sheets: Whether a file may hold several tables, chosen by the option `sheet`.
    """

    name: str
    matches: Callable[[bytes], bool]
    read: Callable[[bytes, Options, Reading], Grid]
    has_sheets: bool = False

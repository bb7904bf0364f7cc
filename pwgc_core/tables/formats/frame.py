"""What a named format hands on."""

from dataclasses import dataclass, field

from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.headings import columns_called
from pwgc_core.tables.options import Options


@dataclass
class Frame:
    """A file's table, from its header on, and what the format says about it.

    Attributes:
        roles: The roles that the format fixes, by column.
        fields: Facts about the samples: for each kind of fact, a text for each column.
        ordered: Whether the format's samples may be taken in file order when they carry no times.
        layout: The layout in which `roles` hold.
        duplicates: What to do with repeated names, unless the caller says.
        notes: What the format changed or left out.
        negated: The columns whose values have the wrong sign.
        scale: What the format says its values are, as a key of `SCALES`.
    """

    grid: Grid
    form: str = ""
    roles: dict[int, str] = field(default_factory=dict)
    fields: dict[str, list[str]] = field(default_factory=dict)
    ordered: bool = False
    layout: str = "rows"
    duplicates: str | None = None
    notes: list[str] = field(default_factory=list)
    scale: str = ""
    negated: list[int] = field(default_factory=list)


def chosen_as_data(header: list[str], options: Options) -> list[int]:
    """The columns to which the caller gave the role "data", to be read in place of the format's usual ones."""
    chosen = [name for name, role in (options.roles or {}).items() if role == "data"]
    return sorted({column for name in chosen for column in columns_called(name, header)})


def fixed_roles(width: int, name: int, data: list[int]) -> dict[int, str]:
    """One column of names and those of `data`; all others are left out."""
    return dict.fromkeys(range(width), "ignore") | dict.fromkeys(data, "data") | {name: "name"}

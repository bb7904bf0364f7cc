"""What a kind of file must offer to be read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.grid import Grid
from pwgc_core.tables.options import Options, Reading, quoted
from pwgc_core.text import listing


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


def choose_sheet(
    names: list[str], usual: Callable[[], str], sheet: object, reading: Reading, noun: str, hidden: Sequence[str] = ()
) -> str:
    """The table named `sheet`, or else the `usual` one. `noun` is the file's word for a table.

    The note leaves out the `hidden` ones, as it travels in files made for sending.
    """
    reading.sheets = list(names)
    if sheet is None:
        chosen = usual()
        if others := [quoted(name) for name in names if name not in (chosen, *hidden)]:
            text = f"Read the {noun} {quoted(chosen)}. The file also has {listing(others)}."
            remedy = Remedy("You can choose another", sheet=ANY)
            reading.notes.append(Note("sheet_chosen", text, remedy, severity="warning"))
    elif alike := [name for name in names if name.casefold() == str(sheet).casefold()]:
        chosen = str(sheet) if str(sheet) in alike else alike[0]
    else:
        remedy = Remedy(f"Choose from {listing(names, 20)}", sheet=ANY)
        raise InputError(f"There is no {noun} {quoted(str(sheet))}.", remedy, code="unknown_sheet")
    reading.guesses["sheet"] = chosen
    return chosen

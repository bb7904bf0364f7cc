"""The error for a name that is not among the variables in use."""

from difflib import get_close_matches

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.tables import parse_names
from pwgc_core.text import listing


def no_such_variable(name: str, data: Dataset) -> InputError:
    """It says why the variable was set aside, or else what may have been meant."""
    if cause := data.set_aside.get(name):
        return InputError(f"There is no variable named {name!r} in use: {cause}. Choose another.")
    alike = parse_names([name], data.names).found or get_close_matches(name, data.names)
    hint = f"Did you mean {alike[0]}?" if alike else f"The names are {listing(data.names)}."
    return InputError(f"There is no variable named {name!r}. {hint}")

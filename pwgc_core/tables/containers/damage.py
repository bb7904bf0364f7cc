"""A library fails on a broken file with whatever it runs into."""

from collections.abc import Iterator
from contextlib import contextmanager

from pwgc_core.errors import InputError


@contextmanager
def reporting_damage(
    text: str = "The file is compressed, but damaged or cut short. Download or save it again.",
) -> Iterator[None]:
    """Turn any such failure into an `InputError`. Also serves as a decorator."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise InputError(text, code="damaged_file") from None
        raise

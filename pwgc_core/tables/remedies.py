"""The remedies that several of the reader's notes and errors offer."""

from collections.abc import Iterator
from contextlib import contextmanager

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy

SHEET = Remedy("The times can be given in a sample sheet", sample_sheet=ANY)
PSEUDOTIME = Remedy("For single cells, give a pseudotime file", pseudotime=ANY)
FILE_ORDER = Remedy("If the samples already stand in time order, take them as equal steps", file_order=True)
OTHER_ROLE = Remedy("If that is wrong, give the columns other roles", roles=ANY)
OTHER_LAYOUT = Remedy("Check the layout", layout=ANY)
HEADER_ROW = Remedy("You can choose the header row", header_row=ANY)
DELIMITER = Remedy("If the cells were split wrongly, choose the delimiter", delimiter=ANY)
KEEP_APART = Remedy("You can keep repeated names apart", duplicates="keep")


def answers(error: InputError) -> list[Remedy]:
    """If the error is a question, the readings to choose from: its remedies whose options all have values."""
    concrete = [remedy for remedy in error.remedies if remedy.options and ANY not in remedy.options.values()]
    # Where nothing speaks for the file's order, it is a last resort and no answer to suggest.
    return [remedy for remedy in concrete if remedy is not FILE_ORDER]


@contextmanager
def errors_about(subject: str, *remedies: Remedy) -> Iterator[None]:
    """Errors say which file they concern. `remedies` replace their own, which may suit only the data file."""
    try:
        yield
    except InputError as error:
        raise InputError(error.note.about(subject).text, *remedies or error.remedies, code=error.code) from None

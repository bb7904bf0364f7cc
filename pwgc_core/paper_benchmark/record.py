"""The file of finished runs: one tab-separated line for each method on each simulation."""

from collections.abc import Iterable
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from pwgc_core.errors import InputError
from pwgc_core.paper_benchmark.designs import METHODS, Cell
from pwgc_core.paper_benchmark.runs import Conditions, Score
from pwgc_core.runtime.files import write_file

_SCORE_COLUMNS = (*Cell._fields, *Score._fields[1:])
# Columns that a file has only if its runs depart from these values, the paper's.
_OPTIONAL = {"links": Conditions.links, "measurement_noise": str(Conditions.measurement_noise)}


def stamp(conditions: Conditions) -> dict[str, str]:
    """The columns that say under which conditions, and by which release, a run was made."""
    made = {name: str(value) for name, value in asdict(conditions).items()} | {"version": version("pwgc")}
    return {name: value for name, value in made.items() if value != _OPTIONAL.get(name)}


def header(conditions: Conditions) -> str:
    """The first line of a file of runs."""
    return "\t".join([*_SCORE_COLUMNS, *stamp(conditions)]) + "\n"


def as_lines(scores: Iterable[Score], conditions: Conditions) -> str:
    """The lines that follow the `header`. Floats keep every digit, so a resumed run equals an unbroken one."""
    made = stamp(conditions).values()
    rows = ((*score.cell, *score[1:-1], " ".join(score.note.split()), *made) for score in scores)
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def read_scores(path: Path, conditions: Conditions) -> list[Score]:
    """The runs in a file, which must all have been made under `conditions`. A last line cut short is ignored."""
    content = path.read_bytes().decode(errors="replace").replace("\r\n", "\n") if path.is_file() else ""
    first, ended, _ = content.partition("\n")
    columns = first.split("\t")
    if content and [name for name in columns if ended and name not in _OPTIONAL] != header(Conditions()).split():
        problem = f"{path} is not a file of benchmark runs, so it is left alone. Name another output file."
        raise InputError(problem, code="not_runs")
    scores, wanted = {}, _OPTIONAL | stamp(conditions)
    for number, line in enumerate(content.split("\n")[1:-1], 2):
        try:
            row = _OPTIONAL | dict(zip(columns, line.split("\t"), strict=True))
            score = _parse(row)
        except ValueError:
            raise InputError(
                f"Line {number} of {path} is damaged. Delete that line to have its run redone.", code="damaged_file"
            ) from None
        for name, value in wanted.items():
            if row[name] != value:
                raise InputError(
                    f"{path} holds runs with {name} {row[name]}, and this one has {value}, so they cannot be pooled. "
                    "Use the same settings, or name another output file.",
                    code="unlike_runs",
                )
        scores[score.key] = score
    return list(scores.values())


def _parse(row: dict[str, str]) -> Score:
    cell = Cell(int(row["n"]), int(row["length"]), row["graph"])
    if row["method"] not in METHODS or not 0 <= (cell.q or 0) <= 1:
        raise ValueError
    mcc, fdp, lre, seconds = (float(row[name]) for name in ("mcc", "fdp", "lre", "seconds"))
    return Score(cell, int(row["run"]), row["method"], mcc, fdp, lre, seconds, row["note"])


def start_record(path: Path, conditions: Conditions) -> None:
    """Make a file that `read_scores` has accepted ready for more runs: with a header, and no line cut short."""
    content = path.read_bytes() if path.is_file() else b""
    if content.count(b"\n") <= 1:  # a header alone may be for other conditions
        write_file(path, header(conditions).encode())
    elif not content.endswith(b"\n"):
        write_file(path, content[: content.rfind(b"\n") + 1])


def add_scores(path: Path, scores: list[Score], conditions: Conditions) -> None:
    """Appending risks no earlier run, as `read_scores` ignores a last line cut short."""
    try:
        with path.open("ab") as file:
            file.write(as_lines(scores, conditions).encode())
    except OSError as error:
        problem = f"Could not write {path}: {error.strerror}. Mend that, and give the same command to go on."
        raise InputError(problem, code="cannot_write") from None

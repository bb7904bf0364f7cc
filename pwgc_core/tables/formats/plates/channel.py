"""One kind of reading of a plate, such as absorbance or a fluorescence, over time."""

import re
from dataclasses import dataclass

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.times import SECONDS, unit_in_heading, unit_of

WELL = re.compile(r"[A-P](0?[1-9]|1\d|2[0-4])")
TIME = re.compile(r"(?i)(kinetic |elapsed |average )?(time|zeit|temps)( ?[\[(].{1,12}[\])])?|kinetic read")
TEMPERATURE = re.compile(r"(?i)temp(\.|erature|eratur)?( ?[\[(].*)?|T[°º¡\ufffd].*")
GAS = re.compile(r"(?i)(C?O[2₂]|humidity) ?[\[(]?%[\])]?")
CYCLE = re.compile(r"(?i)(cycle|zyklus)( n[ro]\.?)?")

_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"


@dataclass
class Channel:
    """Its name, its times as written under `clock`, and for each well its line in the file and its cells."""

    name: str
    clock: str
    times: list[str]
    wells: list[tuple[str, int, list[str]]]


def refusal(text: str) -> InputError:
    remedy = Remedy("To read it as a plain table, give its header row", header_row=ANY)
    return InputError(text, remedy, code="plate_layout")


def read_time(cell: str, clock: str) -> tuple[float, bool] | None:
    """A time, and whether it is in seconds; it is left as it is if neither it nor its heading has a unit."""
    cell = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", cell)  # between thousands
    if found := re.fullmatch(r"(?:(\d+)\.)?(\d+):(\d\d):(\d\d(?:\.\d+)?)", cell):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds, True
    if found := re.fullmatch(r"(\d+):(\d\d)", cell):  # SoftMax writes the first hour so
        return (int(found[1]) * 60 + int(found[2])) * (60 if re.search(r"(?i)h:mm(?!:)", clock) else 1), True
    if re.fullmatch(_NUMBER, cell):
        value, unit = float(cell.replace(",", ".")), unit_in_heading(clock)
        return (value / 1000, True) if "ms]" in clock else (value * SECONDS.get(unit, 1), bool(unit))
    parts = re.findall(rf"({_NUMBER}) ?([a-z]+)", cell)  # BMG's "1 h 30 min"
    if parts and re.fullmatch(rf"({_NUMBER} ?[a-z]+ ?)+", cell[:40]) and all(unit_of(word) for _, word in parts):
        return sum(float(number.replace(",", ".")) * SECONDS[unit_of(word)] for number, word in parts), True
    return None

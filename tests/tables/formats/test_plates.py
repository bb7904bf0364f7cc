import datetime
import re

import numpy as np
import pytest

from pwgc_core import InputError
from tests.tables.makers import VALUES, read, said, text, workbook

WELLS = ["A1", "A2", "B1"]
SECONDS = [0, 1800, 3600, 5400, 7200]
CHANNELS = {"OD600": VALUES[:5, :3], "GFP": VALUES[:5, 3:6]}


def tecan(channels=CHANNELS, wells=WELLS, seconds=SECONDS):
    rows = [["Application: Tecan i-control"], ["Date:", "05.03.2024"], ["Time:", "10:12:00"], []]
    rows += [["Kinetic Cycles", "", "", "", 5], ["Interval Time", "", "", "", "00:30:00"], []]
    for name, values in channels.items():
        rows += [[name], ["Cycle Nr.", *range(1, 6)], ["Time [s]", *seconds], ["Temp. [°C]", *[37.1] * 5]]
        rows += [*([well, *own] for well, own in zip(wells, values.T.tolist(), strict=True)), []]
    return [*rows, ["End Time:", "05.03.2024 12:13:00"]]


def tecan_by_well():
    rows = []
    for name, values in CHANNELS.items():
        rows += [[name]]
        for well, own in zip(WELLS, values.T.tolist(), strict=True):
            rows += [["Cycles / Well"], [well, *range(1, 6)], ["Time [s]", *SECONDS], ["Temp. [°C]", *[37.1] * 5]]
            rows += [["Mean", *own], ["StDev", *[0.1] * 5], ["0;1", *[0.5] * 5], ["1;0", *[0.7] * 5], []]
    return rows


def spark(channels=CHANNELS):
    rows = [["Method name: growth"], []]
    for name, values in channels.items():
        rows += [[name], ["Cycle Nr.", "Time [s]", "Temp. [°C]", *WELLS]]
        rows += [*([n + 1, SECONDS[n], 37.1, *own] for n, own in enumerate(values.tolist())), []]
    return rows


def gen5(clock=str, lead=()):
    """Each channel has its own times. The run was stopped early, and B2 was not read."""
    rows = [["Software Version", "3.11"], ["Time", "10:12:00 AM"], ["Start Kinetic", "Runtime 3:00:00"], []]
    for late, (name, values) in enumerate(CHANNELS.items()):
        rows += [[name], [], [*lead, "Time", f"T° {name}", *WELLS, "B2"]]
        for seconds, own in zip(SECONDS, values.tolist(), strict=True):
            rows.append([*lead, clock(datetime.timedelta(seconds=seconds + 41 * late)), 37.1, *own, ""])
        rows += [[*lead, clock(datetime.timedelta())], [*lead, clock(datetime.timedelta())], []]
    return [*rows, ["Results"], ["", 1, 2], ["A", 0.5, 0.7, "Max V [OD600]"], ["B", 0.6, "", "Max V [OD600]"]]


def side_by_side():
    header = ["Time", "T° OD600", *WELLS, "", "Time", "T° GFP", *WELLS]
    clocks = [datetime.timedelta(seconds=seconds) for seconds in SECONDS]
    return [header, *([t, 37, *VALUES[n, :3], "", t, 37, *VALUES[n, 3:6]] for n, t in enumerate(clocks))]


def softmax():
    rows = [["##BLOCKS= 2"]]
    for name, values in CHANNELS.items():
        rows += [["Plate:", name, 1.3, "TimeFormat", "Kinetic"], ["Time", "Temperature(¡C)", *WELLS]]
        clocks = ["0:00", "30:00", "1:00:00", "1:30:00", "2:00:00"]
        rows += [*([clock, 37.1, *own] for clock, own in zip(clocks, values.tolist(), strict=True)), [], ["~End"]]
    return rows


def bmg(clock="Time", times=("0 h ", "0 h 30 min", "1 h ", "1 h 30 min", "2 h "), split=False):
    front = ["Well Row", "Well Col"] if split else ["Well"]
    rows = [[*front, "Content", *(f"Raw Data ({name})" for name in CHANNELS for _ in times)]]
    rows += [[*[""] * len(front), clock, *times, *times]]
    for at, well in enumerate(WELLS):
        rows += [[*(well if split else [well]), f"Sample X{at + 1}", *VALUES[:5, at], *VALUES[:5, at + 3]]]
    return rows


def bmg_in_one_row():
    names, times, *wells = bmg()
    return [[*names[:2], *(f"{names[at]} {(at - 2) % 5 + 1} - {times[at]}" for at in range(2, 12))], *wells]


MARS = [["User: USER", "Path: C:\\BMG", "Test run no.: 7"], ["Test name: growth", "Date: 05/03/2024"], []]


@pytest.mark.parametrize(
    "content",
    [
        text(tecan(), ","),
        re.sub(r"(?<=\d)\.", ",", text(tecan(), ";")),
        workbook(Sheet2=tecan(), Sheet1=[]),
        tecan_by_well(),
        MARS + bmg_in_one_row(),
        [*tecan()[:-2], ["Average", *[0.5] * 5]],
        [row for row in tecan() if row],
        [each for row in tecan() for each in [row] + [["O2 %", *[20.9] * 5]] * (row[:1] == ["Time [s]"])],
        spark(),
        text(gen5()).encode("cp1252"),
        workbook(plate=gen5(lambda time: time, [None])),
        workbook(plate=gen5(lambda time: (datetime.datetime.min + time).time(), [None])),
        side_by_side(),
        text(softmax()).encode("utf-16"),
        text(MARS + bmg(), ","),
        MARS + bmg("Time [min]", [0, 30, 60, 90, 120], split=True),
        MARS + list(zip(*bmg(), strict=True)),
    ],
    ids=range(17),
)
def test_each_well_of_each_channel_is_a_variable(content):
    data = read(content)
    assert data.names == [f"{name} {well}" for name in CHANNELS for well in WELLS]
    assert (data.times[0] * {"s": 1, "min": 60}[data.time_unit]).tolist() == SECONDS
    np.testing.assert_array_equal(data.series, [VALUES[:5, :6]])


def test_one_channel_keeps_its_wells_names_even_if_they_were_changed():
    one = {"OD600": CHANNELS["OD600"]}
    assert read(spark(one)).names == WELLS
    data = read(tecan(one, ["lexA", "recA", "uvrD"]))
    assert (data.names, data.times[0].tolist(), data.time_unit) == (["lexA", "recA", "uvrD"], SECONDS, "s")


def test_blocks_under_channels_names_are_no_replicates():
    rows = []
    for name, values in CHANNELS.items():
        rows += [[name], ["Time (min)", "lexA", "recA", "uvrD"], *([10 * n, *own] for n, own in enumerate(values)), []]
    data = read(rows)
    assert data.names[2:4] == ["OD600 uvrD", "GFP lexA"]
    np.testing.assert_array_equal(data.series, [VALUES[:5, :6]])


def test_a_run_may_last_beyond_a_day():
    def clock(time):
        return datetime.datetime(1899, 12, 31) + 24 * time if time.seconds >= 3600 else 24 * time

    assert read(workbook(plate=gen5(clock))).times[0].tolist() == [0, 720, 1440, 2160, 2880]


@pytest.mark.parametrize("mark", ["OVER", "OVRFLW", "overflow", "*0.512*"])
def test_a_reading_out_of_range_is_a_gap(mark):
    data = read(text(tecan()).replace(str(VALUES[4, 3]), mark))
    assert np.argwhere(np.isnan(data.series[0])).tolist() == [[4, 3]]
    assert "1 reading out of range" in said(data)


def plate_shaped():
    plates = [[[row, *VALUES[n + at]] for at, row in enumerate("ABCDEFGH")] for n in range(5)]
    return [row for n, plate in enumerate(plates) for row in [[f"Cycle {n + 1}"], ["", *range(1, 13)], *plate, []]]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (tecan() + tecan(), "several plates or runs"),
        (tecan({"Replicate 1": VALUES[:5, :3], "Replicate 2": VALUES[:5, 3:6]}), "several plates or runs"),
        (tecan() + tecan({"RFP": VALUES[:5, :3]}, seconds=[2 * s for s in SECONDS]), "different times"),
        (plate_shaped(), "laid out like the plate"),
    ],
    ids=range(4),
)
def test_what_makes_no_single_series_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        read(rows)


def test_genes_may_be_named_like_wells():
    block = [["Time", "G1", "G2", "G3"], *([time, *VALUES[time, :3]] for time in range(5))]
    data = read([["wild type"], *block, [], ["mutant"], *block])
    assert (data.names, len(data.series)) == (["G1", "G2", "G3"], 2)


def test_a_space_between_thousands_does_not_end_the_run():
    assert read(tecan(seconds=[f"{second:_}".replace("_", " ") for second in SECONDS])).times[0].tolist() == SECONDS

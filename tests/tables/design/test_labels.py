import pytest

from pwgc_core import InputError
from tests.tables.makers import HOURS, INTERLEAVED, design, in_rows, read, said

PATTERNS = [
    "{t}h_{r}",
    "{t}h.{r}",
    "X{t}h_{a}",
    "T{t}-{r}",
    "T{t}.{r}",
    "T{t}R{r}",
    "D{t}_{r}",
    "WT{r}_{t}h",
    "WT_{t}_{r}",
    "{t}_{r}",
    "X{t}_{r}",
    "{t}{a}",
    "{t}h{r}",
    "{t}h{a}",
    "{t}min{r}",
    "ZT{t:02}{a}",
    "ZT{t}_rep{r}",
    "CT{t}.Rep{r}",
    "wt_t{t}_r{r}",
    "MCF7_E2_{t}h_R{r}",
    "T47D_{t}hr_{r}",
    "H1_day{t}_{r}",
    "H9_d{t}_{a}",
    "3D_{t}h_{r}",
    "4sU_{t}min_{r}",
    "P{r}_T{t}",
    "/data/bam/wt_{t}h_r{r}.sorted.bam",
    "wt_{t}h_{r}Aligned.sortedByCoord.out.bam",
    "20190312_{t}h_{r}",
    "wt_{t}h_{r}_S{t}{r}_L001_R1_001.bam",
    "{t}_Hours_Rep{r}",
    "DIV{t}_{r}",
    "{t}dpi mouse {r}",
    "{t}h...{t}{r}",
    "A549_dex_100nM_{t}h_{r}",
    "liver, {t} h, biological rep{r}",
    "MCF7.{t}h.{r}",
    "Col.0.{t}h.rep{r}",
    "star/{t}h_{r}/Aligned.out.bam",
    "../{t}h/rep{r}/accepted_hits.bam",
]


@pytest.mark.parametrize("pattern", PATTERNS)
def test_time_and_replicate_are_found(pattern):
    labels = [pattern.format(t=t, r=r, a="AB"[r - 1]) for t in HOURS for r in (1, 2)]
    assert design(read(in_rows(labels))) == INTERLEAVED


@pytest.mark.parametrize(
    ("labels", "times", "unit"),
    [
        ("t10 t2 t0 t1", [10, 2, 0, 1], ""),
        ("1d 0h 30min 2h", [1440, 0, 30, 120], "min"),
        ("X0 X0.5 X1 X2 X4", [0, 0.5, 1, 2, 4], ""),
        ("0h 0_5h 1h 1_5h 2h", [0, 0.5, 1, 1.5, 2], "h"),
        ("0h 05h 1h 2h", [0, 0.5, 1, 2], "h"),
        ("00h 05h 10h 15h", [0, 5, 10, 15], "h"),
        ("0h 1/2h 1h 2h", [0, 0.5, 1, 2], "h"),
        ("-30min 0min 30min", [-30, 0, 30], "min"),
        ("X.30 X0 X30 X60", [-30, 0, 30, 60], ""),
        ("minus1h 0h 1h", [-1, 0, 1], "h"),
        ("baseline week1 week2 week4", [0, 1, 2, 4], "weeks"),
        ("untreated LPS_1h LPS_2h LPS_4h", [0, 1, 2, 4], "h"),
        ("mock 2h 4h", [0, 2, 4], "h"),
        ("wt0.0h wt0.5h wt1.0h wt1.5h", [0, 0.5, 1, 1.5], "h"),
        ("1m 6m 1y", [1, 6, 12], "months"),
        ("8hpf 24hpf 2dpf", [8, 24, 48], "h"),
        ("E10.5 E11.5 E12.5", [10.5, 11.5, 12.5], ""),
        ("8am 12pm 4pm", [8, 12, 16], "h"),
        ("20:00 00:00 04:00", [20, 24, 28], "h"),
        ("Day1_0h Day1_12h Day2_0h Day2_12h", [24, 36, 48, 60], "h"),
        ("2024-02-28 2024-02-29 2024-03-01", [0, 1, 2], "d"),
        ("alpha0 alpha7 alpha14", [0, 7, 14], ""),
    ],
)
def test_samples_are_ordered_by_value_and_unit(labels, times, unit):
    data = read(in_rows(labels.split()))
    assert design(data) == [(sorted(times), sorted(range(len(times)), key=times.__getitem__))]
    assert data.time_unit == unit


@pytest.mark.parametrize(
    "labels",
    [
        "SRR100234 SRR100235 SRR100236 SRR100237",
        "GSM1001 GSM1002 GSM1003 GSM1004",
        "WT1 WT2 WT3 WT4 WT5 WT6 KO1 KO2 KO3 KO4 KO5 KO6",
        "0uM 1uM 10uM 100uM",
        "25C 30C 37C 42C",
        "Mouse1 Mouse2 Mouse3 Mouse4",
        "s1.bam s2.bam s3.bam s4.bam",
    ],
)
def test_numbers_that_are_no_times_ask_for_a_sample_sheet(labels):
    with pytest.raises(InputError, match="sample_sheet="):
        read(in_rows(labels.split()))
    assert read(in_rows(labels.split()), file_order=True).lengths == (
        [6, 6] if "KO1" in labels else [len(labels.split())]
    )


def test_mere_numbering_is_a_question_or_comes_with_a_warning():
    table = in_rows(["S1", "S2", "S3", "S4"])
    with pytest.raises(InputError, match=r"time_from='number 1'.*sample_sheet="):
        read(table)
    assert read(table, time_from="number 1").times[0].tolist() == [1, 2, 3, 4]
    assert "check that they are" in said(read(in_rows([1, 2, 3, 4])))


def test_the_suffix_of_r_is_no_decimal_unless_told():
    table = in_rows(["X0", "X0.1", "X1", "X2", "X3"])
    assert read(table).times[0].tolist() == [0, 1, 2, 3]
    assert "not as a decimal" in said(read(table))
    assert read(table, suffix="decimal").times[0].tolist() == [0, 0.1, 1, 2, 3]


def test_an_ambiguous_date_needs_its_order():
    table = in_rows(["01/02/2024", "02/02/2024", "03/02/2024"])
    with pytest.raises(InputError, match="date_order="):
        read(table)
    assert read(table, date_order="dmy").times[0].tolist() == [0, 1, 2]
    assert read(table, date_order="mdy").times[0].tolist() == [0, 31, 60]


@pytest.mark.parametrize("pattern", ["{c}{t}_{r}", "{t}h_{c}{r}", "{c}_{t}h_{r}"])
def test_a_condition_called_t_is_no_time(pattern):
    data = read(in_rows([pattern.format(c=c, t=t, r=r) for c in "CT" for r in (1, 2) for t in HOURS]))
    assert design(data) == [(HOURS, list(range(first, first + 4))) for first in (0, 4, 8, 12)]


def test_short_days_are_no_standard_deviations():
    assert read(in_rows([f"ZT{t}_{days}" for days in ("LD", "SD") for t in HOURS])).labels == ["LD", "SD"]


def test_conditions_share_an_untreated_start():
    data = read(in_rows(["none_0h", *(f"{c}_{t}h" for c in ("LPS", "PAM") for t in HOURS[1:])]))
    assert data.labels == ["LPS", "PAM"]
    assert design(data) == [(HOURS, [0, 1, 2, 3]), (HOURS, [0, 4, 5, 6])]

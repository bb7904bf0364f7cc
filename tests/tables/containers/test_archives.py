import gzip
import io
import tarfile

import pytest

from pwgc_core import InputError, read_table
from pwgc_core.tables.containers import limits
from pwgc_core.tables.kinds import kinds_of
from tests.tables.makers import (
    GENES,
    HOURS,
    IN_TURN,
    ONE_COURSE,
    VALUES,
    as_file,
    design,
    in_rows,
    read,
    said,
    text,
    workbook,
    zipped,
)


def sample(index):
    return text(zip(GENES, VALUES[index], strict=False))


def tarred(files, mode="w"):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=mode) as archive:
        for path, content in files.items():
            member = tarfile.TarInfo(path)
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "elsewhere.txt"
            raw = as_file(content or b"").getvalue()
            member.size = len(raw)
            archive.addfile(member, io.BytesIO(raw))
    return file.getvalue()


SAMPLES = {f"wt_{t}h.txt": sample(s) for s, t in enumerate(HOURS)}


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: tarred(files, "w:gz")])
def test_geos_raw_archive(pack):
    files = {
        f"GSM{900 + 4 * r + s}_wt_{t}h_rep{r + 1}_{kind}.txt.gz": gzip.compress(sample(4 * r + s + shift).encode())
        for r in range(2)
        for s, t in enumerate(HOURS)
        for kind, shift in (("counts", 20), ("tpm", 0))
    }
    extras = {"GPL1_probes.txt.gz": "x", "GSM900_wt.bw": b"\0", "README.txt": "Hello", "__MACOSX/._a.txt": b"\0"}
    data = read(pack(files | extras))
    assert design(data) == IN_TURN
    assert "Read 8 files such as “GSM900_wt_0h_rep1_tpm.txt.gz”, and left out “GPL1" in said(data)


def test_a_condition_is_no_kind_of_file():
    files = {f"{t}h_{c}.txt": sample(4 * n + s) for n, c in enumerate(["hyp", "norm"]) for s, t in enumerate(HOURS)}
    assert design(read(zipped(files))) == IN_TURN


def test_an_archive_may_hold_replicates_of_any_kind():
    data = read(
        zipped({"a/data.xlsx": workbook(data=in_rows()), "b/data.xlsx": workbook(b=in_rows(values=VALUES[4:]))})
    )
    assert design(data) == IN_TURN


def test_an_archive_and_its_sample_sheet_are_told_apart():
    archive = as_file(zipped({f"{name}.txt": sample(s) for s, name in enumerate(["ann", "bob", "cy", "di"])}))
    sheet = as_file([["sample", "time"], *zip(["ann", "bob", "cy", "di"], HOURS, strict=True)])
    assert kinds_of([sheet, archive]) == ["sample_sheet", "table"]
    assert design(read_table(archive, sample_sheet=sheet)) == ONE_COURSE


def test_nothing_is_written_and_no_link_is_followed(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    files = {
        f"{start}{name}": SAMPLES[name] for start, name in zip(["../", f"{tmp_path}/", "./", ""], SAMPLES, strict=True)
    }
    assert design(read(zipped(files))) == design(read(tarred(files | {"wt_9h.txt": None}))) == ONE_COURSE
    assert [path.name for path in tmp_path.rglob("*")] == ["here"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (tarred({"GSM1.CEL.gz": "a", "GSM2.CEL.gz": "b"}), "raw data.*Series Matrix"),
        (tarred({"GSM1_matrix.mtx.gz": "a", "GSM1_barcodes.tsv.gz": "b"}), "single cells"),
        (zipped({"word/document.xml": "<a/>", "[Content_Types].xml": "<a/>"}), "no table"),
        (zipped({"a.zip": zipped(SAMPLES)}), "archive within another"),
        (tarred(SAMPLES)[:1600], "cut short"),
        (zipped(SAMPLES | {"wt_9h.txt": b"%PDF"}), "wt_9h.txt: The file is a PDF"),
    ],
    ids=range(6),
)
def test_refusals(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [("MAX_UNPACKED_BYTES", 200, "Unpacked"), ("MAX_FILES", 3, "3 files"), ("MAX_CELLS", 20, "20 cells")],
)
@pytest.mark.parametrize("pack", [zipped, tarred])
def test_the_limits_hold_for_all_members_together(monkeypatch, pack, limit, value, cause):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=cause):
        read(pack(SAMPLES))

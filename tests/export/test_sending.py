"""What is made for sending holds the data as read and the file's name; and no failure costs an earlier file."""

import errno
import io
import os
import zipfile

import pytest
from click.testing import CliRunner
from openpyxl import Workbook

from pwgc_core import InputError, load_analysis, write_result
from pwgc_core.cli import main
from pwgc_core.runtime.files import write_file
from tests.export.examples import chain, hostile


def unpacked(content):
    """Everything in a file, and in any zip within it."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(name.encode() + unpacked(archive.read(name)) for name in archive.namelist())


def test_no_export_holds_another_sheet_or_a_folder(tmp_path):
    (folder := tmp_path / "secret_cohort").mkdir()
    book = Workbook()
    book.active.append(["time", "a", "b", "c"])
    for time, row in enumerate(chain(["a", "b", "c"], 60).series[0].tolist()):
        book.active.append([time, *row])
    donors = book.create_sheet("secret donors")
    donors.append(["secret Jane Doe", 1971])
    donors.sheet_state = "hidden"
    book.save(folder / "mine.xlsx")
    (folder / "known.tsv").write_text("a\tb\n")
    outputs = [tmp_path / f"out.{form}" for form in ("pwgc", "zip", "html", "py", "xlsx", "cx2")]
    line = ["infer", folder / "mine.xlsx", "--known", folder / "known.tsv", *(f"-o{path}" for path in outputs)]
    assert CliRunner().invoke(main, list(map(str, line))).exit_code == 0
    for path in outputs:
        content = unpacked(path.read_bytes())
        assert b"secret" not in content and os.fsencode(tmp_path) not in content, path.name
    assert "read_table('mine.xlsx')" in outputs[3].read_text() and load_analysis(outputs[0]).name == "mine.xlsx"


@pytest.mark.parametrize("form", ["pwgc", "xlsx", "tsv", "html"])
def test_a_full_disk_leaves_the_earlier_file_and_is_named(form, tmp_path, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (path := tmp_path / f"mine.{form}").write_bytes(b"earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=f"mine.{form}: No space left") as refusal:
        write_result(hostile().result, path)
    assert refusal.value.code == "cannot_write"
    assert path.read_bytes() == b"earlier" and list(tmp_path.iterdir()) == [path]


def test_an_interruption_leaves_no_cut_file(tmp_path):
    def pieces():
        yield b"source\ttarget\n"
        raise KeyboardInterrupt

    (earlier := tmp_path / "earlier.tsv").write_bytes(b"earlier")
    for path in (earlier, tmp_path / "new.tsv"):
        with pytest.raises(KeyboardInterrupt):
            write_file(path, pieces())
    assert earlier.read_bytes() == b"earlier" and list(tmp_path.iterdir()) == [earlier]


@pytest.mark.skipif(os.name != "posix", reason="links and modes are POSIX's")
def test_a_replaced_file_keeps_its_links_and_its_mode(tmp_path):
    (private := tmp_path / "private.tsv").touch(0o600)
    (link := tmp_path / "link.tsv").symlink_to(private)
    write_file(link, b"new")
    assert link.is_symlink() and private.read_bytes() == b"new" and private.stat().st_mode & 0o777 == 0o600

import os
from dataclasses import replace

import pytest

from pwgc_core import InputError, read_table
from pwgc_core.export import store as module
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.store import Slot, Store
from tests.conftest import contents
from tests.export.examples import chain, worked_on


@pytest.fixture(autouse=True)
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("PWGC_DATA_DIR", str(tmp_path))


def with_alpha(analysis, alpha):
    return replace(analysis, settings=analysis.settings | {"alpha": alpha})


def kept(analysis, **options):
    Store().keep(slot := Slot(), analysis, **options)
    return slot


def alpha_in(slot):
    return Store().open(slot.id)[0].settings["alpha"]


def test_everything_comes_back_and_reopening_changes_nothing():
    before = replace(worked_on(), origin={"files": ["mine.csv"]})
    back, slot = Store().open(kept(before).id)
    assert (
        contents(back.data) == contents(before.data) == contents(read_table(back.source.files, **back.source.options))
    )
    assert (back.name, back.origin, back.settings["p_max"]) == ("mine.csv", before.origin, 1)
    assert back.known.equals(before.known) and back.extras["pin"].used == before.extras["pin"].used
    assert (back.extras["gene"], back.extras["layout"]) == ("$", before.extras["layout"])
    record = slot.record
    Store().keep(slot, back)
    assert slot.record == record and [entry.id for entry in Store().recent()] == [slot.id]


def test_a_new_alpha_packs_and_writes_only_the_small_record(monkeypatch):
    slot, written, write = kept(worked_on()), [], module.write_file
    monkeypatch.setattr(module, "_part_bytes", None)
    monkeypatch.setattr(
        module, "write_file", lambda path, new, **how: (written.append(len(new)), write(path, new, **how))
    )
    for alpha in (0.1, 0.1, 0.2):
        Store().keep(slot, with_alpha(worked_on(), alpha))
    assert len(written) == 2 and max(written) < 3000 and alpha_in(slot) == 0.2


def test_parts_that_are_no_longer_used_are_deleted():
    slot = kept(worked_on())
    Store().keep(slot, replace(worked_on(), known=None, source=None, extras={}))
    assert len(list((Store().folder / slot.id).iterdir())) == 2


@pytest.mark.skipif(os.name != "posix", reason="Windows guards the user's folder itself")
def test_only_the_owner_can_read_it():
    kept(worked_on())
    assert {path.stat().st_mode & 0o777 for path in [Store().folder, *Store().folder.rglob("*")]} == {0o700, 0o600}


def test_two_tabs_on_one_analysis_both_keep_their_changes():
    first = kept(worked_on())
    analysis, second = Store().open(first.id)
    Store().keep(first, with_alpha(worked_on(), 0.1))
    Store().keep(second, with_alpha(analysis, 0.2))
    assert (alpha_in(first), alpha_in(second)) == (0.1, 0.2)


def test_a_failed_write_is_explained_and_leaves_the_earlier_analysis(monkeypatch):
    def full(handle):
        raise OSError(28, "No space left on device")

    slot = kept(worked_on())
    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(os, "fsync", full)
        Store().keep(slot, Analysis("other", chain()))
    assert contents(Store().open(slot.id)[0].data) == contents(worked_on().data)
    assert not list(Store().folder.rglob("*.part"))
    Store().keep(slot, with_alpha(Analysis("other", chain()), 0.1))
    assert alpha_in(slot) == 0.1


@pytest.mark.parametrize("name", ["", ".", "..", "../analyses", "mine", "0" * 32, "0" * 32 + "\n", "\0"])
def test_text_that_is_no_kept_id_opens_and_deletes_nothing(name):
    slot = kept(worked_on())
    (mine := Store().folder / "mine").mkdir()
    with pytest.raises(InputError, match="not kept"):
        Store().open(name)
    Store().forget(name)
    assert mine.is_dir() and alpha_in(slot) == 0.05


def test_a_forgotten_analysis_leaves_nothing_and_comes_back_only_when_asked():
    files = Store().forget((slot := kept(worked_on())).id)
    for alpha in (0.05, 0.1):
        Store().keep(slot, with_alpha(worked_on(), alpha))
    assert list(Store().folder.iterdir()) == [] and Store().is_forgotten(slot)
    Store().restore(slot.id, files)
    assert alpha_in(slot) == 0.05
    Store().keep(slot, with_alpha(worked_on(), 0.1))
    assert [entry.id for entry in Store().recent()] == [slot.id] and alpha_in(slot) == 0.1


@pytest.mark.parametrize("pattern", ["record.json", "*.zip"])
def test_a_damaged_analysis_says_so_and_can_be_forgotten(pattern):
    slot = kept(worked_on())
    path = next((Store().folder / slot.id).glob(pattern))
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged"):
        Store().open(slot.id)
    assert [entry.id for entry in Store().recent()] == [slot.id]


def test_examples_and_then_the_oldest_make_room_and_open_ones_last(monkeypatch):
    monkeypatch.setattr(module, "MOST_ANALYSES", 4)
    slots, data = {}, chain(length=10)
    for age, name in enumerate(["open", "old", "newer", "example"]):
        slots[name] = kept(Analysis(name, data, origin={"simulate": {}} if name == "example" else {}))
        os.utime(Store().folder / slots[name].id / "record.json", (age, age))
    for name, left in (("a", {"open", "old", "newer", "a"}), ("b", {"open", "newer", "a", "b"})):
        kept(Analysis(name, data), spared={slots["open"].id})
        assert {entry.name for entry in Store().recent()} == left


def test_the_size_is_bounded(monkeypatch):
    monkeypatch.setattr(module, "MOST_BYTES", 100_000)
    for number in range(4):
        kept(Analysis(str(number), chain()))
    with pytest.raises(InputError, match="larger than"):
        kept(Analysis("huge", chain(length=2000)))
    assert 50_000 < sum(path.stat().st_size for path in Store().folder.glob("*/*")) <= 100_000


def test_the_switch_lasts_and_the_variable_hides_what_is_kept(monkeypatch):
    slot = kept(worked_on())
    for on in (False, True):
        Store().switch(on)
        assert Store().is_on == on and len(Store().recent()) == 1
    monkeypatch.setenv("PWGC_KEEP", "0")
    assert not Store().is_on and Store().recent() == []
    with pytest.raises(InputError, match="keeping was off"):
        Store().open(slot.id)

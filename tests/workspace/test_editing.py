import shutil
from dataclasses import replace

import pytest

from pwgc_core import InputError, prepare, read_table
from pwgc_core.export.analysis import Analysis, Draft, Part, SourceFiles
from pwgc_core.export.packing import MemoryFile
from pwgc_core.export.store import Slot, Store
from pwgc_core.inference.settings import Settings
from pwgc_core.workspace.editing import Workspace
from pwgc_core.workspace.inputs import Inputs
from pwgc_core.workspace.parts import edge_table, file_part
from tests.conftest import ROOT, contents
from tests.workspace.examples import FILES, IDS, SAMPLES, SYMBOLS, drop, file, started


def correct(work, **keywords):
    return work.attempt(work.shown.correct(**keywords), "")


def remove(work, kind):
    return work.attempt(work.shown.remove(work.shown.last(kind)), "")


def kinds(work):
    return {part.name: part.kind for part in work.shown.parts if part.name}


@pytest.mark.parametrize("name", [name for name in FILES if FILES[name][1] != "table" and name != "foreign.tsv"])
def test_a_file_is_taken_for_the_same_with_its_table_or_after_it_and_never_blocks_it(name):
    for work in (started("table.tsv", name), drop(started("table.tsv"), name)):
        assert not work.waiting and kinds(work) == {"table.tsv": "table", name: FILES[name][1]}
        assert bool(work.inputs.why_unused(work.inputs.parts[1])) == (name in ("mouse.tsv", "nobody.txt"))


def test_files_that_came_before_their_table_go_with_it_if_they_fit():
    work = drop(started("tfs.txt", "nobody.txt", "names.tsv", "foreign.tsv"), "table.tsv")
    assert list(kinds(work)) == ["tfs.txt", "names.tsv", "table.tsv"] and work.settings.regulators == tuple(SYMBOLS[:2])
    assert drop(started("minutes.tsv"), "table.tsv").data.times[0][1] == 60


def test_a_mended_table_gets_the_files_that_came_with_the_one_that_waits():
    work = drop(started("unnamed.tsv", "tfs.txt", "names.tsv", "nobody.txt"), "table.tsv", "names.tsv")
    assert list(kinds(work)) == ["tfs.txt", "table.tsv", "names.tsv"] and len(work.inputs.parts) == 3


def test_typed_cells_outlast_a_replaced_table():
    work = started("table.tsv")
    work.drafts["table.tsv", "sample_sheet"] = typed = Draft({(SAMPLES[0], "time"): "5"})
    work.attempt(work.inputs.swap(work.inputs.last("table"), replace(work.inputs.last("table"), name="v2.tsv")), "")
    assert work.drafts == {("v2.tsv", "sample_sheet"): typed}


def test_the_sheet_is_back_after_equal_steps_and_a_left_out_sample_stays_the_same():
    work = started("table.tsv")
    work.preparation = {"leave_out": ["rep 1 at 6"], "series": ["rep 1"]}
    assert drop(work, "minutes.tsv").preparation == {"leave_out": ["rep 2 at 180"], "series": ["rep 2"]}
    with_sheet = contents(work.data)
    assert correct(work, file_order=True).data.times[0][-1] < 13
    assert contents(correct(work, file_order=False).data) == with_sheet
    assert drop(work, "partial.tsv").preparation == {"series": ["rep 1"]}  # there the sample has no time
    assert remove(work, "sample_sheet").preparation == {"leave_out": ["rep 2 at 180"], "series": ["rep 2"]}


def test_a_second_list_is_added_and_said_and_a_second_annotation_serves_only_if_it_fits():
    work = drop(started("table.tsv", "one.gmt", "tfs.txt", "names.tsv"), "two.gmt", "families.tsv", "mouse.tsv")
    assert list(work.data.gene_sets) == ["first", "both", "second", "both (two.gmt)"]
    assert work.settings.regulators == tuple(SYMBOLS[:4]) and work.data.names == SYMBOLS
    assert "Added two.gmt as gene sets, beside one.gmt. Added families.tsv as regulator list" in work.done[-1].words
    assert (
        work.done[-1].words.endswith("Not used: mouse.tsv.") and work.source.options["annotation"].name == "names.tsv"
    )


def test_gene_sets_and_the_prior_of_a_response_keep_their_genes_without_the_annotation():
    work = started("table.tsv")
    work.take([file_part("gene_sets", MemoryFile("mixed.gmt", b"a\t\tSym1\tYA2W\nb\t\tSym3\n"))])
    assert work.data.gene_sets == {"a": [IDS[2]]}
    assert drop(work, "names.tsv").data.gene_sets == {"a": SYMBOLS[1:3], "b": [SYMBOLS[3]]}
    work.take([Part("prior", value=edge_table([("Tf", "Sym1")]))])
    assert remove(work, "annotation").data.gene_sets == {"a": IDS[1:3], "b": [IDS[3]]}
    assert work.scratch["response_prior"].edges.to_numpy().tolist() == [["Tf", IDS[1]]]


def test_regulators_stay_under_most_variable_whichever_came_first():
    first, second = started("table.tsv", "tfs.txt"), started("table.tsv")
    first.preparation = second.preparation = {"top_variable": 2}
    for work in (first, drop(second, "tfs.txt")):
        assert set(IDS[:2]) < set(prepare(work.data, **work.preparation).names)


def test_a_discarded_drop_changes_nothing_and_a_load_is_undone():
    work = started("table.tsv")
    inputs, settings = work.inputs, work.settings
    assert drop(drop(work, "unnamed.tsv", "tfs.txt"), "one.gmt") is work and len(work.waiting.parts) == 3
    assert (work.discard().inputs, work.settings) == (inputs, settings)

    work.settings = replace(settings, require=[IDS[:2]], alpha=0.2)
    other = correct(drop(work, "unnamed.tsv", "tfs.txt"), file_order=True)
    assert (other.settings.regulators, other.settings.require, other.settings.alpha) == (tuple(IDS[:2]), (), 0.2)
    assert other.slot is not work.slot and other.undo() is work and work.inputs is inputs and work.settings.require
    assert work.undo(redo=True) is other


def test_a_choice_made_while_a_correction_waits_outlasts_it():
    work = correct(started("table.tsv"), delimiter="comma")
    work.settings = replace(work.settings, regulators=IDS[:1])
    assert work.waiting and correct(work, delimiter="tab").settings.regulators == tuple(IDS[:1]) and not work.waiting
    assert drop(correct(work, delimiter="comma"), "one.gmt").discard().data.gene_sets


def test_a_file_can_be_taken_for_something_else():
    work = started("table.tsv", "gold.tsv")
    work.retake(work.inputs.last("known"), "prior")
    assert work.known is None and len(work.settings.prior) == 7

    for name, kind in (("partial.tsv", "sample_sheet"), ("tfs.txt", "regulators")):
        mistaken = work.take([part := file_part("table", file(name))])  # one reads as new data, and one waits
        assert mistaken.retake(part, kind) is work and kinds(work)[name] == kind and not work.waiting

    work.take([part := file_part("annotation", file("table.tsv"))])
    assert kinds(work.retake(part, "new")) == {"table.tsv": "table"} and work.inputs.last("annotation") is None


def test_data_without_files_take_names_and_times_and_keep_their_own():
    data = started("table.tsv").data
    work = drop(Workspace("sent", data, origin={"saved": "sent.pwgc"}), "names.tsv")
    work.preparation = {"leave_out": ["rep 2 at 22"]}
    assert correct(work, file_order=True).preparation["leave_out"] == [f"rep 2 at {work.data.times[1][-1]:g}"]
    assert work.data.names == SYMBOLS and work.data.times[1][-1] != 22
    assert remove(remove(work, "equal_steps"), "annotation").data is data
    with pytest.raises(InputError, match="no expression table"):
        remove(work, "table")


def test_work_kept_by_an_earlier_release_opens_as_parts_with_its_data_as_they_were(tmp_path, monkeypatch):
    folder = shutil.copytree(ROOT / "tests/released/version_2/kept", tmp_path / "kept")
    monkeypatch.setenv("PWGC_DATA_DIR", str(folder))
    kept, _ = Store().open(Store().recent()[0].id)
    inputs = Inputs.of(kept)
    assert inputs.data is kept.data and inputs.name == kept.name and inputs.network("known").value is kept.known

    options = {"sample_sheet": file("minutes.tsv"), "annotation": file("names.tsv"), "symbol_column": "symbol"}
    source = SourceFiles([file("table.tsv")], options | {"gene_sets": file("one.gmt")})
    data = read_table(source.files, **source.options, time_from="time")
    settings = vars(Settings(regulators=["Sym1"], prior=[("Sym1", "Sym2")]))
    inputs = Inputs.of(Analysis("old", data, {"log": True}, settings, source=source)).as_then
    assert inputs.data is data  # that release did not ask whether the sheet or the names give the times
    assert [(part.kind, part.options) for part in inputs.parts if part.options] == [
        ("sample_sheet", {"time_from": "time"}),
        ("annotation", {"symbol_column": "symbol"}),
        ("preparation", {"log": True}),
    ]
    again = inputs.add(Part("scale", options={"scale": "logs"}))
    assert (again.data.names, again.data.times[0][1], len(again.data.gene_sets)) == (SYMBOLS, 60, 2)
    assert again.regulators == ("Sym1",) and len(again.network("prior").value) == 1


def test_data_too_short_for_granger_tests_are_read_if_they_can_show_a_response():
    def read(content):
        return Inputs.read([file_part("table", MemoryFile("short.csv", content))])

    assert read(b"gene,0h_r1,2h_r1,0h_r2,2h_r2\na,1,5,2,6\nb,3,1,4,2\n").data.lengths == [2, 2]
    assert read(b"gene,0h,1h,2h\na,1,5,2\nb,3,1,4\n").reading.error.code == "too_short"


@pytest.mark.parametrize("part", [Part("annotation", file="names.tsv"), Part("scale", options={"annotation": "a.tsv"})])
def test_kept_parts_that_name_a_path_are_dropped(part):
    work = started("table.tsv")
    for source in (replace(work.source, parts=[*work.inputs.parts, part]), replace(work.source, waiting=[part])):
        Store().keep(slot := Slot(), Analysis(work.name, work.data, source=source))
        assert Store().open(slot.id)[0].source is None

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset, InputError, load_analysis, read_table
from pwgc_core.export import saved
from pwgc_core.export.analysis import PREPARATION_DEFAULTS, Analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.export.saved import archive_bytes, describe
from pwgc_core.inference.pairwise import all_pairs
from pwgc_core.notes import coded
from pwgc_core.samples import SAMPLES
from pwgc_core.tables.writing import table_and_sheet
from tests.conftest import contents
from tests.export.examples import HOSTILE, VERSION_1, chain, chain_edges, run, signed, worked_on


def members(source=VERSION_1):
    with zipfile.ZipFile(source) as archive:
        return json.loads(archive.read("analysis.json")), archive.read("values.f64")


def packed(description, values):
    return io.BytesIO(saved.zip_bytes({"analysis.json": json.dumps(description).encode(), "values.f64": values}))


def edited(path, value):
    description, values = members()
    part = description
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return packed(description, values)


def test_version_1_opens_whole_and_gives_its_edges():
    analysis = load_analysis(VERSION_1)
    data = analysis.data
    assert analysis.name == "simulated β chain.csv"
    assert data.names == [*HOSTILE[:6], "flat"] and data.labels == ["wt 1", "wt 2", "mutant"]
    assert data.lengths == [40, 36, 10] and data.times[1][:2].tolist() == [0, 2.5] and data.time_unit == "min"
    assert data.series[0][0, 0] == 0.346 and np.isnan(data.series[1][5, 2])
    assert data.notes == ["Simulated: each variable drives the next."]
    assert data.set_aside == {"gone": "it is constant"}
    assert analysis.preparation == {"series": ["wt 1", "wt 2"], "max_gap": 2, "detrend": True}
    assert analysis.settings["regulators"] == tuple(HOSTILE[:5])
    assert signed(analysis.known) == signed(chain_edges(HOSTILE[:5]))
    assert (analysis.known_name, analysis.named_only) == ("known.tsv", True)

    findings = run(analysis)
    used = findings.result.settings
    assert (used.method, used.alpha, used.bidirectional) == ("pwgc", 0.01, "drop")
    assert (used.test, used.p_max, used.fdr) == ("exact", 4, "bh")
    assert signed(findings.edges) == signed(chain_edges(HOSTILE[:6]))
    assert not coded(findings.notes, "edges_changed") and analysis.result.edges.equals(findings.result.edges)


def test_the_options_and_defaults_of_version_1_stand():
    """If this fails, old files would change their meaning: raise VERSION, and translate them on opening."""
    off = dict.fromkeys(("cpm", "log", "resample", "detrend", "difference"), False)
    version_1 = dict.fromkeys(("series", "genes", "top_variable", "replicates", "max_gap")) | off
    assert version_1.items() <= PREPARATION_DEFAULTS.items()
    assert members()[0]["preparation"].keys() == version_1.keys()


def test_another_program_may_leave_out_the_options_and_the_outcome():
    description, values = members()
    analysis = load_analysis(packed(description | {"preparation": {}, "settings": {}, "outcome": None}, values))
    assert (analysis.preparation, analysis.settings["method"], analysis.settings["p_max"]) == ({}, "pwgc", None)
    assert analysis.result.edges.equals(analysis.run().edges)


def test_saving_loses_nothing_and_is_repeatable():
    first = export_bytes(run(load_analysis(VERSION_1)), "network", "pwgc")
    (description, values), (old, old_values) = members(io.BytesIO(first)), members()
    assert values == old_values
    assert (description["version"], description["name"]) == (3, old["name"])
    assert [note["text"] for note in description["data"]["notes"]] == old["data"].pop("notes")
    assert old["data"].items() <= description["data"].items()
    assert all(column["cells"] == old["known"][column["name"]] for column in description["known"]["edges"]["columns"])
    assert all(old[key].items() <= description[key].items() for key in ("preparation", "settings"))
    assert export_bytes(run(load_analysis(io.BytesIO(first))), "network", "pwgc") == first


@pytest.mark.parametrize("seed", range(5))
def test_any_data_come_back_bit_for_bit(seed):
    rng = np.random.default_rng(seed)
    series = [
        rng.standard_normal((rng.integers(12, 30), 4)) * 10.0 ** rng.integers(-99, 99, 4) for _ in range(seed + 1)
    ]
    series[0][3, 1] = np.nan
    times = [np.arange(len(values)) / 3 + rng.random() for values in series]
    data = Dataset.from_arrays(series, rng.permutation(HOSTILE)[:4], times=times)
    known = [None, chain_edges(data.names)[["source", "target"]], chain_edges(data.names).head(0)][seed % 3]
    analysis = Analysis("x", data, {"top_variable": np.int64(3)}, known=known)
    back = load_analysis(io.BytesIO(export_bytes(run(analysis), "network", "pwgc")))
    assert contents(back.data) == contents(data) and back.preparation == {"top_variable": 3}
    assert back.known is None if known is None else back.known.to_dict("list") == known.to_dict("list")


def test_the_test_that_the_recommended_method_took_stays_automatic():
    content = export_bytes(run(Analysis("x", chain(list("abc"), 150), settings={"method": "bayes"})), "network", "pwgc")
    assert load_analysis(io.BytesIO(content)).settings["test"] == "auto"


def test_automatic_choices_stay_automatic_until_their_rule_changes(monkeypatch):
    content = export_bytes(run(Analysis("x", chain(length=120))), "network", "pwgc")

    def choices():
        settings = load_analysis(io.BytesIO(content)).settings
        return settings["test"], settings["p_max"], settings["fdr"]

    assert choices() == ("auto", None, "auto")
    monkeypatch.setattr(all_pairs, "PAPER_TEST_FROM", 500)
    monkeypatch.setattr(all_pairs, "default_order", lambda lengths: 3)
    assert choices() == ("paper", 10, "auto")
    monkeypatch.setattr(saved, "choose_rule", lambda test, fdr: "bh")
    assert choices() == ("paper", 10, "by")


def test_an_option_that_the_file_predates_takes_its_default():
    description, values = members()
    del description["preparation"]["difference"]
    description["a later remark"] = "is ignored"
    assert load_analysis(packed(description, values)).preparation == load_analysis(VERSION_1).preparation


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 4, "newer pwgc: its format is version 4"),
        (["preparation", "smooth"], 3, "newer pwgc: it has the option 'smooth'"),
        (["settings", "magic"], None, "newer pwgc: it has the option 'magic'"),
        (["settings", "method"], "deep", "newer pwgc: its method is 'deep'"),
        (["format"], "other", "not a saved pwgc analysis"),
        (["settings", "alpha"], 7, "damaged"),
        (["preparation", "genes"], 5, "damaged"),
        (["data", "names"], ["too", "few"], "damaged"),
        (["known", "sign"], [1], "damaged"),
    ],
)
def test_newer_and_edited_files_get_a_clear_message(path, value, message):
    with pytest.raises(InputError, match=message):
        load_analysis(edited(path, value))


def test_a_value_of_the_wrong_kind_anywhere_gives_only_an_input_error():
    description, refused = members()[0], 0
    paths = [[key] for key in description]
    paths += [[key, inner] for key, part in description.items() if isinstance(part, dict) for inner in part]
    for path in paths:
        for value in (None, -1, "x", [[]], {"x": 1}, 1e400):
            try:
                export_bytes(run(load_analysis(edited(path, value))), "network", "pwgc")
            except InputError:
                refused += 1
    assert refused > 5 * len(paths)


def test_a_cut_or_corrupted_file_is_refused_or_unharmed():
    content, rng = VERSION_1.read_bytes(), np.random.default_rng(0)
    expected = contents(load_analysis(VERSION_1).data)
    for cut in range(0, len(content), 97):
        with pytest.raises(InputError, match="damaged or cut short"):
            load_analysis(io.BytesIO(content[:cut]))
    for place in [*range(60), *rng.integers(len(content), size=100), *range(len(content) - 140, len(content))]:
        broken = bytearray(content)
        broken[place] ^= 1 << rng.integers(8)
        try:
            assert contents(load_analysis(io.BytesIO(broken)).data) == expected
        except InputError as error:
            assert "damaged" in str(error)


@pytest.mark.parametrize("member", ["analysis.json", "values.f64"])
def test_an_oversized_file_is_neither_opened_nor_written(member, monkeypatch):
    findings = run(load_analysis(VERSION_1))
    monkeypatch.setitem(saved.MOST_BYTES, Path(member).suffix, 100)
    with pytest.raises(InputError, match=f"too large: its {member}"):
        load_analysis(VERSION_1)
    with pytest.raises(InputError, match="fewer variables"):
        export_bytes(findings, "network", "pwgc")


def test_it_is_recognised_under_another_name(tmp_path):
    (renamed := tmp_path / "analysis.zip").write_bytes(VERSION_1.read_bytes())
    (table := tmp_path / "table.csv").write_text("a,b\n1,2\n")
    assert saved.is_saved_analysis(renamed) and not saved.is_saved_analysis(table)
    with pytest.raises(InputError, match="load it as data"):
        load_analysis(table)
    with pytest.raises(InputError, match="Unpack it, and open mine"):
        load_analysis(io.BytesIO(saved.zip_bytes({"mine.pwgc": VERSION_1.read_bytes()})))
    with pytest.raises(InputError, match="no such file"):
        load_analysis(tmp_path / "absent.pwgc")


def version_3(change=lambda description: None, sources=True):
    """The description of `worked_on`, after `change` has edited it. With `sources`, as in format 2 and kept work."""
    analysis = run(worked_on()).saved()
    content = saved.archive_bytes(saved.describe(analysis)) if sources else saved.analysis_bytes(analysis)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    change(description := json.loads(parts["analysis.json"]))
    return io.BytesIO(saved.zip_bytes(parts | {"analysis.json": json.dumps(description).encode()}))


def test_it_carries_the_pin_the_gene_and_the_layout_but_not_the_source_files():
    before, back = worked_on(), load_analysis(version_3(sources=False))
    assert contents(back.data) == contents(before.data) and back.source is None
    assert (back.extras["gene"], back.extras["layout"]) == ("$", before.extras["layout"])
    pin, then = back.extras["pin"], before.extras["pin"]
    pd.testing.assert_frame_equal(pin.edges, then.edges, check_dtype=False)
    assert (pin.chosen, pin.used, pin.preparation) == (then.chosen, then.used, then.preparation)
    assert export_bytes(run(back), "network", "pwgc") == version_3(sources=False).getvalue()


@pytest.mark.parametrize(
    "change",
    [
        lambda description: description["source"]["options"].update(sample_sheet="sheet.csv"),
        lambda description: description["source"].update(files=["mine.csv"]),
        lambda description: description["source"]["options"].update(later=True),
    ],
)
def test_a_source_that_names_a_path_or_a_later_option_is_dropped(change):
    assert load_analysis(version_3()).source is not None
    back = load_analysis(version_3(change))
    assert back.source is None and contents(back.data) == contents(worked_on().data)


def test_an_unknown_kind_of_value_is_refused():
    with pytest.raises(InputError, match="damaged"):
        load_analysis(version_3(lambda description: description["data"].update({"$": "pickle"})))


def test_a_large_source_is_left_out_and_a_strange_extra_is_passed_over(monkeypatch):
    monkeypatch.setattr(saved, "MOST_SOURCE_BYTES", 100)
    back = load_analysis(version_3(lambda description: description["extras"].update(later=1, layout={"a": "left"})))
    assert back.source is None and back.extras.keys() == {"gene", "pin"}
    assert contents(back.data) == contents(worked_on().data)


@pytest.mark.parametrize("data", [load_analysis(VERSION_1).data, SAMPLES[0].data()])
def test_data_without_their_files_become_a_table_whose_times_can_be_corrected(data):
    table, sheet = table_and_sheet(data)

    def read(sheet, **answer):
        return read_table(io.BytesIO(table.encode()), layout="rows", sample_sheet=io.BytesIO(sheet.encode()), **answer)

    same = read(sheet)
    assert (same.names, same.factors, contents(same)[-1]) == (data.names, data.factors, contents(data)[-1])
    assert read(sheet.replace("\t0 min\t", "\t-7 min\t"), time_from="time").times[0][0] == -7


@pytest.mark.parametrize(("series", "is_marked"), [(["a"], True), (["a 1", "a 2", "b"], False)])
def test_a_comparison_of_format_2_keeps_a_side_that_the_chosen_series_would_empty(series, is_marked):
    labels = [f"{side} {k}" for side in "ab" for k in (1, 2, 3)]
    data = Dataset.from_arrays(np.random.default_rng(0).normal(size=(6, 30, 3)), labels=labels)
    sides = {"names": ["a", "b"], "first": labels[:3], "second": labels[3:]}
    old = describe(Analysis("old", data, {"series": series})) | {"version": 2, "extras": {"sides": sides}}
    opened = load_analysis(io.BytesIO(archive_bytes(old)))
    assert opened.extras["sides"].any_series == is_marked
    assert [len(side.series) for side in opened.contrast().data] == [3 if is_marked else 2, 3]

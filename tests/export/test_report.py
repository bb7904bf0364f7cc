import base64
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from pwgc_core.export import report
from pwgc_core.export.analysis import PREPARATION_DEFAULTS, Analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.export.methods import methods_paragraph, preparation_steps, settings_in_words
from tests.export.examples import HOSTILE, chain, empty, hostile, run


class Page(HTMLParser):
    """The report's text by tag, and everything that it links to."""

    def __init__(self, findings):
        super().__init__()
        self.texts, self.links, self.tag = {}, [], None
        self.feed(report.report_html(findings))

    def handle_starttag(self, tag, attributes):
        self.tag = tag
        self.texts.setdefault(tag, []).append("")
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_endtag(self, tag):
        self.tag = None

    def handle_data(self, data):
        if self.tag:
            self.texts[self.tag][-1] += data


def test_names_stay_text_and_nothing_is_linked():
    findings = replace(hostile(), gene="</script>")
    page = Page(findings)
    assert page.texts["h1"] == ["<i>my</i> data.csv"] and "<u>k</u>" in page.texts["dd"]
    assert set(HOSTILE) <= set(page.texts["td"]) and set(HOSTILE) <= set(page.texts["text"])
    assert not {"b", "i", "u"} & page.texts.keys() and len(page.texts["script"]) == 1
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert set(findings.notes) <= set(page.texts["li"])
    assert methods_paragraph(findings.analysis, findings.result) in page.texts["p"]
    assert page.texts["pre"] == [export_bytes(findings, "network", "py").decode()]


def test_a_long_table_is_cut_but_its_download_is_whole(monkeypatch):
    monkeypatch.setattr(report, "_MOST_ROWS", 4)
    page = Page(hostile())
    assert any(text.startswith("The strongest 4 of 10 edges.") for text in page.texts["p"])
    (link,) = (link for link in page.links if link.startswith("data:text/csv"))
    assert base64.b64decode(link.partition(",")[2]) == export_bytes(hostile(), "network", "csv")


def test_no_edges_and_no_peeling_are_explained():
    page = Page(empty("adalasso"))
    assert "script" not in page.texts
    assert any(text.startswith("No edges: the LASSO chose no") for text in page.texts["p"])
    assert any("no peeling to watch" in text for text in page.texts["p"])


@pytest.mark.parametrize(
    ("method", "said", "unsaid"),
    [
        ("pwgc", "110 ordered pairs by an asymptotic chi-squared test", "conditional"),
        ("refined", "conditional on its other regulators", "LASSO"),
        ("adalasso", "false discoveries were not controlled", "alpha"),
    ],
)
def test_the_methods_say_only_what_was_done(method, said, unsaid):
    findings = hostile(method)
    text = methods_paragraph(findings.analysis, findings.result)
    assert said in text and f"This gave {len(findings.edges)} edges" in text
    assert unsaid not in text + str(settings_in_words(findings.analysis, findings.result))


def test_the_methods_mention_gaps_only_if_some_were_filled():
    data = chain(["a", "b", "c"], 60)
    whole = run(Analysis("x", data))
    assert "Missing values" not in methods_paragraph(whole.analysis, whole.result)
    data.series[0][9, 1] = np.nan
    assert "Missing values" in methods_paragraph(whole.analysis, run(Analysis("x", data)).result)


def test_every_keyword_of_prepare_has_its_words():
    values = {"series": ["wt"], "genes": ["a", "b"], "top_variable": 500, "replicates": "average", "max_gap": 0}
    values |= {"leave_out": ["wt at 0"]}
    for key in PREPARATION_DEFAULTS.keys() - {"regulators"}:  # those are named with the groups
        assert len(preparation_steps({key: values.get(key, True)})) == 1, key
    assert preparation_steps({"genes": ["a"], "top_variable": 1500, "log": True, "cpm": False}) == [
        "values were log2-transformed",
        "variables were limited to 1 listed variable and the 1,500 of largest variance",
    ]

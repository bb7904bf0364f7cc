"""The Peeling page, and the player on its own, in Chromium."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from pwgc_core import compare, infer, read_table, simulate
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.figures.peeling.player import player_html
from pwgc_core.samples import SAMPLES
from tests.browser.downloads import download, svg_texts
from tests.browser.player_actions import Player, hold_alpha, upload


@pytest.fixture
def visitor(new_visitor):
    """The player's nodes glide, as most people see them."""
    return new_visitor(motion="no-preference")


def significant(result):
    return {(row.source, row.target): row.fate for row in result.pairs().itertuples() if row.fate != "not_significant"}


def alone(visitor, story):
    visitor.page.set_content(f"<!doctype html>{player_html(story)}")
    return Player(visitor.page)


def follows_a_drag(visitor, player, least):
    """The picture has the `least` links while alpha is held at its lowest, and its own again once it is put back."""
    page, before = visitor.page, player.links()
    x, y = hold_alpha(page)
    for end, links in ((0, least), (x + 40, before)):
        digest = player.root.get_attribute("data-digest")
        page.mouse.move(end, y)
        expect(player.root).not_to_have_attribute("data-digest", digest)
        assert player.links() == links
    page.mouse.up()
    visitor.settle()


def test_upload_change_settings_step_and_play(visitor, tmp_path):
    path = tmp_path / "mine.csv"
    simulation = simulate(9, 60, "dag", q=0.3, order=2, replicates=3, seed=4).data
    tables = [
        pd.DataFrame(values, columns=simulation.names).assign(time=range(60), replicate=k)
        for k, values in enumerate(simulation.series)
    ]
    pd.concat(tables).to_csv(path, index=False)
    data, player = read_table(path), upload(visitor, path)
    result, places = infer(data, "pwgc"), player.places()
    assert player.links() == dict.fromkeys(significant(result), "undecided") and player.peeled() == set()
    assert all(places[a][1] < places[b][1] for a, b in result.to_networkx().edges)

    player.press("Forward")
    assert set(player.links().values()) == {"undecided", "bidirectional"}
    visitor.page.keyboard.press("ArrowRight")
    assert player.peeled() == set(result.layers[0])
    player.press("Back")
    assert player.peeled() == set()

    player.from_menu("Speed").select_option("8")
    player.press("Play")
    expect(player.title).to_have_text(f"Result: {len(result.edges)} edges")
    expect(player.root.get_by_role("button", name="Play")).to_be_visible()
    assert player.links() == significant(result) and player.places() == places

    for slider, key, settings in [("alpha", "End", {"alpha": 0.5}), ("p_max", "Home", {"alpha": 0.5, "p_max": 1})]:
        before, digest = player.links(), player.root.get_attribute("data-digest")
        visitor.nudge(slider, key)
        expect(player.root).not_to_have_attribute("data-digest", digest)
        assert before != player.links() == significant(infer(data, **{"method": "pwgc"} | settings))
        assert player.trespasses() == []
        if slider == "alpha":
            assert {name: x for name, (x, _) in player.places().items()} == {name: x for name, (x, _) in places.items()}
            follows_a_drag(visitor, player, significant(infer(data, "pwgc", alpha=1e-6)))


def test_a_teacher_shows_each_pruning_and_the_check_without_scrolling(new_visitor):
    visitor = new_visitor(size=(1366, 650), motion="no-preference")  # what a browser leaves of 1366 × 768
    page = visitor.open()
    player = Player(page)
    box = player.root.bounding_box()
    assert box["y"] + box["height"] <= 650

    player.pick("regC", "enzE")
    expect(player.sentence).to_contain_text("pruned as confounded: both are already driven by sigA")
    assert player.lit() == [("sigA", "regC"), ("sigA", "regB"), ("regB", "enzD"), ("enzD", "enzE")]
    expect(line := player.root.locator(".code [aria-current=true]")).to_contain_text("share an ancestor")
    expect(line).to_be_in_viewport(ratio=1)
    player.press("Inspect")
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("combobox", name="Source").fill("regB")
    page.get_by_role("option", name="regB").click()
    expect(dialog).to_contain_text("pruned as indirect")
    visitor.settle()
    dialog.get_by_role("button", name="Go to its step").click()
    expect(dialog).to_have_count(0)
    expect(player.sentence).to_contain_text("regB → enzE is pruned as indirect")
    assert player.lit() == [("regB", "enzD"), ("enzD", "enzE")] and player.links()["regC", "enzE"] == "undecided"

    # What if the edge that beat it were forbidden?
    visitor.settle()
    player.pick("enzD", "enzE")
    player.press("Forbid")
    expect(player.sentence).to_have_text("The network loses enzD → enzE; it gains regB → enzE.")
    assert player.lit("highlights") == [("enzD", "enzE"), ("regB", "enzE")] and "enzE" in player.peeled()
    assert player.links()["enzD", "enzE"] == "forbidden" and player.links()["pumF", "oscX"] == "undecided"
    visitor.settle()
    player.press("Require")
    expect(player.title).to_have_text("enzD → enzE is required")
    assert {"yours", "Required by you"} <= svg_texts(download(visitor.settle(), player.from_menu("SVG")))
    page.get_by_test_id("stSidebar").get_by_role("button", name="enzD → enzE").click()
    expect(player.title).to_have_text("enzD → enzE is no longer required")

    visitor.settle()
    visitor.choose_method("refined")
    expect(player.title).to_have_text("Conditional check")
    player.pick("regB", "enzE")
    expect(player.sentence).to_contain_text("is added by the conditional check")
    assert player.links()["regB", "enzE"] == "added"


def test_edge_by_edge_the_counts_and_marks_follow_the_picture(visitor):
    result = infer(SAMPLES[0].data(), "pwgc")
    player = alone(visitor, peeling_story(result, known=SAMPLES[0].network()))
    player.press("By edge")
    waiting = [len(significant(result))]
    for _ in range(int(player.root.get_attribute("data-steps")) - 1):
        visitor.page.keyboard.press("ArrowRight")
        waiting.append(list(player.links().values()).count("undecided"))
    assert set(waiting) == set(range(waiting[0] + 1)) and waiting == sorted(waiting, reverse=True)

    fates = list(significant(result).values())
    assert player.counts().items() >= {fate: fates.count(fate) for fate in fates}.items()
    missed = len(SAMPLES[0].network()) - len(result.edges)
    assert sorted(player.root.locator(".badge text").all_text_contents()) == ["?"] * missed + ["✓"] * len(result.edges)
    player.root.locator("button[data-fate=indirect]").click()
    assert set(player.links().values()) == set(fates) - {"indirect"}

    player.root.get_by_role("slider").fill("0")
    player.press("Play")
    player.press("Pause")
    expect(player.root.get_by_role("button", name="Play")).to_be_visible()


def test_each_mistake_and_each_lost_edge_leads_to_its_step(visitor):
    simulation = simulate(12, 100, "dag", q=0.25, seed=2)
    result = infer(simulation.data, "pwgc", p_max=4)
    judged, player = compare(result, simulation.edges), alone(visitor, peeling_story(result, known=simulation.edges))
    mistakes, met = judged.edges.query("verdict != 'right'"), []
    for _ in range(len(mistakes)):
        player.press("Next mistake")
        met.append(tuple(player.sentence.text_content().split()[0:3:2]))
    assert sorted(met) == sorted(zip(mistakes["source"], mistakes["target"], strict=True))
    expect(player.root.get_by_role("button", name="First mistake")).to_be_visible()

    for stage, lost in judged.losses.groupby("stage", observed=True):
        visitor.page.keyboard.press("End")
        listed = player.root.locator(f'.funnel [data-stage="{stage}"]')
        listed.locator("summary").click()
        expect(listed.get_by_role("button")).to_have_text(pairs := list(lost["source"] + " → " + lost["target"]))
        listed.get_by_role("button").first.click()
        expect(player.sentence).to_contain_text(pairs[0])


def test_the_key_counts_what_is_not_drawn_as_the_sentence_does(visitor):
    simulation = simulate(40, 80, "dag", q=0.08, seed=3)
    result = infer(simulation.data, "bayes", p_max=3)
    story = peeling_story(result, known=simulation.edges, focus=result.edges["source"][0])
    player = alone(visitor, story)
    assert story.partial and player.counts()["undecided"] == result.threshold.significant
    player.press("By edge")
    visitor.page.keyboard.press("End")
    said = re.findall(
        r"(\d+) (?:as |is |are )?(right|wrong|missed|\w+ectional|indirect|confounded)", player.sentence.text_content()
    )
    assert len(said) > 4 and {word: int(number) for number, word in said}.items() <= player.counts().items()
    assert player.counts()["missed"] == len(compare(result, simulation.edges).losses)


@pytest.mark.parametrize("fate", ["indirect", "confounded"])
def test_a_crowded_picture_shows_the_reason_close_up(visitor, fate):
    story = peeling_story(infer(simulate(60, 300, "dag", q=0.08, seed=0).data, "pwgc", p_max=5))
    stage, decision = next((s, d) for s in story.stages for d in s.decisions if d.fate == fate)
    player = alone(visitor, story)
    assert fate != "indirect" or player.trespasses() == []
    names = [story.names[node] for node in (decision.source, decision.target)]
    player.root.locator('.link[data-source="{}"][data-target="{}"]'.format(*names)).dispatch_event("click")
    expect(player.title).to_have_text(re.compile(stage.title))
    shown = player.root.locator(".close-up text").all_text_contents()
    assert set(shown) == {f"Close-up: {fate}", *(story.names[node] for path in decision.paths for node in path)}

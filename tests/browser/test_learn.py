import re

from playwright.sync_api import expect


def link(page, panel, name):
    return page.locator(f'[data-panel="{panel}"] [data-link="{name}"]')


def remarks(page):
    return page.locator(".learn-remark")


def more(page, item):
    page.get_by_role("button", name="More").click()
    page.get_by_role("menuitem", name=item).click()


def fits(page):
    return page.get_by_test_id("stMain").evaluate("main => main.scrollHeight <= main.clientHeight")


def test_a_teachers_five_minutes(visitor):
    page = visitor.open("learn")
    expect(page).to_have_url(re.compile(r"learn\?lesson=chain&"))
    expect(link(page, "pairs", "1-3")).to_have_attribute("data-kind", "indirect")
    expect(link(page, "peeled", "1-3")).to_have_count(0)
    expect(page.get_by_text("Time steps after the pulse")).to_be_visible()
    assert fits(page)
    page.get_by_role("slider").press("Home")
    expect(remarks(page).first).to_contain_text("No false link")

    page.get_by_role("button", name="Next").click()
    expect(page).to_have_url(re.compile("lesson=fork&"))
    expect(link(page, "pairs", "2-3")).to_have_attribute("data-kind", "bidirectional")
    more(visitor.settle(), "Numbers")
    expect(page.get_by_role("dialog").get_by_text("0.042435")).to_have_count(2)
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Next").click()
    player = page.locator(".pwgc-player")
    line = player.locator(".code [aria-current=true]")
    expect(line).to_contain_text("test every pair")
    assert fits(visitor.settle())
    for _ in range(11):
        player.get_by_role("button", name="Forward").click()
    expect(player.locator(".caption")).to_contain_text("the path 1 → 3 → 4 → 6 explains it")
    expect(line).to_contain_text("skip it")
    player.get_by_role("button", name="Last step").click()
    expect(player.locator('.link[data-verdict="right"]')).to_have_count(5)
    page.get_by_text("One layer only").click()
    expect(player.locator(".caption")).to_contain_text("2 → 4 is real, but the inner loop never looks")


def test_a_deep_link_leads_through_the_sandbox_to_the_other_pages(visitor):
    page = visitor.open("learn?lesson=lag&direct=0.9")
    expect(link(page, "pairs", "1-3")).to_have_attribute("data-kind", "indirect")
    page.get_by_role("slider").press("ArrowLeft")
    expect(link(page, "pairs", "1-3")).to_have_attribute("data-kind", "unseen")
    expect(remarks(page).last).to_contain_text("1 → 3 is real, but no pair test can see it")

    page.get_by_role("button", name="Edit").click()
    expect(page).to_have_url(re.compile("lesson=sandbox&"))
    expect(remarks(page).nth(1)).to_contain_text("by both 1 → 3 and 1 → 2 → 3")
    weight = page.get_by_label("Weight of edge 3")
    weight.fill("0")
    weight.press("Enter")
    expect(remarks(page).last).to_contain_text("Peeling finds the true network")

    memory = page.get_by_role("slider", name="Memory of every gene")
    memory.press("End")
    expect(remarks(page).first).to_contain_text("Unstable")
    expect(page.get_by_role("button", name="Analyse a sample")).to_be_disabled()
    visitor.settle()
    memory.press("Home")
    expect(remarks(page).first).to_contain_text("Disturbances die away")

    more(visitor.settle(), "Link")
    address = f"{visitor.url}/learn?lesson=sandbox&edges=1:2:-0.8:1,2:3:1:1,1:3:0:2&memory=0"
    expect(page.get_by_test_id("stCode")).to_have_text(address)
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Analyse a sample").click()
    page.get_by_role("button", name="Simulate and open Peeling").click()
    expect(page).to_have_title("Peeling · pwgc")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("Sandbox sample (simulated)")
    visitor.settle().get_by_role("button", name="Last step").click()
    expect(page.locator('.link[data-verdict="right"]')).to_have_count(2)

    visitor.go("Learn")
    expect(weight).to_have_value("0.00")
    page.get_by_role("button", name="Start from").click()
    page.get_by_text("Candidates in a cycle").click()
    expect(remarks(page).nth(2)).to_contain_text("The candidates 4 → 5 → 6 → 4 form a cycle")
    more(visitor.settle(), "Step by step")
    page.get_by_role("dialog").get_by_role("button", name="Last step").click()
    expect(page.get_by_role("dialog").locator(".caption")).to_contain_text("No gene can be peeled")

"""Point and click on the Network page, whose figures and tables are not ordinary elements."""

from playwright.sync_api import expect

_SPOT = """(frame, [kind, start]) => {
    const plot = frame.querySelector('.js-plotly-plot'), trace = plot.data.find(each => each.name === kind);
    const plain = html => new DOMParser().parseFromString(html.replaceAll('<br>', '\\n'), 'text/html').body.textContent;
    const hints = trace.hovertext.flat(), n = trace.hovertext.length;
    const found = [...hints.keys()].filter(k => plain(hints[k]).startsWith(start + '\\n'));
    const k = found[found.length >> 1], box = plot.querySelector('.nsewdrag').getBoundingClientRect();
    const [x, y] = trace.z ? [k % n, Math.floor(k / n)] : [trace.x[k], trace.y[k]];
    return [box.x + plot._fullLayout.xaxis.l2p(x), box.y + plot._fullLayout.yaxis.l2p(y)];
}"""


def point_at(page, figure, kind, text):
    """Move the mouse to the "links", "nodes" or "cells" item whose tooltip starts with `text`; return the tooltip."""
    frame = page.locator(f".st-key-{figure}_frame")
    expect(frame.locator(".scatterlayer .trace").first).to_be_attached()
    tooltip = frame.locator(".hovertext").filter(has_text=text)
    for attempt in range(40):  # the figure may still be growing into its frame
        x, y = frame.evaluate(_SPOT, [kind, text])
        page.mouse.move(x + attempt % 2, y)
        try:
            expect(tooltip).to_be_visible(timeout=500)
        except AssertionError:
            continue
        return tooltip
    raise AssertionError(f"no tooltip starts with {text}")


def click_on(visitor, figure, kind, text):
    point_at(visitor.page, figure, kind, text)
    visitor.page.mouse.down()
    visitor.page.mouse.up()
    return visitor.settle()


def click_row(visitor, table, row):
    canvas = visitor.page.locator(f".st-key-{table}_table .dvn-scroller")
    canvas.click(position={"x": 30, "y": 35 + 29 * row + 12}, delay=50)
    return visitor.settle()


def cells(page, table):
    """The table's cells, as a screen reader gets them."""
    return page.locator(f".st-key-{table}_table td")


def open_tab(visitor, name):
    visitor.page.get_by_role("tab", name=name).click()
    return visitor.settle()


def open_view(visitor, tab, name):
    """One of the views of Graph or Compare."""
    open_tab(visitor, tab).get_by_role("radio", name=name).click()
    return visitor.settle()


def find_gene(visitor, name):
    box = visitor.settle().get_by_role("combobox", name="Find a gene")
    box.click()
    box.fill(name)
    visitor.page.get_by_role("option", name=name, exact=True).click()
    return visitor.settle()


def close_inspector(visitor):
    visitor.page.get_by_role("dialog").get_by_role("button", name="Close").click()
    expect(visitor.page.get_by_role("dialog")).to_have_count(0)


def dragged_places(page):
    """The places of the draggable view's nodes, once its links have followed them."""
    frame = page.locator("iframe").element_handle().content_frame()
    frame.wait_for_function("() => typeof given === 'object' && given.nodes.length && !dropped")
    return frame.evaluate("Object.fromEntries(given.nodes.map(({ name }, k) => [name, [at(k).x, at(k).y]]))")


def shown_at(page, name):
    """Where in its frame the draggable view shows a node."""
    frame = page.locator("iframe").element_handle().content_frame()
    spot = frame.evaluate("([x, y]) => network.canvasToDOM({ x, y })", dragged_places(page)[name])
    return spot["x"], spot["y"]


def drag(visitor, name, *moves):
    """Take a node through these offsets from where it stands."""
    page, (x, y) = visitor.page, shown_at(visitor.page, name)
    box = page.locator("iframe").bounding_box()
    page.mouse.move(box["x"] + x, box["y"] + y)
    page.mouse.down()
    for right, down in moves:
        page.mouse.move(box["x"] + x + right, box["y"] + y + down, steps=4)
    page.mouse.up()
    return visitor.settle()

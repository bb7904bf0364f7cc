"""Read and drive the peeling player."""

from playwright.sync_api import expect

from pages.components.shared.sidebar import ALPHAS


class Player:
    def __init__(self, page):
        self.root = page.locator(".pwgc-player")
        self.title, self.sentence = self.root.locator(".caption h2"), self.root.locator(".caption p")
        self.nodes = self.root.locator(".canvas .node")
        expect(self.nodes.first).to_be_visible()

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def pick(self, source, target):
        """Click a link's row in the list."""
        self.root.locator(".queue").get_by_text(f"{source} → {target}", exact=True).click()

    def from_menu(self, name):
        """Open the menu, and return one of its controls."""
        self.root.get_by_label("More").click()
        return self.root.locator(".menu").get_by_role("combobox" if name == "Speed" else "button", name=name)

    def counts(self):
        """The key's number for each fate and verdict."""
        read = "all => all.map((b) => [Object.values(b.parentNode.dataset)[0], +b.textContent.replace(',', '')])"
        return dict(self.root.locator(".key b").evaluate_all(read))

    def links(self):
        """The fate of each link that is drawn."""
        found = self.root.locator(".link:not([display=none])").evaluate_all(
            "all => all.map(({ dataset }) => ({ ...dataset }))"
        )
        return {(link["source"], link["target"]): link["fate"] for link in found}

    def lit(self, by="glow"):
        """The links under the halo, or under the "highlights"."""
        paths = """all => all.map((halo) => {
            const line = halo.ownerSVGElement.querySelector(`.link [d="${halo.getAttribute("d")}"]`);
            return { ...line.parentNode.dataset };
        })"""
        return [(link["source"], link["target"]) for link in self.root.locator(f".{by} path").evaluate_all(paths)]

    def places(self):
        boxes = "all => all.map((node) => [node.dataset.name, node.getCTM().e, node.getCTM().f])"
        return {name: (x, y) for name, x, y in self.nodes.evaluate_all(boxes)}

    def trespasses(self):
        """Each link whose line, as the browser has it, enters a node that it does not join."""
        return self.root.locator(".canvas > svg").evaluate("""(svg) => {
            for (const glide of svg.getAnimations({ subtree: true })) glide.finish();
            const boxes = [...svg.querySelectorAll('.node')].map((node) => {
                const { width, height } = node.querySelector('rect:not(.focus)').getBBox(), { e, f } = node.getCTM();
                return [node.dataset.name, e, f, width / 2, height / 2];
            });
            return [...svg.querySelectorAll('.link')].flatMap(({ dataset: { source, target }, children }) => {
                const line = children[0], length = line.getTotalLength();
                const points = Array.from({ length: length / 3 }, (_, k) => line.getPointAtLength(3 * k));
                return boxes
                    .filter(([name]) => name !== source && name !== target)
                    .filter(([, x, y, w, h]) => points.some((p) => Math.abs(p.x - x) < w && Math.abs(p.y - y) < h))
                    .map(([name]) => [source, target, name]);
            });
        }""")

    def peeled(self):
        return set(
            self.root.locator(".node[data-peeled=true]").evaluate_all("all => all.map((node) => node.dataset.name)")
        )


def hold_alpha(page):
    """Press the mouse on alpha's handle, wait for the other values' pictures, and return its place."""
    box = page.locator(".st-key-setting_alpha [data-rac]:has(> [data-testid=stSliderThumbValue])").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.wait_for_function("all => pwgcPrefetched.texts.size === all", arg=len(ALPHAS))
    return x, y


def drop(page, path, tab="Upload"):
    page.get_by_role("tabpanel", name=tab).locator("input[type=file]").set_input_files(path)


def upload(visitor, path):
    """Load a file on the Data page, and go on to the Peeling page with the paper's method."""
    page = visitor.open("data")
    drop(page, path)
    expect(page.get_by_test_id("stSidebar")).to_contain_text(path.name)
    expect(visitor.settle().get_by_role("combobox", name="Method")).to_have_value("Recommended")
    visitor.choose_method("pwgc")
    visitor.settle()
    return Player(visitor.go("Peeling"))

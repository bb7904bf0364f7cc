// The shapes of the picture, for one size.

const GUTTER = 46;
// Of the clearance that routes keep, this share of a node's height may be used up.
const SLACK = 0.1;
// Each animated shape is a layer for the browser to compose.
const MOST_FADING = 30;

// A deep network is squeezed to this share of its height, and beyond that scrolls.
const LEAST_SQUEEZE = 0.5;
// On a phone, a picture is drawn wide enough for its names to have this share of their size, and scrolls.
const [PHONE, LEAST_SCALE] = ["(max-width: 640px)", 0.8];
const [NARROW, SCROLLBAR] = [520, 12]; // pixels

// How large to draw a story in a canvas of this size.
function sceneSize(story, canvasWidth, canvasHeight, zoom) {
  const height = Math.max(canvasHeight, story.height * LEAST_SQUEEZE) * zoom;
  const growth = canvasWidth < NARROW ? narrowGrowth(story) : story.growth;
  const least = matchMedia(PHONE).matches ? GUTTER + 6 + (LEAST_SCALE * story.width) / growth : 0;
  return { width: Math.max(canvasWidth, least) * zoom - (height > canvasHeight ? SCROLLBAR : 0), height, growth };
}

// In a narrow picture, boxes grow until they near their neighbours, though a link may then pass behind one.
function narrowGrowth({ nodes, growth }) {
  const room = (a, b) => (a !== b && a.y === b.y ? (2 * Math.abs(a.x - b.x) - 50) / (a.width + b.width) : Infinity);
  return Math.max(growth, Math.min(2.2, ...nodes.map((a) => Math.min(...nodes.map((b) => room(a, b))))));
}

class Scene {
  constructor(story, width, height, palette, handlers = {}, growth = story.growth) {
    Object.assign(this, { story, width, height, palette, handlers, growth });
    [this.sx, this.sy] = [(width - GUTTER - 6) / story.width, height / story.height];
    this.points = story.nodes.map(({ x, y }) => this.project(x, y));
    this.scale = this.nodeScale();
    // From 0 for a few links to 1 for a crowd, in which lines are thinner and all but the current ones step back.
    this.crowding = clamp(Math.log(story.links.length / 25) / Math.log(12), 0, 1);
    // Pruned links begin to hide the kept ones long before that.
    this.clutter = clamp((story.links.length - 15) / 15, 0, 1);
    this.stroke = clamp(this.scale, 0.8, 1.5) * (1 - 0.25 * this.crowding);
    // A squeezed picture flattens its boxes, since the routes clear them only up to `growth`.
    const tall = story.nodeHeight * Math.min(this.scale, (story.growth + SLACK) * this.sy);
    // Routes end up to a quarter of a box from its centre, so a box must cover that much of a stretched picture.
    const wide = Math.max(this.scale, 0.62 * story.growth * this.sx);
    this.boxes = story.nodes.map(({ width }, i) => [...this.points[i], width * wide, tall]);
    this.between = new Map(story.links.map(({ source, target }, index) => [`${source}>${target}`, index]));
    this.bands = story.bands.map((band) => this.drawBand(band));
    this.links = story.links.map((link, index) => this.drawLink(link, index));
    this.nodes = story.nodes.map((node, index) => this.drawNode(node, index));
    this.badgeBoxes = [];
    this.glow = s("g", { class: "glow", fill: "none", "stroke-linecap": "round", "pointer-events": "none" });
    const marker = { stroke: story.highlight, "stroke-opacity": 0.5, "stroke-width": 12 * Math.max(this.stroke, 0.9) };
    this.highlights = s("g", { class: "highlights", fill: "none", "stroke-linecap": "round", "pointer-events": "none", ...marker });
    this.tags = s("g", { "pointer-events": "none" });
    const decisions = story.stages.flatMap((stage) => stage.decisions);
    const onTop = new Set(decisions.filter(({ fate }) => story.fates[fate].inNetwork).map(({ link }) => link));
    this.wires = s(
      "g",
      {},
      this.highlights,
      this.glow,
      [false, true].flatMap((top) => this.links.filter((_, index) => onTop.has(index) === top).map((link) => link.group)),
      this.links.map((link) => link.badge),
    );
    this.svg = s(
      "svg",
      { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, role: "img", "aria-label": "The network in layers" },
      this.bands.map((band) => band.group),
      this.wires,
      this.nodes.map((node) => node.group),
      this.tags,
    );
    this.svg.classList.toggle("sparse", this.crowding < 0.5);
    if (handlers.pickLink) this.svg.addEventListener("pointerenter", () => this.widenReach(), { once: true });
  }

  // Unseen wide lines make the links easy to point at. They wait for a pointer, as they take long to draw.
  widenReach() {
    for (const { group, path } of this.links) group.prepend(s("path", { d: path, fill: "none", "stroke-width": 11, class: "reach" }));
  }

  project(x, y) {
    return [GUTTER + x * this.sx, y * this.sy];
  }

  // As large as the routes allow, with room for an arrow between bands if there can be.
  nodeScale() {
    const { growth, story: { nodeHeight, bands } } = this;
    const band = (Math.min(...bands.map(({ top, bottom }) => bottom - top)) * this.sy) / nodeHeight;
    return Math.min(2, growth * this.sx, 1.35 * growth * this.sy, Math.max(band / 2.1, 0.8));
  }

  drawBand({ label, top, bottom }) {
    const gap = Math.min(1.5, (bottom - top) * this.sy * 0.03);
    const [y, height] = [top * this.sy + gap, (bottom - top) * this.sy - 2 * gap];
    const box = s("rect", { x: 0, y, width: this.width, height, rx: Math.min(7, height / 5) });
    const size = Math.min((label.length > 3 ? 13 : 17) * clamp(this.scale, 1, 1.25), height * 0.7);
    const text = s("text", { x: 9, y: y + height / 2, dy: "0.35em", "font-size": size, "font-weight": 600 }, label);
    return { group: s("g", { class: "band" }, box, text), box, text, labelBox: [GUTTER / 2, y + height / 2, GUTTER, size] };
  }

  drawNode({ name, label }, index) {
    const [, , w, tall] = this.boxes[index];
    const shape = { x: -w / 2, y: -tall / 2, width: w, height: tall, rx: tall / 2 };
    const box = s("rect", shape);
    const size = 14 * this.scale * Math.min(1, (w - 10 * this.scale) / textWidth(label, 14 * this.scale));
    const text = centred(label, size);
    const events = {
      onclick: () => this.handlers.pickNode?.(index),
      onpointerenter: () => this.handlers.hoverNode?.(index),
      onpointerleave: () => this.handlers.hoverNode?.(null),
    };
    const group = s(
      "g",
      { class: "node", "data-name": name, ...events },
      s("title", {}, name),
      index === this.story.focus && s("rect", { ...shape, class: "focus", stroke: this.palette.text, "stroke-opacity": 0.3, "stroke-width": 12 * this.scale }),
      s("rect", { ...shape, fill: this.palette.background }),
      box,
      text,
    );
    return { group, box, text };
  }

  drawLink({ source, target, route, start }, index) {
    const points = [];
    for (let k = 0; k < route.length; k += 2) points.push(this.project(route[k], route[k + 1]));
    const { path, line, head, at } = arrow(this.boxes[source], this.boxes[target], points, 9 * this.stroke);
    const events = {
      onclick: () => this.handlers.pickLink?.(index),
      onpointerenter: (event) => this.handlers.hoverLink?.(index, event),
      onpointerleave: () => this.handlers.hoverLink?.(null),
    };
    const names = { "data-source": this.story.nodes[source].name, "data-target": this.story.nodes[target].name };
    const group = s("g", { class: "link", ...names, ...events }, line, head);
    const marked = this.story.compared || start === "required";
    return { group, line, head, path, at, badge: marked && s("g", { class: "badge", ...names, ...events }) };
  }

  // The links that are drawn along a run of nodes.
  along(path) {
    return path.slice(1).flatMap((node, i) => this.between.get(`${path[i]}>${node}`) ?? []);
  }

  // Small boxes that cover a link.
  trail(index) {
    return Array.from({ length: 10 }, (_, i) => [...this.links[index].at((i + 1) / 10), 14, 14]);
  }

  // Of some centres for a box, the first that covers least. A name counts twice as much as a `taken` box.
  freeSpot(centres, w, tall, taken) {
    const words = [...this.boxes, ...this.bands.map(({ labelBox }) => labelBox)];
    let best = { covered: Infinity };
    for (const [x, y] of centres) {
      const centre = [clamp(x, w / 2, this.width - w / 2), clamp(y, tall / 2, this.height - tall / 2)];
      let covered = 0;
      for (const box of [...words, ...words, ...taken]) covered += overlap([...centre, w + 4, tall + 4], box);
      if (covered < best.covered) best = { covered, centre };
      if (!covered) break;
    }
    return best.centre;
  }

  // Where a link's mark goes. It is settled once, so that marks hold still.
  badgeSpot(index, wide = 14 * this.stroke) {
    const link = this.links[index];
    if (!link.spot) {
      const size = 14 * this.stroke;
      link.spot = this.freeSpot([0.5, 0.38, 0.62, 0.26, 0.74, 0.15, 0.85].map(link.at), wide, size, this.badgeBoxes);
      this.badgeBoxes.push([...link.spot, wide, size]);
    }
    return link.spot;
  }

  // After a change of settings, nodes that had to move glide there. Only the links of those that go far wait for them.
  glideFrom(before) {
    const was = new Map(before.story.nodes.map(({ name }, index) => [name, before.points[index]]));
    const place = ([x, y]) => ({ transform: `translate(${x}px,${y}px)` });
    const far = this.story.nodes.map(({ name }, index) => {
      const [from, to] = [was.get(name), this.points[index]];
      const distance = from ? Math.hypot(from[0] - to[0], from[1] - to[1]) : 0;
      if (distance >= 2) this.nodes[index].group.animate([place(from), place(to)], { duration: 200, easing: "ease-out" });
      return distance > 30;
    });
    const waiting = this.links.filter((_, index) => far[this.story.links[index].source] || far[this.story.links[index].target]);
    if (waiting.length <= MOST_FADING) for (const { group } of waiting) group.animate([{ opacity: 0, offset: 0 }], 240);
  }
}

// The picture. Everything is a plain SVG attribute, so a saved figure looks the same in any program.

const GUTTER = 46;
const FONT = "'Source Sans', 'Source Sans Pro', 'Helvetica Neue', Arial, sans-serif";
const PAPER = { text: "#22262e", background: "#ffffff" };

class Scene {
  constructor(story, width, height, palette, handlers = {}) {
    Object.assign(this, { story, palette, handlers });
    [this.sx, this.sy] = [(width - GUTTER - 6) / story.width, height / story.height];
    this.points = story.nodes.map(({ x, y }) => this.project([x, y]));
    this.scale = this.nodeScale();
    this.stroke = clamp(this.scale, 0.8, 1.45);
    this.between = new Map(story.links.map(({ source, target }, index) => [`${source}>${target}`, index]));
    this.bands = story.bands.map((band) => this.drawBand(band, width));
    this.links = story.links.map((link, index) => this.drawLink(link, index));
    this.nodes = story.nodes.map((node, index) => this.drawNode(node, index));
    this.glow = s("g", { class: "glow", fill: "none", "stroke-linecap": "round" });
    this.tags = s("g", { "pointer-events": "none" });
    const onTop = new Set(story.stages.flatMap(({ decisions }) => decisions.filter((d) => story.fates[d.fate].inNetwork).map((d) => d.link)));
    this.svg = s(
      "svg",
      { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, role: "img", "aria-label": "The network in layers" },
      this.bands.map((band) => band.group),
      this.glow,
      [false, true].flatMap((top) => this.links.filter((_, index) => onTop.has(index) === top).map((link) => link.group)),
      this.links.map((link) => link.badge),
      this.nodes.map((node) => node.group),
      this.tags,
    );
  }

  project([x, y]) {
    return [GUTTER + x * this.sx, y * this.sy];
  }

  // As large as the tightest pair of neighbours allows.
  nodeScale() {
    const { nodes, nodeHeight, bands } = this.story;
    let scale = Math.min(1.9, 1.25 * this.sx, ...bands.map(({ top, bottom }) => ((bottom - top) * this.sy) / (nodeHeight * 1.75)));
    nodes.forEach((a, i) =>
      nodes.slice(0, i).forEach((b) => {
        const sideways = (Math.abs(a.x - b.x) * this.sx) / ((a.width + b.width) / 2 + 5);
        scale = Math.min(scale, Math.max(sideways, (Math.abs(a.y - b.y) * this.sy) / (nodeHeight + 5)));
      }),
    );
    return scale;
  }

  drawBand({ label, top, bottom }, width) {
    const [y, height] = [top * this.sy + 1.5, (bottom - top) * this.sy - 3];
    const box = s("rect", { x: 0, y, width, height: Math.max(height, 1), rx: 7 });
    const size = Math.min(label.length > 3 ? 14 : 18, height * 0.8);
    const text = s("text", { x: 10, y: y + height / 2, dy: "0.35em", "font-size": size, "font-weight": 600 }, label);
    return { group: s("g", { class: "band" }, box, text), box, text };
  }

  drawNode({ name, label, width }, index) {
    const [w, tall] = [width * this.scale, this.story.nodeHeight * this.scale];
    const shape = { x: -w / 2, y: -tall / 2, width: w, height: tall, rx: tall / 2 };
    const box = s("rect", shape);
    const text = s("text", { "text-anchor": "middle", dy: "0.35em", "font-size": 13.5 * this.scale, "font-weight": 600 }, label);
    const group = s(
      "g",
      { class: "node", "data-name": name, transform: `translate(${this.points[index]})`, onclick: () => this.handlers.pickNode?.(index) },
      s("title", {}, name),
      s("rect", { ...shape, fill: this.palette.background }),
      box,
      text,
    );
    return { group, box, text };
  }

  drawLink({ source, target, control }, index) {
    const [a, b, c] = [this.points[source], this.points[target], this.project(control)];
    // blossom(t, t) is on the curve, and blossom(t, u) is the control point of the piece from t to u.
    const blossom = (t, u) => [0, 1].map((k) => (1 - t) * (1 - u) * a[k] + (t + u - 2 * t * u) * c[k] + t * u * b[k]);
    const edgeOf = (node, inside, margin) => {
      const radius = (this.story.nodeHeight * this.scale) / 2;
      const straight = (this.story.nodes[node].width * this.scale) / 2 - radius;
      let outside = 0.5;
      for (let round = 0; round < 12; round++) {
        const t = (inside + outside) / 2;
        const [dx, dy] = blossom(t, t).map((value, k) => Math.abs(value - this.points[node][k]));
        if (Math.hypot(Math.max(dx - straight, 0), dy) < radius + margin) inside = t;
        else outside = t;
      }
      return outside;
    };
    const size = 9 * this.stroke;
    const [from, to, tipAt] = [edgeOf(source, 0, 1), edgeOf(target, 1, size), edgeOf(target, 1, 1.5)];
    const path = `M${blossom(from, from)}Q${blossom(from, to)} ${blossom(to, to)}`;
    const [tip, behind] = [blossom(tipAt, tipAt), blossom(to - 0.01, to - 0.01)];
    const angle = (Math.atan2(tip[1] - behind[1], tip[0] - behind[0]) * 180) / Math.PI;
    const line = s("path", { d: path, fill: "none" });
    const head = s("path", { d: `M0 0L${-size} ${size * 0.45}V${-size * 0.45}z`, transform: `translate(${tip}) rotate(${angle})` });
    const events = {
      onclick: () => this.handlers.pickLink?.(index),
      onpointerenter: (event) => this.handlers.hoverLink?.(index, event),
      onpointerleave: () => this.handlers.hoverLink?.(null),
    };
    const reach = this.handlers.pickLink && s("path", { d: path, fill: "none", stroke: "transparent", "stroke-width": 11, class: "reach" });
    const names = { "data-source": this.story.nodes[source].name, "data-target": this.story.nodes[target].name };
    const middle = from + (to - from) * 0.45;
    const badge = s("g", { class: "badge", transform: `translate(${blossom(middle, middle)})`, ...events });
    return { group: s("g", { class: "link", ...names, ...events }, reach, line, head), line, head, badge, path };
  }

  // view: { hidden: fates and verdicts switched off, node: the one picked, lit: the decision to light up }
  paint(state, view) {
    const lit = view.lit;
    const along = (lit?.paths ?? []).flatMap((path) => path.slice(1).map((node, i) => this.between.get(`${path[i]}>${node}`)));
    const involved = new Set(along.filter((index) => index !== undefined));
    state.links.forEach((link, index) => this.paintLink(index, link, state, view, involved));
    this.story.nodes.forEach((_, index) => this.paintNode(index, state, view));
    this.bands.forEach(({ box, text }, layer) => {
      const [current, done] = [state.stage.layer === layer, state.peeled.has(layer)];
      const colour = current ? this.story.fates.kept.colour : this.palette.text;
      set(box, { fill: colour, "fill-opacity": current ? 0.13 : done ? 0.055 : 0.025 });
      set(text, { fill: colour, opacity: current ? 1 : done ? 0.8 : 0.4 });
    });
    const colour = this.story.fates[lit?.fate]?.colour;
    const glowing = lit && !lit.paths.length ? [lit.link] : [...involved];
    this.glow.replaceChildren(
      ...glowing.map((index) =>
        s("path", { d: this.links[index].path, stroke: colour, "stroke-opacity": 0.3, "stroke-width": 13 * this.stroke, "data-link": index }),
      ),
    );
    this.tags.replaceChildren(...(lit?.paths.length === 2 && lit.paths[0][0] >= 0 ? [this.tag(lit.paths[0][0], "shared ancestor", colour)] : []));
  }

  paintLink(index, { fate, verdict, fresh, queued }, state, view, involved) {
    const { source, target } = this.story.links[index];
    const style = this.story.fates[fate ?? "not_significant"] ?? { colour: this.palette.text, dashes: [] };
    const isLit = view.lit?.link === index;
    const marked = verdict !== null && !view.hidden.has(verdict);
    const aside = view.node !== null && view.node !== source && view.node !== target;
    const shown = isLit || involved.has(index) || (fate === null ? marked : !view.hidden.has(fate));
    // The more links there are, the further the settled and the waiting ones step back.
    const quiet = clamp(7 / Math.sqrt(this.links.length), 0.3, 1);
    let [opacity, width] = [0.62 * quiet, 1.5];
    if (style.inNetwork) [opacity, width] = [1, 2.4];
    else if (fresh) [opacity, width] = [Math.sqrt(quiet), 2.1];
    else if (fate === null) [opacity, width] = [1, 2];
    else if (queued) [opacity, width] = [0.75 * quiet, 1.6];
    else if (fate === "undecided") [opacity, width] = [(state.step.stage === 0 ? 0.6 : 0.27) * quiet, 1.3];
    if (isLit || involved.has(index)) [opacity, width] = [1, 3];
    else if (aside) opacity *= 0.1;
    else if (view.node !== null) opacity = Math.max(opacity, 0.85);
    else if (view.lit?.paths.length && !fresh) opacity *= 0.55;

    const drawn = this.links[index];
    const look = [shown, fate, opacity, width, marked && verdict, aside].join();
    if (look === drawn.look) return;
    drawn.look = look;
    set(drawn.group, { display: shown ? null : "none", opacity, "data-fate": fate ?? "not_significant", "data-verdict": verdict });
    set(drawn.line, { stroke: style.colour, "stroke-width": width * this.stroke, "stroke-dasharray": style.dashes.map((d) => d * this.stroke).join(" ") || null });
    set(drawn.head, { fill: style.colour });
    drawn.badge.replaceChildren(...(shown && marked && !aside ? this.mark(verdict) : []));
  }

  mark(verdict) {
    const [, colour, sign] = this.story.verdicts[verdict];
    const r = (verdict === "right" ? 5.5 : 7) * this.stroke;
    return [
      s("circle", { r, fill: colour, stroke: this.palette.background }),
      s("text", { "text-anchor": "middle", dy: "0.36em", "font-size": r * 1.45, "font-weight": 700, fill: "#fff" }, sign),
    ];
  }

  paintNode(index, state, view) {
    const { layer } = this.story.nodes[index];
    const [peeled, current] = [state.peeled.has(layer), state.stage.layer === layer];
    const onPath = view.lit?.paths.some((path) => path.includes(index));
    const picked = view.node === index || view.lit?.source === index || view.lit?.target === index;
    const blue = this.story.fates.kept.colour;
    const { group, box, text } = this.nodes[index];
    set(group, { "data-peeled": peeled });
    set(box, {
      fill: blue,
      "fill-opacity": current ? 1 : peeled ? 0.14 : 0,
      stroke: onPath || (picked && view.lit) ? this.story.fates[view.lit.fate].colour : peeled || picked ? blue : this.palette.text,
      "stroke-opacity": peeled || picked ? 1 : 0.35,
      "stroke-width": (onPath || picked ? 2.8 : 1.3) * this.stroke,
    });
    set(text, { fill: current ? "#fff" : this.palette.text, opacity: peeled || picked ? 1 : 0.6 });
  }

  tag(node, words, colour) {
    const [x, y] = this.points[node];
    const side = x > GUTTER + this.story.width * this.sx * 0.7 ? -1 : 1;
    const [w, tall] = [96 * this.stroke, 18 * this.stroke];
    const centre = x + side * ((this.story.nodes[node].width * this.scale + w) / 2 + 3);
    const middle = Math.max(y - tall * 0.7, tall / 2);
    return s(
      "g",
      { class: "tag", transform: `translate(${centre},${middle})` },
      s("rect", { x: -w / 2, y: -tall / 2, width: w, height: tall, rx: 4, fill: colour }),
      s("text", { "text-anchor": "middle", dy: "0.33em", "font-size": 11.5 * this.stroke, "font-weight": 600, fill: "#1a1a1a" }, words),
    );
  }
}

// The current step on white, with its title and a key, as an SVG or PNG file.
function saveFigure(story, state, view, format) {
  const [width, height] = [960, Math.max(540, story.height)];
  const scene = new Scene(story, width, height, PAPER);
  scene.paint(state, view);
  const present = Object.entries(story.fates).filter(([key]) => state.links.some(({ fate }) => fate === key) && !view.hidden.has(key));
  const marks = Object.keys(story.verdicts).filter((key) => state.links.some(({ verdict }) => verdict === key) && !view.hidden.has(key));
  const entries = [
    ...present.map(([, style]) => [swatch(style), style.label]),
    ...marks.map((key) => [s("g", { transform: "translate(20,6)" }, scene.mark(key)), story.verdicts[key][0]]),
  ];
  const key = entries.map(([sample, label], i) =>
    s("g", { transform: `translate(${14 + (i % 7) * 136},${height + 56 + Math.floor(i / 7) * 22})` }, sample, s("text", { x: 36, y: 11 }, label)),
  );
  const [w, tall] = [width + 24, height + 84 + (entries.length > 7 ? 22 : 0) + (story.hidden ? 22 : 0)];
  const figure = s(
    "svg",
    { width: w, height: tall, viewBox: `0 0 ${w} ${tall}`, "font-family": FONT, "font-size": 14, fill: PAPER.text },
    s("rect", { width: w, height: tall, fill: PAPER.background }),
    s("text", { x: 14, y: 28, "font-size": 19, "font-weight": 600 }, state.stage.title),
    set(scene.svg, { x: 12, y: 42 }),
    key,
    s("text", { x: 14, y: tall - 12, "font-size": 11 }, story.hidden),
  );
  const blob = new Blob([new XMLSerializer().serializeToString(figure)], { type: "image/svg+xml" });
  if (format === "svg") return download(blob, "peeling.svg");
  const picture = new Image();
  picture.onload = () => {
    const canvas = h("canvas", { width: 2.5 * w, height: 2.5 * tall });
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(picture.src);
    canvas.toBlob((png) => download(png, "peeling.png"));
  };
  picture.src = URL.createObjectURL(blob);
}

function swatch({ colour, dashes }) {
  return s(
    "svg",
    { width: 32, height: 12, class: "swatch" },
    s("path", { d: "M0 6H25", stroke: colour, "stroke-width": 2.3, "stroke-dasharray": dashes.join(" ") || null }),
    s("path", { d: "M32 6l-8 4V2z", fill: colour }),
  );
}

// Arrows and labels. A box is [centre x, centre y, width, height]. Everything is a plain SVG attribute, so a saved
// figure looks the same in any program.

const FONT = "'Source Sans', 'Source Sans Pro', 'Helvetica Neue', Arial, sans-serif";
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(words, size) {
  ruler.font = `600 ${size}px ${FONT}`;
  return ruler.measureText(words).width;
}

const centred = (words, size, more = {}) => s("text", { "text-anchor": "middle", dy: "0.35em", "font-size": size, "font-weight": 600, ...more }, words);

// A quadratic curve from the rim of one rounded box to that of another, with a head `size` long.
function arrow(a, b, control, size) {
  // blossom(t, t) is on the curve, and blossom(t, u) is the control point of the piece from t to u.
  const blossom = (t, u = t) => [0, 1].map((k) => (1 - t) * (1 - u) * a[k] + (t + u - 2 * t * u) * control[k] + t * u * b[k]);
  const leave = ([x, y, w, tall], margin, inside, outside) => {
    for (let round = 0; round < 11; round++) {
      const t = (inside + outside) / 2;
      const point = blossom(t);
      if (Math.hypot(Math.max(Math.abs(point[0] - x) - (w - tall) / 2, 0), point[1] - y) < tall / 2 + margin) inside = t;
      else outside = t;
    }
    return outside;
  };
  const from = leave(a, 1, 0, 0.8);
  const tipAt = leave(b, 1.5, 1, from);
  const tip = blossom(tipAt);
  const to = leave([...tip, 0, 0], size - 0.5, tipAt, from);
  const base = blossom(to);
  const angle = (Math.atan2(tip[1] - base[1], tip[0] - base[0]) * 180) / Math.PI;
  const rounded = (point) => point.map((value) => value.toFixed(1));
  const path = `M${rounded(blossom(from))}Q${rounded(blossom(from, to))} ${rounded(base)}`;
  return {
    path,
    line: s("path", { d: path, fill: "none" }),
    head: s("path", { d: `M0 0L${-size} ${size * 0.45}V${-size * 0.45}z`, transform: `translate(${rounded(tip)}) rotate(${angle.toFixed()})` }),
    at: (share) => blossom(from + (to - from) * share),
  };
}

function colourArrow({ line, head }, { colour, dashes }, width, scale = 1) {
  const pattern = dashes.map((length) => (length * scale).toFixed(1)).join(" ");
  set(line, { stroke: colour, "stroke-width": width * scale, "stroke-dasharray": pattern || null });
  set(head, { fill: colour });
  return [line, head];
}

function tag(words, size, fill, ink, kind) {
  const tall = size * 1.45;
  const w = Math.max(tall, textWidth(words, size) + size * 0.8);
  const box = s("rect", { x: -w / 2, y: -tall / 2, width: w, height: tall, rx: kind === "tag" ? 4 : tall / 2, fill });
  return { group: s("g", { class: kind }, box, centred(words, size, { fill: ink })), box, w, tall };
}

function swatch(style) {
  const sample = { line: s("path", { d: "M0 6H25" }), head: s("path", { d: "M32 6l-8 4V2z" }) };
  return s("svg", { width: 32, height: 12, class: "swatch" }, colourArrow(sample, style, 2.3));
}

function verdictMark(story, verdict, r) {
  const [, colour, sign] = story.verdicts[verdict];
  return [s("circle", { r, fill: colour }), centred(sign, r * 1.45, { fill: "#fff" })];
}

// The area that two boxes share.
function overlap(a, b) {
  const along = (k) => Math.max(0, Math.min(a[k] + a[k + 2] / 2, b[k] + b[k + 2] / 2) - Math.max(a[k] - a[k + 2] / 2, b[k] - b[k + 2] / 2));
  return along(0) * along(1);
}

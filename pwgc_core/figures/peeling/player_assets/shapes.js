// Arrows and labels. A box is [centre x, centre y, width, height]. Everything is a plain SVG attribute, so a saved
// figure looks the same in any program.

const FONT = "'Source Sans', 'Source Sans Pro', 'Helvetica Neue', Arial, sans-serif";
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(words, size) {
  ruler.font = `600 ${size}px ${FONT}`;
  return ruler.measureText(words).width;
}

const centred = (words, size, more = {}) => s("text", { "text-anchor": "middle", dy: "0.35em", "font-size": size, "font-weight": 600, ...more }, words);

// The route of a quadratic curve between two centres.
function arc(a, control, b) {
  const towards = (end) => [0, 1].map((k) => (end[k] + 2 * control[k]) / 3);
  return [a, towards(a), towards(b), b];
}

const rounded = (point) => `${Math.round(point[0] * 10) / 10},${Math.round(point[1] * 10) / 10}`;

// A route (the control points of a chain of cubic curves) from the rim of one rounded box to that of another, with a
// head `size` long.
function arrow(a, b, route, size) {
  const pieces = (route.length - 1) / 3;
  // blossom(piece, t, t, t) is on the curve; mixing two values gives the control points of the part between them.
  const blossom = (piece, t, u, v) => {
    const p = route[3 * piece], q = route[3 * piece + 1], r = route[3 * piece + 2], z = route[3 * piece + 3];
    const all = t * u * v, twos = t * u + u * v + t * v;
    const wp = (1 - t) * (1 - u) * (1 - v), wq = t + u + v - 2 * twos + 3 * all, wr = twos - 3 * all;
    return [wp * p[0] + wq * q[0] + wr * r[0] + all * z[0], wp * p[1] + wq * q[1] + wr * r[1] + all * z[1]];
  };
  const point = (t) => {
    const piece = Math.min(Math.floor(t), pieces - 1);
    return blossom(piece, t - piece, t - piece, t - piece);
  };
  const leave = ([x, y, w, tall], margin, inside, outside) => {
    for (let round = 0; round < 11 + Math.log2(pieces); round++) {
      const t = (inside + outside) / 2;
      const at = point(t);
      if (Math.max(Math.abs(at[0] - x) - (w - tall) / 2, 0) ** 2 + (at[1] - y) ** 2 < (tall / 2 + margin) ** 2) inside = t;
      else outside = t;
    }
    return outside;
  };
  const from = leave(a, 1, 0, 0.8 * pieces);
  const tipAt = leave(b, 1.5, pieces, from);
  const tip = point(tipAt);
  const to = leave([...tip, 0, 0], size - 0.5, tipAt, from);
  const base = point(to);
  const angle = (Math.atan2(tip[1] - base[1], tip[0] - base[0]) * 180) / Math.PI;
  let path = `M${rounded(point(from))}`;
  for (let piece = Math.floor(from); piece < to; piece++) {
    const t = Math.max(from - piece, 0), u = Math.min(to - piece, 1);
    path += `C${[blossom(piece, t, t, u), blossom(piece, t, u, u), blossom(piece, u, u, u)].map(rounded).join(" ")}`;
  }
  return {
    path,
    line: s("path", { d: path, fill: "none" }),
    head: s("path", { d: `M0 0L${-size} ${size * 0.45}V${-size * 0.45}z`, transform: `translate(${rounded(tip)}) rotate(${angle.toFixed()})` }),
    at: (share) => point(from + (to - from) * share),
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
  // A saved figure may be shown in a wider font.
  const fitted = { fill: ink, textLength: textWidth(words, size), lengthAdjust: "spacingAndGlyphs" };
  return { group: s("g", { class: kind }, box, centred(words, size, fitted)), box, w, tall };
}

function swatch(style) {
  const sample = { line: s("path", { d: "M0 6H20" }), head: s("path", { d: "M27 6l-8 4V2z" }) };
  return s("svg", { width: 27, height: 12, class: "swatch" }, colourArrow(sample, style, 2.3));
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

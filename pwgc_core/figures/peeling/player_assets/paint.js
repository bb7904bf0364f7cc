// Colours a scene for one step.
// view: { hidden: the fates and verdicts switched off, node: the one picked, lit: the decision to light up,
//         changed: by link, what the visitor's last choice did to it }

const MOST_TAGS = 8;
const mix = (sparse, crowded, crowding) => sparse + (crowded - sparse) * crowding;

function paint(scene, state, view) {
  const { story } = scene;
  const { lit } = view;
  const halo = haloOf(scene, state, lit);
  const marked = [...(view.changed?.keys() ?? lit?.cost ?? [])];
  const involved = new Set([...(lit ? [lit.link] : []), ...halo.runs.flat(), ...marked]);
  const near = new Set([view.node]);
  state.links.forEach((link, index) => {
    const { source, target } = story.links[index];
    if (paintLink(scene, index, link, state, view, involved) && (source === view.node || target === view.node)) near.add(source).add(target);
  });
  story.nodes.forEach((_, index) => paintNode(scene, index, state, view, near));
  scene.bands.forEach(({ box, text }, layer) => {
    const [current, done] = [state.stage.layer === layer, state.peeled.has(layer)];
    const colour = current ? story.fates.kept.colour : scene.palette.text;
    set(box, { fill: colour, "fill-opacity": current ? 0.14 : done ? 0.055 : 0.025 });
    set(text, { fill: scene.palette.text, "fill-opacity": current ? 1 : done ? 0.75 : 0.45 });
  });
  paintGlow(scene, halo);
  scene.highlights.replaceChildren(...marked.map((index) => s("path", { d: scene.links[index].path, "data-link": index })));
  scene.tags.replaceChildren(...weightTags(scene, state), ...nameTags(scene, view, involved));
}

// The runs of links to light up: what beat the lit link, or else that link, or else the loop that blocks the peeling.
function haloOf(scene, state, lit) {
  const { fates } = scene.story;
  if (!lit) return { colour: fates.backward.colour, runs: [scene.along(state.stage.loop)] };
  return { colour: fates[lit.fate].colour, runs: lit.paths.length ? lit.paths.map((path) => scene.along(path)) : [[lit.link]] };
}

// How strongly a link is drawn, as [opacity, width].
function emphasis(scene, index, { fate, fresh, queued }, state) {
  const { story, crowding, clutter } = scene;
  const { source, target } = story.links[index];
  if (story.fates[fate]?.inNetwork) return fresh ? [1, 2.8] : [state.ended ? mix(1, 0.7, crowding) : mix(1, 0.22, crowding), mix(2.4, 1.8, crowding)];
  if (fresh) return [mix(1, 0.8, crowding), mix(2.2, 1.8, crowding)];
  if (queued) return [mix(0.7, 0.45, crowding), 1.6];
  if (fate !== "undecided") return [mix(state.ended ? mix(0.7, 0.48, clutter) : mix(0.5, 0.26, clutter), 0.06, crowding), 1.5];
  if (state.step.stage === 0) return [mix(0.62, 0.2, crowding), 1.4];
  // While a layer is chosen, the links that make up the weights stand out.
  const weighs = [source, target].every((node) => isRemaining(story.nodes[node].layer, state));
  if (weighs && (state.stage.peels || !state.peeled.size)) return [mix(0.62, 0.14, crowding), 1.4];
  return [mix(0.22, 0.04, crowding), 1.3];
}

const isRemaining = (layer, state) => !state.peeled.has(layer) || (state.stage.peels && state.stage.layer === layer);

// Returns whether the link is shown.
function paintLink(scene, index, link, state, view, involved) {
  const { fate, verdict, fresh } = link;
  const { source, target } = scene.story.links[index];
  const style = scene.story.fates[fate ?? "not_significant"] ?? { colour: scene.palette.text, dashes: [] };
  // In a busy picture only the wrong links stay marked on the way; at the end all are.
  const timely = verdict === "wrong" || state.ended || fresh || involved.has(index) || (scene.clutter < 0.5 && !isFailure(fate));
  const judged = verdict !== null && timely && !view.hidden.has(verdict);
  // A pair that is no link is drawn only for its own step, or for being a missed edge.
  const shown = involved.has(index) || (fate === null ? judged : !view.hidden.has(fate) && (!isFailure(fate) || fresh || judged));
  let [opacity, width] = emphasis(scene, index, link, state);
  if (verdict === "missed" && state.ended && judged) opacity = Math.max(opacity, mix(1, 0.25, scene.crowding));
  if (isFailure(fate ?? "not_significant")) width = 2.4; // its dots are few
  if (involved.has(index)) [opacity, width] = [1, mix(3, 3.8, scene.crowding)];
  else if (view.node !== null) opacity = view.node === source || view.node === target ? Math.max(opacity, 0.9) : opacity * 0.1;
  else if (view.lit?.paths.length || view.changed) opacity *= fresh ? mix(0.75, 0.3, scene.crowding) : 0.5;
  const marked = shown && judged && opacity > mix(0.05, 0.65, scene.crowding) && !(verdict === "right" && fate === "undecided");

  const drawn = scene.links[index];
  const look = [shown, fate, opacity, width, verdict, marked].join();
  if (look === drawn.look) return shown;
  drawn.look = look;
  set(drawn.group, {
    display: shown ? null : "none",
    "stroke-opacity": opacity,
    "fill-opacity": opacity,
    "data-faint": opacity < 0.1 ? "" : null,
    "data-fate": fate ?? "not_significant",
    "data-verdict": verdict,
  });
  colourArrow(drawn, style, width, scene.stroke);
  if (fate === "required") {
    const { group, w } = tag("yours", 11 * Math.max(scene.stroke, 0.9), style.colour, "#fff", "yours");
    set(drawn.badge, { transform: `translate(${scene.badgeSpot(index, w)})` }).replaceChildren(shown ? group : "");
  }
  if (!drawn.badge || fate === "required") return shown;
  const radius = (verdict === "right" ? 5.2 : 6.6) * Math.max(scene.stroke, 0.82);
  drawn.badge.replaceChildren(...(marked ? verdictMark(scene.story, verdict, radius) : []));
  if (marked) set(drawn.badge, { transform: `translate(${scene.badgeSpot(index)})`, opacity: Math.min(1, 0.25 + 1.3 * opacity) });
  return shown;
}

function paintNode(scene, index, state, view, near) {
  const { story, palette } = scene;
  const { lit } = view;
  const { layer } = story.nodes[index];
  const [peeled, current] = [state.peeled.has(layer), state.stage.layer === layer];
  const inReason = Boolean(lit) && [lit.source, lit.target, ...lit.paths.flat(), ...lit.given].includes(index);
  const picked = inReason || view.node === index;
  const aside = view.node !== null && !near.has(index) && !picked;
  const blue = story.fates.kept.colour;
  const { group, box, text } = scene.nodes[index];
  // In a crowded picture, the nodes spoken of grow to a size that can be read.
  const grown = picked ? Math.max(1, 1 / scene.scale) : 1;
  set(group, { "data-peeled": peeled, transform: `translate(${scene.points[index]}) scale(${grown})` });
  set(box, {
    fill: blue,
    "fill-opacity": aside ? 0 : current ? 1 : peeled ? 0.15 : 0,
    stroke: inReason ? story.fates[lit.fate].colour : peeled || picked ? blue : palette.text,
    "stroke-opacity": aside ? 0.2 : peeled || picked ? 1 : 0.4,
    "stroke-width": (picked ? 2.8 : 1.3) * scene.stroke,
  });
  set(text, { fill: current && !aside ? "#fff" : palette.text, "fill-opacity": aside ? 0.3 : peeled || picked ? 1 : 0.68 });
}

// The halo runs along each path in turn, from where it starts.
function paintGlow(scene, { colour, runs }) {
  const key = JSON.stringify([colour, runs]);
  if (key === scene.glowing) return;
  scene.glowing = key;
  const look = { stroke: colour, "stroke-opacity": 0.38, "stroke-width": 12 * Math.max(scene.stroke, 0.9), pathLength: 1 };
  const halo = (index, turn, { length }) =>
    s("path", { ...look, d: scene.links[index].path, "data-link": index, style: `--turn:${turn};--turns:${length}` });
  scene.glow.replaceChildren(...runs.flatMap((run) => run.map(halo)));
}

// Weights are rounded, unless none is 0. The fractions then decide a layer, so one just below a whole number must show it.
function weightText(weight, weights) {
  if (weights.some(([, each]) => each === 0)) return String(weight && Math.max(1, Math.round(weight)));
  return Number.isInteger(weight) ? String(weight) : (Math.floor(weight * 100) / 100).toFixed(2);
}

// While a layer is chosen, each remaining node wears its weight.
function weightTags(scene, state) {
  if (!state.stage.peels || !state.weights?.length || scene.scale < 0.85) return [];
  return state.weights.map(([node, weight]) => {
    const [x, y, w, tall] = scene.boxes[node];
    const chosen = scene.story.nodes[node].layer === state.stage.layer;
    const { text, background } = scene.palette;
    const pill = tag(weightText(weight, state.weights), 10.5 * scene.scale, chosen ? text : background, chosen ? background : text, "weight");
    set(pill.box, { stroke: text, "stroke-opacity": 0.5 });
    return set(pill.group, { transform: `translate(${x + w / 2 - 2 + (pill.w - pill.tall) / 2},${y - tall / 2 - 1})` });
  });
}

// Name what a choice changed; and of the lit link its fate, the ancestor that is to blame, and the regulators that the
// check held fixed.
function nameTags(scene, { lit, changed }, involved) {
  const { fates, highlight } = scene.story;
  const taken = [...involved].flatMap((index) => scene.trail(index));
  const put = (words, colour, around) => {
    const { group, w, tall } = tag(words, 12 * clamp(scene.scale, 1, 1.6), colour, "#111", "tag");
    const centre = scene.freeSpot(around(w, tall), w, tall, taken);
    taken.push([...centre, w, tall]);
    return set(group, { transform: `translate(${centre})` });
  };
  const beside = ([x, y, wide = 14, high = 14], w, tall) => {
    const [dx, dy] = [(wide + w) / 2 + 5, (high + tall) / 2 + 4];
    return [[1, 0], [-1, 0], [0, -1], [0, 1], [0.8, -0.8], [-0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]].map(([i, j]) => [x + i * dx, y + j * dy]);
  };
  const onLink = (index, words, colour) =>
    put(words, colour, (w, tall) => [0.5, 0.35, 0.65].flatMap((share) => beside(scene.links[index].at(share), w, tall)));
  const news = [...(changed ?? [])].filter(([index, word]) => word && index !== lit?.link && scene.story.links[index].start !== "required");
  const tags = news.length > MOST_TAGS ? [] : news.map(([index, word]) => onLink(index, word, highlight));
  if (!lit || lit.fate === "kept" || lit.fate === "required") return tags;
  const { label, colour } = fates[lit.fate];
  const name = (words) => (node) => (scene.boxes[node] ? put(words, colour, (w, tall) => beside(scene.boxes[node], w, tall)) : []);
  const ancestors = lit.fate === "confounded" && lit.paths.length ? [lit.paths[0][0]] : [];
  return [...tags, onLink(lit.link, label.toLowerCase(), colour), ...ancestors.flatMap(name("shared ancestor")), ...lit.given.flatMap(name("given"))];
}

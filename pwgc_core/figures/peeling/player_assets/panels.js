// What stands beside the picture: the count of each fate, a list of links, the remaining nodes and the pseudocode.

const UNDECIDED = { label: "Undecided", meaning: "significant, and still to be decided", colour: "#8b9099", dashes: [] };
const PRUNINGS = ["bidirectional", "indirect", "confounded", "backward"];
const [MOST_ROWS, ROWS_IN_SIGHT] = [200, 20];

function fatePanel(story, state, view, actions) {
  const used = new Set(story.stages.flatMap(({ decisions }) => decisions.map(({ fate }) => fate)));
  const usual = story.code.length ? ["kept"] : ["kept", ...PRUNINGS];
  const listed = Object.keys(story.fates).filter((key) => usual.includes(key) || (used.has(key) && !isFailure(key)));
  const button = (key, field, title, ...content) =>
    h(
      "button",
      { [`data-${field}`]: key, "data-keep": key, title: `${title}. Click to show or hide.`, "aria-pressed": !view.hidden.has(key), onclick: () => actions.toggle(key) },
      ...content,
      h("b", {}, state.links.filter((link) => link[field] === key).length),
    );
  const fates = ["undecided", ...listed].map((key) => {
    const style = story.fates[key] ?? UNDECIDED;
    return button(key, "fate", `${style.label}: ${style.meaning}`, swatch(style), h("span", {}, style.label));
  });
  const meanings = {
    right: "Kept or undecided, and in the known network",
    wrong: "Kept or undecided, but not in the known network",
    missed: "In the known network, but pruned or not significant",
  };
  const verdicts = Object.entries(story.verdicts).map(([key, [label]]) => button(key, "verdict", meanings[key], verdictSign(story, key), label));
  return h(
    "section",
    { class: "fates" },
    h("h3", {}, story.partial ? "Links drawn" : "Links", h("small", {}, "click to show or hide")),
    fates,
    story.compared && h("h3", {}, "Against the known network"),
    story.compared && h("div", { class: story.links.length > 99 ? "verdicts many" : "verdicts" }, verdicts),
  );
}

// The links that matter now: a picked node's, the stage's queue, or at either end of the story all that stand.
function listPanel(story, histories, state, view, actions) {
  const { stage, step } = state;
  const panel = (title, hint, rows) => {
    if (!rows.length) return null;
    const current = rows.findIndex((row) => row.current);
    const from = clamp(current - MOST_ROWS / 2, 0, Math.max(rows.length - MOST_ROWS, 0));
    const shown = rows.slice(from, from + MOST_ROWS).map((row) => linkRow(story, state, row, actions));
    for (const row of shown.slice(current - from + ROWS_IN_SIGHT)) row.className = "later";
    const more = rows.length > MOST_ROWS && h("small", {}, `${MOST_ROWS} of ${rows.length} are listed.`);
    return h("section", { class: "queue" }, h("h3", {}, h("span", {}, title), hint), h("div", { class: "list" }, shown, more));
  };
  const where = (wanted) =>
    story.links.flatMap((link, index) => {
      const { fate, verdict, decision } = state.links[index];
      return wanted(link, fate, verdict) ? [{ index, decision, event: histories[index].at(decision ? -1 : 0) }] : [];
    });
  if (view.node !== null) {
    const rows = where(({ source, target }, fate) => fate && (source === view.node || target === view.node));
    const all = h("button", { class: "plain", onclick: () => actions.pickNode(view.node) }, "show all");
    return panel(`Links of ${story.nodes[view.node].label}`, all, rows);
  }
  if (stage.decisions.length) {
    const rows = stage.decisions.map((decision, turn) => ({
      index: decision.link,
      decision: step.turn === WHOLE || turn <= step.turn ? decision : null,
      event: { stage: step.stage, turn, decision },
      current: turn === (step.turn === WHOLE ? stage.example : step.turn),
    }));
    return panel(stage.queue_title, null, rows);
  }
  if (story.code.length) return null;
  const hint = h("small", {}, "click for its step");
  if (step.stage === 0) return panel("Strongest first", hint, where((_, fate) => fate));
  if (!state.ended) return null;
  const rank = ({ index }) => ({ wrong: 0, missed: 1 })[state.links[index].verdict] ?? 2;
  const rows = where((_, fate, verdict) => story.fates[fate]?.inNetwork || verdict).sort((a, b) => rank(a) - rank(b));
  return panel(rows.some((row) => rank(row) < 2) ? "Errors first" : "Edges", hint, rows);
}

function linkRow(story, state, { index, decision, event, current }, actions) {
  const pair = ["source", "target"].map((end) => story.nodes[story.links[index][end]].label).join(" → ");
  const [style, { verdict }] = [story.fates[decision?.fate], state.links[index]];
  const light = () => actions.light(decision ?? null);
  return h(
    "button",
    {
      "data-keep": `link ${index}`,
      "aria-current": Boolean(current),
      title: decision?.text ?? pair,
      style: `border-color:${style?.colour ?? "transparent"}`,
      onclick: () => event && actions.goTo(event),
      onpointerenter: light,
      onpointerleave: () => actions.light(null),
    },
    h("span", {}, pair),
    h(
      "div",
      {},
      verdict && verdict !== "right" && verdictSign(story, verdict),
      h("small", {}, (decision ?? event?.decision)?.detail),
      (style || state.step.stage > 0) && h("em", {}, style?.label.toLowerCase() ?? "waiting"),
    ),
  );
}

function weightPanel(story, state) {
  const left = (state.weights ?? []).filter(([node]) => isRemaining(story.nodes[node].layer, state));
  if (!left.length) return null;
  const most = Math.max(1, ...left.map(([, weight]) => weight));
  const rows = left.map(([node, weight]) => {
    const { name, label, layer } = story.nodes[node];
    return h(
      "div",
      { class: state.stage.peels && layer === state.stage.layer ? "chosen" : null, title: name },
      h("span", {}, label),
      h("span", { class: "bar" }, h("i", { style: `width:${(100 * weight) / most}%` })),
      h("small", {}, weightText(weight)),
    );
  });
  const meaning = "Weight: the candidates that point at a variable from the remaining ones, each counted as 1 − p";
  const heading = h("h3", { title: meaning }, "Remaining", h("small", {}, "weight ≈ arrows in"));
  return h("section", { class: "weights" }, heading, h("div", { class: "list" }, rows));
}

function codePanel(story, state) {
  if (!story.code.length) return null;
  const line = state.decision?.line ?? state.stage.line;
  const rows = story.code.map((text, index) => h("div", { "aria-current": index === line }, text));
  return h("section", { class: "code" }, h("div", { class: "list" }, rows));
}

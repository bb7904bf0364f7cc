// What stands beside the picture: the algorithm, its variables, and a list of links.

const [MOST_ROWS, ROWS_IN_SIGHT] = [200, 20];

function codePanel(story, state, folded, fold) {
  if (!story.code.length) return null;
  const line = state.decision?.line ?? state.stage.line;
  // Fonts draw the character ₖ too small for a projector.
  const typeset = (text) => text.split("ₖ").flatMap((piece, i) => (i ? [h("sub", {}, "k"), piece] : piece));
  const rows = story.code.map((text, index) => h("div", { "aria-current": index === line }, typeset(text)));
  const heading = h("button", { class: "fold", "data-keep": "fold", "aria-expanded": !folded, onclick: fold }, icon("forward"), "Algorithm");
  return h("section", { class: "code" }, h("h3", {}, heading), !folded && h("div", { class: "list" }, rows));
}

// The layer at work and the nodes that remain, each with the weight that decides its layer.
function nodePanel(story, { stage, weights, peeled }) {
  if (!weights || (!weights.length && stage.layer === null)) return null;
  const weightOf = new Map(weights);
  const chip = (node) => {
    const { name, label } = story.nodes[node];
    return h("span", { title: name }, label, weightOf.has(node) && h("small", {}, weightText(weightOf.get(node), weights)));
  };
  const row = (kind, label, title, nodes) =>
    h("div", { class: kind, title }, h("h3", {}, label), h("div", { class: "list" }, nodes.length ? nodes.map(chip) : h("small", {}, "none")));
  const members = [...story.nodes.keys()].filter((node) => story.nodes[node].layer === stage.layer);
  const remaining = [...weightOf.keys()].filter((node) => !peeled.has(story.nodes[node].layer));
  const meaning = "Each with its weight: the candidates that point at it from the remaining nodes, each counted as 1 − p";
  return h(
    "section",
    { class: "nodes" },
    members.length > 0 && row("members", `Layer ${story.bands[stage.layer].label}`, null, members),
    row("remaining", "Remaining S", meaning, remaining),
  );
}

// The links that matter now: a picked node's, those that a choice changed, the stage's queue, or at either end of the
// story all that stand.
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
  const hint = h("small", {}, "click for its step");
  if (view.node !== null) {
    const rows = where(({ source, target }, fate) => fate && (source === view.node || target === view.node));
    const all = h("button", { class: "plain", onclick: () => actions.pickNode(view.node) }, "show all");
    return panel(`Links of ${story.nodes[view.node].label}`, all, rows);
  }
  if (view.changed?.size > 1) {
    const rows = [...view.changed].map(([index, word]) => ({ index, word, event: histories[index].at(-1), current: index === state.decision?.link }));
    return panel("What changed", hint, rows.map((row) => ({ ...row, decision: row.event?.decision })));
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
  if (step.stage === 0) return panel("Strongest first", hint, where((_, fate) => fate));
  if (!state.ended) return null;
  const rank = ({ index }) => ({ wrong: 0, missed: 1 })[state.links[index].verdict] ?? 2;
  const rows = where((_, fate, verdict) => story.fates[fate]?.inNetwork || verdict).sort((a, b) => rank(a) - rank(b));
  return panel(rows.some((row) => rank(row) < 2) ? "Errors first" : "Edges", hint, rows);
}

function linkRow(story, state, { index, decision, event, current, word }, actions) {
  const pair = ["source", "target"].map((end) => story.nodes[story.links[index][end]].label).join(" → ");
  const [style, { verdict }] = [story.fates[decision?.fate], state.links[index]];
  return h(
    "button",
    {
      "data-keep": `link ${index}`,
      "aria-current": Boolean(current),
      title: decision?.text ?? pair,
      style: `border-color:${style?.colour ?? "transparent"}`,
      onclick: () => event && actions.goTo(event, word !== undefined),
      // Not on entering: a row may slide under a pointer that rests.
      onpointermove: () => actions.light(decision ?? null),
      onpointerleave: () => actions.light(null),
    },
    h("span", {}, pair),
    h(
      "div",
      {},
      verdict && verdict !== "right" && verdictSign(story, verdict),
      h("small", {}, (decision ?? event?.decision)?.detail),
      (style || state.step.stage > 0) && h("em", {}, word || (style?.label.toLowerCase() ?? "waiting")),
    ),
  );
}

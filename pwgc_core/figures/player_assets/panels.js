// What stands beside the picture: the count of each fate, the queue, the remaining nodes and the pseudocode.

const UNDECIDED = { label: "Undecided", meaning: "significant, and still to be decided", colour: "#8b9099", dashes: [] };
const PRUNINGS = ["bidirectional", "indirect", "confounded", "backward"];

function fatePanel(story, state, view, toggle) {
  const used = new Set(story.stages.flatMap(({ decisions }) => decisions.map(({ fate }) => fate)));
  const listed = Object.keys(story.fates).filter((key) => key === "kept" || used.has(key) || (PRUNINGS.includes(key) && !story.code.length));
  const button = (key, field, title, ...content) =>
    h(
      "button",
      { [`data-${field}`]: key, "data-keep": key, title: `${title}. Click to show or hide.`, "aria-pressed": !view.hidden.has(key), onclick: () => toggle(key) },
      ...content,
      h("b", {}, state.links.filter((link) => link[field] === key).length),
    );
  const fates = ["undecided", ...listed].map((key) => {
    const style = story.fates[key] ?? UNDECIDED;
    return button(key, "fate", `${style.label}: ${style.meaning}`, swatch(style), h("span", {}, style.label));
  });
  const verdicts = Object.entries(story.verdicts).map(([key, [label, colour, sign]]) =>
    button(key, "verdict", `${label}, by the known network`, h("i", { style: `background:${colour}` }, sign), label),
  );
  return h(
    "section",
    { class: "fates" },
    h("h3", {}, story.partial ? "Links drawn" : "Links", h("small", {}, "click to show or hide")),
    fates,
    story.compared && h("h3", {}, "Against the known network"),
    story.compared && h("div", { class: "verdicts" }, verdicts),
  );
}

function queuePanel(story, state, actions) {
  const { stage, step } = state;
  if (!stage.decisions.length) return null;
  const rows = stage.decisions.map((decision, turn) => {
    const [style, decided] = [story.fates[decision.fate], step.turn < 0 || turn <= step.turn];
    const pair = `${story.nodes[decision.source].label} → ${story.nodes[decision.target].label}`;
    return h(
      "button",
      {
        "data-keep": `turn ${turn}`,
        "aria-current": turn === step.turn,
        title: decided ? decision.text : pair,
        style: `border-color:${decided ? style.colour : "transparent"}`,
        onclick: () => actions.goTo({ stage: step.stage, turn }),
        onpointerenter: () => decided && actions.light(decision),
        onpointerleave: () => actions.light(null),
      },
      h("span", {}, pair),
      h("small", {}, decision.detail),
      h("em", {}, decided ? style.label.toLowerCase() : "waiting"),
    );
  });
  return h("section", { class: "queue" }, h("h3", {}, stage.queue_title), h("div", { class: "list" }, rows));
}

function weightPanel(story, state) {
  const left = (state.weights ?? []).filter(([node]) => state.stage.peels || !state.peeled.has(story.nodes[node].layer));
  if (!left.length) return null;
  const most = Math.max(1, ...left.map(([, weight]) => weight));
  const rows = left.map(([node, weight]) => {
    const { name, label, layer } = story.nodes[node];
    // Whether a weight is just below a whole number decides its layer, so rounding must not hide that.
    const shown = Number.isInteger(weight) ? String(weight) : (Math.floor(weight * 100) / 100).toFixed(2);
    return h(
      "div",
      { "aria-current": state.stage.peels && layer === state.stage.layer, title: `${name}: weight ${weight}` },
      h("span", {}, label),
      h("span", { class: "bar" }, h("i", { style: `width:${(100 * weight) / most}%` })),
      h("small", {}, shown),
    );
  });
  const meaning = "The candidates that reach a variable from unpeeled ones, each counted as 1 − p";
  return h("section", { class: "weights" }, h("h3", { title: meaning }, "Remaining", h("small", {}, "weight: candidates in")), h("div", { class: "list" }, rows));
}

function codePanel(story, state) {
  if (!story.code.length) return null;
  const line = state.decision?.line ?? state.stage.line;
  const rows = story.code.map((text, index) => h("div", { "aria-current": index === line }, text));
  return h("section", { class: "code" }, h("div", { class: "list" }, rows));
}

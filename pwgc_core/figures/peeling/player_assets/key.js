// The key under the picture: how many links have each fate and each verdict. A click hides them or shows them again.

const UNDECIDED = { label: "Undecided", meaning: "significant, and still to be decided", colour: "#8b9099", dashes: [] };
const VERDICT_MEANINGS = {
  right: "Kept or undecided, and in the known network",
  wrong: "Kept or undecided, but not in the known network",
  missed: "In the known network, but pruned or not significant",
};

function fillKey(element, story, histories, state, view, toggle) {
  const counts = countsAt(story, histories, state);
  const met = new Set(story.stages.flatMap((stage) => [...Object.keys(stage.counts ?? {}), ...stage.decisions.map(({ fate }) => fate)]));
  const entry = (field, key, meaning, sample, label) => {
    const content = [sample, label, h("b", {}, (counts[key] ?? 0).toLocaleString("en"))];
    if (!counts[key] && !view.hidden.has(key)) return h("span", { [`data-${field}`]: key, title: meaning }, content);
    const title = `${meaning}. Click to show or hide.`;
    return h("button", { [`data-${field}`]: key, "data-keep": key, title, "aria-pressed": !view.hidden.has(key), onclick: () => toggle(key) }, content);
  };
  const fates = ["undecided", ...Object.keys(story.fates).filter((key) => met.has(key) && !isFailure(key))].map((key) => {
    const style = story.fates[key] ?? UNDECIDED;
    return entry("fate", key, `${style.label}: ${style.meaning}`, swatch(style), style.label);
  });
  const verdicts = Object.entries(story.verdicts).map(([key, [label]]) => entry("verdict", key, VERDICT_MEANINGS[key], verdictSign(story, key), label));
  // Room for the largest count, so that the key never wraps anew and moves the picture.
  const most = Math.max(story.links.length, ...story.stages.flatMap((stage) => Object.values(stage.counts ?? {})));
  element.style.setProperty("--digits", most.toLocaleString("en").length);
  element.replaceChildren(...fates, story.compared ? h("div", { class: "verdicts" }, verdicts) : "");
}

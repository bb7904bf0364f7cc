// The heading and the sentence above the picture, and what can be done with the link that they speak of.

// What the known network says of a link.
function truthText(link, verdict) {
  if (verdict !== "wrong") return { right: "Right: the known network has it.", missed: "Missed: the known network has it." }[verdict];
  return link.instead ? `Wrong: the known network has ${link.instead}.` : "Wrong: the known network lacks it.";
}

function verdictSign(story, verdict) {
  const [label, colour, sign] = story.verdicts[verdict];
  return h("i", { class: "sign", style: `background:${colour}`, title: label }, sign);
}

// A path stays on one line, and each fate that the sentence names is underlined in its colour.
function sentence(story, text) {
  const fates = Object.keys(story.fates).filter((key) => !isFailure(key));
  const pieces = text.replace(/ ([→=≤]) /g, "\u00a0$1\u00a0").split(new RegExp(`(?<= (?:as|is|are) )(${fates.join("|")})\\b`));
  return pieces.map((piece, i) => (i % 2 ? h("strong", { style: `border-color:${story.fates[piece].colour}` }, piece) : piece));
}

function linkActions(story, index, { onChoose, onInspect }) {
  const { source, target, start } = story.links[index];
  const ends = [source, target].map((node) => story.nodes[node].name);
  const button = (label, title, onclick) => h("button", { "data-keep": label, title: `${ends.join(" → ")}: ${title}`, onclick }, label);
  const choice = (fate, label, undo, meaning) =>
    start === fate ? button(undo, "leave it to the data again", () => onChoose(...ends, null)) : button(label, meaning, () => onChoose(...ends, fate));
  return h(
    "div",
    { class: "group actions" },
    onChoose && choice("forbidden", "Forbid", "Stop forbidding", "run again as if it could not be an edge"),
    onChoose && choice("required", "Require", "Stop requiring", "run again as if it were known to be an edge"),
    onInspect && button("Inspect", "both series, the tests in both directions, and the fitted lags", () => onInspect(...ends)),
  );
}

// A `remark` on the visitor's choice takes the place of the step's own sentence.
function fillCaption(caption, story, state, remark, actions) {
  const { stage, step } = state;
  const decision = remark ? null : state.decision;
  const link = remark ? remark.link : state.lit?.link;
  const verdict = decision && state.links[decision.link].verdict;
  const hint = actions.onChoose ? "Click a link for its reason, and to forbid or require it" : "Click a link for its reason";
  const followed = decision?.followed && h(decision.cost.length ? "mark" : "span", {}, sentence(story, decision.followed));
  const words = h("p", {}, sentence(story, remark?.text ?? state.text), followed && " ", followed);
  caption.replaceChildren(
    h(
      "header",
      {},
      h("h2", {}, remark?.title ?? stage.title, decision && h("small", {}, ` ${step.turn + 1} of ${stage.decisions.length}${story.partial ? " drawn" : ""}`)),
      verdict && h("span", { class: "truth" }, verdictSign(story, verdict), truthText(story.links[decision.link], verdict)),
      link >= 0 && actions.onInspect && linkActions(story, link, actions),
      !remark && step.stage === 0 && !state.lit && h("small", { class: "hint" }, hint),
    ),
    words,
  );
  caption.style.borderColor = remark ? story.highlight : (story.fates[decision?.fate]?.colour ?? "");
  // The box keeps its height, so that the picture holds still; a long sentence is set smaller instead.
  for (const size of [0.95, 0.85]) if (words.scrollHeight > words.clientHeight + 1) words.style.fontSize = `${size}em`;
}

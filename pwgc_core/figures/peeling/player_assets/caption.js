// The heading and the sentence above the picture.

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

function fillCaption(caption, story, state, inspect) {
  const { stage, step, decision, lit } = state;
  const verdict = decision && state.links[decision.link].verdict;
  const words = h(
    "div",
    {},
    h(
      "header",
      {},
      h("h2", {}, stage.title, decision && h("small", {}, ` ${step.turn + 1} of ${stage.decisions.length}`)),
      verdict && h("span", { class: "truth" }, verdictSign(story, verdict), truthText(story.links[decision.link], verdict)),
    ),
    h("p", {}, sentence(story, state.text)),
  );
  const title = "Both series, the tests in both directions, and the fitted lags";
  caption.replaceChildren(words, (lit && inspect && h("button", { title, "data-keep": "inspect", onclick: () => inspect(lit) }, "Inspect this pair")) || "");
  caption.style.borderColor = story.fates[decision?.fate]?.colour ?? "";
  // The box keeps its height, so that the picture holds still; a long sentence is set smaller instead.
  for (const size of [0.95, 0.85]) if (words.scrollHeight > words.clientHeight + 1) words.lastChild.style.fontSize = `${size}em`;
}

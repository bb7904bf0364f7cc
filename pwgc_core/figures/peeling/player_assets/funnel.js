// Where the true edges went: a bar for each stage, which opens on the pairs that it lost.

// memory.opened is the open stage. follow(source, target) gives what a click on that pair does, if anything.
function funnelPanel(funnel, memory, follow) {
  const number = (value) => value.toLocaleString("en");
  const bar = (tag, { label, left, lost, regained }) =>
    h(
      tag,
      { class: "bar", style: `--share:${(100 * left) / Math.max(funnel.true, 1)}%` },
      h("span", {}, label),
      h("small", {}, [lost && `${number(lost)} missed`, regained && `${number(regained)} regained`].filter(Boolean).join(", ")),
      h("b", {}, number(left)),
    );
  const pair = ([source, target, regained]) => {
    const onclick = follow(source, target);
    return h(onclick ? "button" : "span", { onclick }, `${source} → ${target}`, regained && h("small", {}, " regained"));
  };
  const stages = funnel.stages.map((stage) => {
    if (!stage.pairs.length) return bar("div", stage);
    const more = stage.lost + stage.regained - stage.pairs.length;
    const ontoggle = ({ target }) => {
      if (target.open) memory.opened = stage.key;
      else if (memory.opened === stage.key) memory.opened = null;
      if (target.open && !target.children[1]) target.append(list());
    };
    const list = () => h("div", { class: "lost" }, h("small", {}, stage.why), stage.pairs.map(pair), more > 0 && h("small", {}, `and ${number(more)} more`));
    return h("details", { name: "funnel", "data-stage": stage.key, open: memory.opened === stage.key ? "" : null, ontoggle }, bar("summary", stage));
  });
  return h(
    "section",
    { class: "funnel" },
    h("h3", {}, "Where the true edges went"),
    h("div", { class: "list" }, bar("div", { label: funnel.label, left: funnel.true }), stages),
  );
}

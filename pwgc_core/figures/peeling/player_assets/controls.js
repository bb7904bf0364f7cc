// The buttons and the slider.

class Controls {
  constructor(player) {
    const button = (name, label, onclick) => h("button", { title: label, "aria-label": label, onclick }, icon(name));
    const move = (name, label, to) => button(name, label, () => player.moveTo(to()));
    this.first = move("first", "First step", () => 0);
    this.back = move("back", "Back", () => player.position - 1);
    this.forward = move("forward", "Forward", () => player.position + 1);
    this.last = move("last", "Last step", () => Infinity);
    this.play = h("button", { class: "play", onclick: () => player.togglePlay() });
    this.slider = h("input", { type: "range", min: 0, "aria-label": "Step", oninput: () => player.moveTo(+this.slider.value) });
    this.chapters = h("div", { class: "chapters" });
    this.modes = [false, true].map((byEdge) => h("button", { onclick: () => player.setByEdge(byEdge) }, byEdge ? "By edge" : "By layer"));
    this.speed = h(
      "select",
      { "aria-label": "Speed", title: "Speed of play", onchange: () => (player.memory.speed = +this.speed.value) },
      [0.5, 1, 2, 4, 8].map((speed) => h("option", { value: speed }, `${speed}×`)),
    );
    this.row = h(
      "div",
      { class: "controls" },
      h("div", { class: "group" }, this.first, this.back, this.play, this.forward, this.last),
      h("div", { class: "track" }, this.slider, this.chapters),
      h("div", { class: "group modes" }, this.modes),
      this.speed,
    );
    this.tools = h(
      "div",
      { class: "group tools" },
      button("smaller", "Zoom out", () => player.zoomBy(1 / 1.35)),
      button("larger", "Zoom in", () => player.zoomBy(1.35)),
      ["svg", "png"].map((format) =>
        h("button", { title: "Save this step as a figure", onclick: () => player.save(format) }, format.toUpperCase()),
      ),
      h("button", { onclick: () => (document.fullscreenElement ? document.exitFullscreen() : player.root.requestFullscreen()) }, icon("full"), "Full screen"),
    );
  }

  // Label the slider with as many chapters as fit, the last always.
  label(player) {
    const { steps, story } = player;
    const width = this.chapters.clientWidth;
    const starts = steps
      .map(({ stage }, index) => ({ index, name: story.stages[stage].chapter, x: (index / Math.max(steps.length - 1, 1)) * width }))
      .filter(({ name }, i, all) => name !== all[i - 1]?.name);
    const buttons = [starts.at(-1), ...starts.slice(0, -1)].map(({ index, name, x }) =>
      h("button", { style: `left:${x}px`, tabindex: -1, onclick: () => player.moveTo(index) }, name),
    );
    this.chapters.replaceChildren(...buttons);
    const fitting = [];
    for (const [button, { left, right }] of buttons.map((button) => [button, button.getBoundingClientRect()])) {
      if (fitting.every((other) => left > other.right || right < other.left)) fitting.push({ left, right });
      else button.remove();
    }
  }

  update(player) {
    const { position, steps, playing, memory, state } = player;
    // A button that is truly disabled would drop the keyboard's focus.
    for (const button of [this.first, this.back]) set(button, { "aria-disabled": position === 0 });
    for (const button of [this.forward, this.last]) set(button, { "aria-disabled": position === steps.length - 1 });
    const word = playing ? "Pause" : "Play";
    if (this.play.textContent !== word) this.play.replaceChildren(icon(word.toLowerCase()), word);
    set(this.slider, { max: steps.length - 1, "aria-valuetext": state.stage.title }).value = position;
    this.modes.forEach((mode, byEdge) => set(mode, { "aria-pressed": memory.byEdge === Boolean(byEdge) }));
    this.speed.value = memory.speed;
    for (const chapter of this.chapters.children) set(chapter, { "aria-current": chapter.textContent === state.stage.chapter });
  }
}

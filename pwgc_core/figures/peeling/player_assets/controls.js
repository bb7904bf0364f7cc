// The buttons and the slider. What is seldom needed waits in one menu.

const KEYS = "← and → step, Home and End go to either end, and space plays. Click a variable to see only its links.";

class Controls {
  constructor(player) {
    const button = (name, label, onclick) => h("button", { title: label, "aria-label": label, onclick }, icon(name));
    this.back = button("back", "Back", () => player.moveTo(player.position - 1));
    this.forward = button("forward", "Forward", () => player.moveTo(player.position + 1));
    this.play = h("button", { class: "play", onclick: () => player.togglePlay() });
    this.slider = h("input", { type: "range", min: 0, "aria-label": "Step", oninput: () => player.moveTo(+this.slider.value) });
    this.chapters = h("div", { class: "chapters" });
    this.byEdge = h("button", { class: "single", title: "Take one decision at a time", onclick: () => player.setByEdge(!player.memory.byEdge) }, "By edge");
    this.mistake = h("button", {
      class: "single mistake",
      title: "Go to the next step that loses a true edge or keeps a wrong one",
      onclick: () => player.goToMistake(),
    });
    this.speed = h(
      "select",
      { "aria-label": "Speed", onchange: () => (player.memory.speed = +this.speed.value) },
      [0.5, 1, 2, 4, 8].map((speed) => h("option", { value: speed }, `${speed}×`)),
    );
    const entry = (label, ...buttons) => h("div", {}, label, h("div", { class: "group" }, buttons));
    this.menu = h(
      "details",
      { class: "menu" },
      h("summary", { title: "Speed, zoom and saving", "aria-label": "More" }, icon("more")),
      h(
        "div",
        {},
        entry("Speed of play", this.speed),
        entry("Zoom", button("smaller", "Zoom out", () => player.zoomBy(1 / 1.35)), button("larger", "Zoom in", () => player.zoomBy(1.35))),
        entry("Save this step", ...["svg", "png"].map((format) => h("button", { onclick: () => player.save(format) }, format.toUpperCase()))),
        h("small", {}, KEYS),
      ),
    );
    const full = button("full", "Full screen", () => (document.fullscreenElement ? document.exitFullscreen() : player.root.requestFullscreen()));
    this.row = h(
      "div",
      { class: "controls" },
      h("div", { class: "group" }, this.back, this.play, this.forward),
      h("div", { class: "track" }, this.slider, this.chapters),
      this.byEdge,
      this.mistake,
      h("div", { class: "tools" }, set(full, { class: "full" }), this.menu),
    );
  }

  // Label the slider with as many chapters as fit, the last always.
  label(player) {
    const { steps, story } = player;
    const width = this.chapters.clientWidth;
    const starts = steps
      .map(({ stage }, index) => ({ index, name: story.stages[stage].chapter, x: (index / Math.max(steps.length - 1, 1)) * width }))
      .filter(({ name }, i, all) => name !== all[i - 1]?.name);
    const buttons = [starts.at(-1), ...starts.slice(0, -1)].map(({ index, name, x }, i) =>
      h("button", { style: `left:${x}px`, tabindex: -1, "aria-label": i ? null : `${name}, the last step`, onclick: () => player.moveTo(index) }, name),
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
    set(this.back, { "aria-disabled": position === 0 });
    set(this.forward, { "aria-disabled": position === steps.length - 1 });
    const word = playing ? "Pause" : "Play";
    if (this.play.textContent !== word) this.play.replaceChildren(icon(word.toLowerCase()), word);
    set(this.slider, { max: steps.length - 1, "aria-valuetext": state.stage.title }).value = position;
    set(this.byEdge, { "aria-pressed": memory.byEdge });
    this.mistake.textContent = player.nextMistake ? "Next mistake" : "First mistake";
    this.speed.value = memory.speed;
    for (const chapter of this.chapters.children) set(chapter, { "aria-current": chapter.textContent === state.stage.chapter });
  }
}

// Holds the visitor's place in a story, and keeps the picture, the sentence and the panels in step.

// Outlives a player, so that a change of page or of settings keeps the place.
const memories = (globalThis.pwgcPlayerMemories ??= new Map());

// options: height, memory (a key), jump ({ source, target, id }) and onInspect(source, target).
function mountPlayer(parent, story, options) {
  const player = (parent.pwgcPlayer ??= new Player(parent));
  player.load(story, options);
  return () => {
    player.close();
    delete parent.pwgcPlayer;
  };
}

class Player {
  constructor(parent) {
    this.controls = new Controls(this);
    this.caption = h("div", { class: "caption", "aria-live": "polite" });
    this.canvas = h("div", { class: "canvas" });
    this.side = h("aside");
    this.note = h("p", { class: "note" });
    this.tip = h("div", { class: "tip", hidden: "" });
    const picture = h("div", { class: "picture" }, this.canvas, h("div", { class: "foot" }, this.note, this.controls.tools));
    this.root = h("div", { class: "pwgc-player", tabindex: -1 }, this.controls.row, this.caption, h("div", { class: "body" }, picture, this.side), this.tip);
    parent.append(this.root);
    this.resizing = new ResizeObserver(() => this.draw());
    this.resizing.observe(this.canvas);
    this.onKey = (event) => this.press(event);
    document.addEventListener("keydown", this.onKey);
  }

  close() {
    this.pause();
    this.resizing.disconnect();
    document.removeEventListener("keydown", this.onKey);
    this.root.remove();
  }

  load(story, options) {
    this.options = options;
    this.root.style.height = options.height;
    const key = options.memory ?? this;
    if (!memories.has(key)) memories.set(key, { byEdge: false, speed: 1, hidden: new Set(), title: null, turn: -1 });
    if (story.digest !== this.story?.digest || this.memory !== memories.get(key)) {
      Object.assign(this, { story, memory: memories.get(key), histories: listHistories(story), zoom: 1, node: null, hovered: null, drawn: null });
      this.root.classList.toggle("with-code", story.code.length > 0);
      this.note.textContent = story.hidden;
      const { title, ended, turn, digest } = this.memory;
      const same = story.stages.findIndex((stage) => stage.title === title);
      const stage = ended || (title && same < 0) ? story.stages.length - 1 : Math.max(same, 0);
      this.place({ stage, turn: digest === story.digest ? turn : -1 });
    }
    if (options.jump && options.jump.id !== this.memory.jumped) {
      this.memory.jumped = options.jump.id;
      const [source, target] = [options.jump.source, options.jump.target].map((name) => story.nodes.findIndex((node) => node.name === name));
      const event = this.histories[story.links.findIndex((link) => link.source === source && link.target === target)]?.at(-1);
      this.memory.byEdge ||= Boolean(event);
      this.place(event ?? { stage: story.stages.length - 1, turn: -1 });
    }
    this.draw();
  }

  // Take the step nearest to the given one, in the current mode.
  place({ stage, turn }) {
    this.steps = listSteps(this.story, this.memory.byEdge);
    const exact = this.steps.findIndex((step) => step.stage === stage && step.turn === turn);
    this.position = exact >= 0 ? exact : this.steps.findIndex((step) => step.stage === stage);
    this.controls.label(this);
  }

  draw() {
    const style = getComputedStyle(this.root);
    const palette = { text: style.color, background: style.backgroundColor };
    const { offsetWidth, offsetHeight } = this.canvas;
    if (!offsetWidth) return;
    const drawn = [offsetWidth, offsetHeight, this.zoom, palette.text].join();
    if (drawn !== this.drawn) {
      this.drawn = drawn;
      // A deep network scrolls rather than shrink past reading.
      const height = Math.max(offsetHeight, Math.max(offsetHeight, this.story.height * 0.78) * this.zoom);
      const width = offsetWidth * Math.max(this.zoom, 1) - (height > offsetHeight ? 12 : 0);
      this.canvas.style.overflow = height > offsetHeight ? "auto" : "hidden";
      this.scene = new Scene(this.story, width, height, palette, {
        pickNode: (node) => this.pickNode(node),
        pickLink: (link) => this.histories[link].length && this.goTo(this.histories[link].at(-1)),
        hoverLink: (link, event) => this.hover(link, event),
      });
      this.canvas.replaceChildren(this.scene.svg);
      this.controls.label(this);
    }
    this.show();
  }

  show() {
    const step = this.steps[this.position];
    const state = (this.state = stateAt(this.story, this.histories, step));
    Object.assign(this.memory, { title: state.stage.title, ended: state.ended, turn: step.turn, digest: this.story.digest });
    set(this.root, { "data-step": this.position, "data-steps": this.steps.length, "data-digest": this.story.digest });
    this.controls.update(this);
    this.paint();
    this.say();
    const focused = this.root.getRootNode().activeElement?.dataset?.keep;
    const actions = { goTo: (to) => this.goTo(to), light: (decision) => this.light(decision) };
    const panels = [
      codePanel(this.story, state),
      fatePanel(this.story, state, this.view, (key) => this.toggle(key)),
      queuePanel(this.story, state, actions),
      weightPanel(this.story, state),
    ];
    this.side.replaceChildren(...panels.filter(Boolean));
    if (focused) this.side.querySelector(`[data-keep="${focused}"]`)?.focus({ preventScroll: true });
    for (const list of this.side.querySelectorAll(".list")) {
      const current = list.querySelector("[aria-current=true]");
      if (current) list.scrollTop = current.offsetTop - list.clientHeight / 2;
    }
  }

  get view() {
    return { hidden: this.memory.hidden, node: this.node, lit: this.hovered ?? this.state.lit };
  }

  paint() {
    this.scene.paint(this.state, this.view);
  }

  say() {
    const { stage, step, decision, lit } = this.state;
    const names = lit && [lit.source, lit.target].map((node) => this.story.nodes[node].name);
    const heading = h("h2", {}, stage.title, decision && h("small", {}, `${step.turn + 1} of ${stage.decisions.length}`));
    const inspect = names && this.options.onInspect && h("button", { onclick: () => this.inspect(names) }, "Inspect this pair");
    this.caption.style.borderColor = this.story.fates[decision?.fate]?.colour ?? "";
    this.caption.replaceChildren(h("div", {}, heading, h("p", {}, decision?.text ?? stage.text)), inspect || "");
  }

  inspect(names) {
    this.moveTo(this.position);
    if (document.fullscreenElement) document.exitFullscreen();
    this.options.onInspect(...names);
  }

  moveTo(position, playing = false) {
    if (!playing) this.pause();
    this.position = clamp(position, 0, this.steps.length - 1);
    [this.hovered, this.tip.hidden] = [null, true];
    this.show();
    this.follow();
  }

  // Keep the band at work in sight.
  follow() {
    const layer = this.state.stage.layer ?? this.story.nodes[this.state.lit?.target]?.layer;
    if (layer === undefined) return;
    const [top, bottom] = ["top", "bottom"].map((side) => this.story.bands[layer][side] * this.scene.sy);
    const { scrollTop, clientHeight } = this.canvas;
    if (top < scrollTop || bottom > scrollTop + clientHeight) this.canvas.scrollTo({ top: bottom - clientHeight * 0.8, behavior: "smooth" });
  }

  goTo(step) {
    this.memory.byEdge = true;
    this.place(step);
    this.moveTo(this.position);
  }

  setByEdge(byEdge) {
    this.memory.byEdge = byEdge;
    this.place(this.state.step);
    this.moveTo(this.position, this.playing);
  }

  togglePlay() {
    if (this.playing) return this.moveTo(this.position);
    const advance = (position) => {
      this.playing = position < this.steps.length - 1;
      this.moveTo(position, this.playing);
      if (this.playing) this.timer = setTimeout(() => advance(this.position + 1), (this.memory.byEdge ? 2000 : 2600) / this.memory.speed);
    };
    advance(this.state.ended ? 0 : this.position + 1);
  }

  pause() {
    clearTimeout(this.timer);
    this.playing = false;
  }

  toggle(key) {
    if (!this.memory.hidden.delete(key)) this.memory.hidden.add(key);
    this.show();
  }

  pickNode(node) {
    this.node = this.node === node ? null : node;
    this.paint();
  }

  light(decision) {
    this.hovered = decision;
    this.paint();
  }

  hover(link, event) {
    const known = this.state.links[link];
    this.light(known?.decision ?? null);
    this.tip.hidden = !known;
    if (!known) return;
    const pair = ["source", "target"].map((end) => this.story.nodes[this.story.links[link][end]].name).join(" → ");
    const waiting = known.fate ? `${pair} is significant, and still to be decided.` : `${pair} is not among the significant links drawn.`;
    const truth = { right: " The known network has it.", wrong: " The known network lacks it.", missed: " The known network has it." };
    this.tip.textContent = (known.decision?.text ?? waiting) + (truth[known.verdict] ?? "");
    const box = this.root.getBoundingClientRect();
    this.tip.style.left = `${clamp(event.clientX - box.left + 16, 0, box.width - 310)}px`;
    this.tip.style.top = `${Math.min(event.clientY - box.top + 16, box.height - this.tip.offsetHeight)}px`;
  }

  zoomBy(factor) {
    const whole = Math.min(1, this.canvas.offsetHeight / (this.story.height * 0.78));
    this.zoom = clamp(this.zoom * factor, whole, 4);
    this.draw();
  }

  save(format) {
    saveFigure(this.story, this.state, this.view, format);
  }

  // Keys work inside the player and when nothing else has the focus; a presenter's remote sends page up and down.
  press(event) {
    const [target, inside] = [event.composedPath()[0], event.composedPath().includes(this.root)];
    const free = this.options.memory && target.matches?.("body, section");
    if (!(inside || free) || target.matches("select") || event.altKey || event.ctrlKey || event.metaKey) return;
    const move = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
    if (move) this.moveTo(this.position + move);
    else if (event.key === " " && !target.matches("button")) this.togglePlay();
    else return;
    event.preventDefault();
  }
}

// Holds the visitor's place in a story, and keeps the picture, the sentence and the panels in step.

// Outlives a player, so that a change of page or of settings keeps the place.
const memories = (globalThis.pwgcPlayerMemories ??= new Map());

const HINT = "Point at a link for its reason, or click it to go to its step. ← and → step, and space plays.";
const CROWD_HINT = "Point at a variable to pick out its links.";
// A deep network is squeezed to this share of its height, and beyond that scrolls.
const LEAST_SQUEEZE = 0.5;
const HURRY = 500; // milliseconds between two pictures

// options: height, memory (a key), jump ({ source, target, id }), play (an id) and onInspect(source, target).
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
    // After a click the space bar plays; it presses the button only for someone who came by the tab key.
    this.root.addEventListener("pointerdown", () => (this.tabbed = false));
    this.canvas.onscrollend = () => this.showCloseUp();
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
    if (!memories.has(key)) memories.set(key, { byEdge: false, speed: 1, hidden: new Set(), title: null, turn: WHOLE });
    if (story.digest !== this.story?.digest || this.memory !== memories.get(key)) {
      Object.assign(this, { story, memory: memories.get(key), histories: listHistories(story), zoom: 1, node: story.partial ? null : story.focus, hovered: null, nearNode: null, drawn: null });
      this.root.classList.toggle("with-code", story.code.length > 0);
      this.note.textContent = story.links.length > 100 ? `${CROWD_HINT} ${story.hidden}` : story.hidden || HINT;
      this.root.classList.toggle("short-names", story.nodes.every(({ label }) => label.length < 5));
      this.resume();
    }
    if (options.jump && options.jump.id !== this.memory.jumped) {
      this.memory.jumped = options.jump.id;
      const [source, target] = [options.jump.source, options.jump.target].map((name) => story.nodes.findIndex((node) => node.name === name));
      const event = this.histories[story.links.findIndex((link) => link.source === source && link.target === target)]?.at(-1);
      this.memory.byEdge ||= Boolean(event);
      [this.node, this.drawn] = [null, null];
      this.pause();
      this.place(event ?? { stage: story.stages.length - 1, turn: WHOLE });
    }
    if (this.draw()) this.follow();
    if (options.play && options.play !== this.memory.played) {
      this.memory.played = options.play;
      this.pause();
      this.playFrom(0);
    }
  }

  // After a change of settings, stay at the same point of the story, unless a stage has just been switched on.
  resume() {
    const { stages, digest } = this.story;
    const { title, chapter, ended, turn, offered } = this.memory;
    const optional = stages.findIndex((stage) => stage.optional);
    let same = stages.findIndex((stage) => stage.title === title);
    if (same < 0) same = stages.findLastIndex((stage) => stage.chapter === chapter);
    let stage = ended || (title && same < 0) ? stages.length - 1 : Math.max(same, 0);
    if (optional >= 0 && offered === false) stage = optional;
    this.memory.offered = optional >= 0;
    this.memory.byEdge &&= stages.length > 1;
    this.place({ stage, turn: digest === this.memory.digest ? turn : WHOLE });
  }

  // Take the step nearest to the given one, in the current mode.
  place({ stage, turn }) {
    this.steps = listSteps(this.story, this.memory.byEdge);
    const exact = this.steps.findIndex((step) => step.stage === stage && step.turn === turn);
    this.position = exact >= 0 ? exact : this.steps.findIndex((step) => step.stage === stage);
    this.controls.label(this);
  }

  // Returns whether there was anything new to draw.
  draw() {
    const style = getComputedStyle(this.root);
    const palette = { text: style.color, background: style.backgroundColor };
    const { offsetWidth, offsetHeight } = this.canvas;
    const drawn = [offsetWidth, offsetHeight, this.zoom, palette.text].join();
    if (!offsetWidth || drawn === this.drawn) return false;
    this.drawn = drawn;
    const height = Math.max(offsetHeight, this.story.height * LEAST_SQUEEZE) * this.zoom;
    const width = offsetWidth * this.zoom - (height > offsetHeight ? 12 : 0);
    this.canvas.style.overflow = height > offsetHeight ? "auto" : "hidden";
    this.scene = new Scene(this.story, width, height, palette, {
      pickNode: (node) => this.pickNode(node),
      pickLink: (link) => this.histories[link].length && this.goTo(this.histories[link].at(-1)),
      hoverLink: (link, event) => this.hover(link, event),
      hoverNode: (node) => this.hoverNode(node),
    });
    const before = this.memory.scene;
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    // A gliding crowd would hold up the next of several quick steps.
    const hurried = this.scene.crowding > 0.5 && performance.now() - before?.time < HURRY;
    if (before && before.story.digest !== this.story.digest && !calm && !hurried) this.scene.glideFrom(before);
    this.memory.scene = { story: this.story, points: this.scene.points, time: performance.now() };
    this.controls.label(this); // it measures, so it goes before the new shapes
    this.canvas.replaceChildren(this.scene.svg);
    this.show();
    return true;
  }

  show() {
    const step = this.steps[this.position];
    const state = (this.state = stateAt(this.story, this.histories, step));
    if (this.story.stages.length > 1) {
      const { title, chapter } = state.stage;
      Object.assign(this.memory, { title, chapter, ended: state.ended, turn: step.turn, digest: this.story.digest });
    }
    set(this.root, { "data-step": this.position, "data-steps": this.steps.length, "data-digest": this.story.digest });
    this.controls.update(this);
    this.paint();
    this.showCloseUp();
    const focused = this.root.getRootNode().activeElement?.dataset?.keep;
    fillCaption(this.caption, this.story, state, this.options.onInspect && ((decision) => this.inspect(decision)));
    const panels = [
      codePanel(this.story, state),
      fatePanel(this.story, state, this.view, this),
      listPanel(this.story, this.histories, state, this.view, this),
      weightPanel(this.story, state),
    ];
    this.side.replaceChildren(...panels.filter(Boolean));
    if (focused) (this.root.querySelector(`[data-keep="${focused}"]`) ?? this.root).focus({ preventScroll: true });
    for (const list of this.side.querySelectorAll(".list")) {
      const current = list.querySelector("[aria-current=true]");
      if (current) list.scrollTop = current.offsetTop - list.clientHeight / 2;
    }
  }

  get view() {
    return { hidden: this.memory.hidden, node: this.node, lit: this.hovered ?? (this.node === null ? this.state.lit : this.state.decision) };
  }

  paint() {
    paint(this.scene, this.state, { ...this.view, node: this.nearNode ?? this.node });
  }

  showCloseUp() {
    const lit = this.node === null ? this.state.lit : this.state.decision;
    this.closeUp?.remove();
    if (!needsCloseUp(this.scene, lit)) return;
    this.closeUp = placeCloseUp(drawCloseUp(this.scene, lit), this.scene, lit, this.canvas);
    this.canvas.after(this.closeUp);
  }

  inspect({ source, target }) {
    this.moveTo(this.position);
    if (document.fullscreenElement) document.exitFullscreen();
    this.options.onInspect(this.story.nodes[source].name, this.story.nodes[target].name);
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
    this.node = null;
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
    this.playFrom(this.position === this.steps.length - 1 ? 0 : this.position + 1);
  }

  playFrom(position) {
    this.playing = position < this.steps.length - 1;
    this.moveTo(position, this.playing);
    const reading = 1200 + 12 * this.caption.textContent.length;
    if (this.playing) this.timer = setTimeout(() => this.playFrom(this.position + 1), reading / this.memory.speed);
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
    this.nearNode = null;
    this.show();
  }

  // In a crowd, pointing at a node is enough to pick out its links.
  hoverNode(node) {
    if (this.scene.crowding < 0.5) return;
    this.nearNode = node;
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
    this.tip.textContent = `${known.decision?.text ?? waiting} ${truthText(this.story.links[link], known.verdict) ?? ""}`;
    const box = this.root.getBoundingClientRect();
    this.tip.style.left = `${clamp(event.clientX - box.left + 16, 0, box.width - 310)}px`;
    this.tip.style.top = `${Math.min(event.clientY - box.top + 16, box.height - this.tip.offsetHeight)}px`;
  }

  zoomBy(factor) {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.canvas;
    const before = this.zoom;
    this.zoom = clamp(before * factor, 1, 4);
    this.draw();
    const grown = this.zoom / before;
    this.canvas.scrollTo((scrollLeft + clientWidth / 2) * grown - clientWidth / 2, (scrollTop + clientHeight / 2) * grown - clientHeight / 2);
  }

  save(format) {
    saveFigure(drawFigure(this.story, this.state, this.view), format);
  }

  // Keys work unless another control wants them. A presenter's remote sends page up and down.
  press(event) {
    const path = event.composedPath();
    const within = (selector) => path.some((element) => element.matches?.(selector));
    const inside = path.includes(this.root);
    const wanted = "input, textarea, table, canvas, [role=slider], [role=tab], [role=radio], [role=dialog], [role=listbox], .pwgc-player";
    if (!inside && (!this.options.memory || within(wanted) || !this.root.offsetParent)) return;
    if (within("select") || event.altKey || event.ctrlKey || event.metaKey) return;
    const move = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1, Home: -Infinity, End: Infinity }[event.key];
    if (move) this.moveTo(this.position + move);
    else if (event.key === " " && (!within("button, summary") || (inside && !this.tabbed))) this.togglePlay();
    else if (event.key === "Escape" && this.node !== null) this.pickNode(this.node);
    else return void (this.tabbed ||= event.key === "Tab");
    event.preventDefault();
  }
}

// Holds the visitor's place in a story, and keeps the picture, the sentence and the panels in step.

// Outlives a player, so that a change of page or of settings keeps the place.
const memories = (globalThis.pwgcPlayerMemories ??= new Map());

const CROWD_HINT = "Point at a variable to pick out its links.";
const MOST_BESIDE_CODE = 40; // with more nodes, the algorithm starts folded
const HURRY = 500; // milliseconds between two pictures

// options: height, memory (a key), jump ({ source, target, id }) and remark ({ title, text, pair, lost, gained, id }). In the
// app also onInspect(source, target), onChoose(source, target, fate), and onJump(source, target) for a pair that is not drawn.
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
    this.key = h("div", { class: "key" });
    this.note = h("p", { class: "note" });
    this.tip = h("div", { class: "tip", hidden: "" });
    const picture = h("div", { class: "picture" }, this.canvas, this.key, this.note);
    this.root = h("div", { class: "pwgc-player", tabindex: -1 }, this.controls.row, this.caption, h("div", { class: "body" }, picture, this.side), this.tip);
    this.root.addEventListener("pointerdown", ({ target }) => {
      this.tabbed = false; // the space bar then plays; it presses a button only for someone who came by the tab key
      if (!this.controls.menu.contains(target)) this.controls.menu.open = false;
    });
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
    this.root.style.setProperty("--height", options.height);
    const key = options.memory ?? this;
    if (!memories.has(key)) {
      const folded = story.nodes.length > MOST_BESIDE_CODE;
      memories.set(key, { byEdge: false, speed: 1, hidden: new Set(), done: new Set(), folded, title: null, turn: WHOLE });
    }
    if (story.digest !== this.story?.digest || this.memory !== memories.get(key)) {
      const mistakes = listMistakes(story).filter(({ pair }) => !pair || options.onJump);
      Object.assign(this, { story, memory: memories.get(key), histories: listHistories(story), mistakes });
      Object.assign(this, { zoom: 1, node: story.partial ? null : story.focus, hovered: null, nearNode: null, remark: null, changed: null, drawn: null });
      this.root.classList.toggle("with-code", story.code.length > 0 && !this.memory.folded);
      this.root.classList.toggle("short-names", story.nodes.every(({ label }) => label.length < 5));
      this.root.style.setProperty("--highlight", story.highlight);
      this.note.textContent = story.links.length > 100 ? `${CROWD_HINT} ${story.hidden}` : story.hidden;
      this.controls.mistake.hidden = !this.mistakes.length;
      this.memory.byEdge &&= story.stages.length > 1;
      this.place(resumedStep(story, this.histories, this.memory));
      this.memory.offered = story.stages.some((stage) => stage.optional);
    }
    if (this.isNew("remark")) {
      const { pair, lost, gained } = options.remark;
      const told = Object.entries({ "": [pair], lost, gained });
      this.changed = new Map(told.flatMap(([word, pairs]) => pairs.map((ends) => [linkOf(story, ...ends), word])));
      this.changed.delete(-1);
      this.remark = { ...options.remark, link: linkOf(story, ...pair) };
    }
    if (this.isNew("jump")) {
      const event = this.histories[linkOf(this.story, options.jump.source, options.jump.target)]?.at(this.memory.awaited ?? -1);
      this.memory.awaited = null;
      this.memory.byEdge ||= Boolean(event);
      this.place(event ?? { stage: story.stages.length - 1, turn: WHOLE });
    }
    if (this.draw()) this.follow();
  }

  // Whether the page asks for something that has not been done yet. It then has the picture to itself.
  isNew(request) {
    const id = this.options[request]?.id;
    if (!id || this.memory.done.has(id)) return false;
    this.memory.done.add(id);
    Object.assign(this, { node: null, remark: null, changed: null, drawn: null });
    this.pause();
    return true;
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
    const { width, height, growth } = sceneSize(this.story, offsetWidth, offsetHeight, this.zoom);
    this.canvas.style.overflow = height > offsetHeight || width > offsetWidth ? "auto" : "hidden";
    this.root.classList.toggle("swiping", width > offsetWidth);
    const handlers = {
      pickNode: (node) => this.pickNode(node),
      pickLink: (link) => this.histories[link].length && this.goTo(this.histories[link].at(-1)),
      hoverLink: (link, event) => this.hover(link, event),
      hoverNode: (node) => this.hoverNode(node),
    };
    this.scene = new Scene(this.story, width, height, palette, handlers, growth);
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
      const { title, chapter, line } = state.stage;
      const pair = state.decision && [state.decision.source, state.decision.target].map((node) => this.story.nodes[node].name);
      Object.assign(this.memory, { title, chapter, line, ended: state.ended, turn: step.turn, pair });
    }
    set(this.root, { "data-step": this.position, "data-steps": this.steps.length, "data-digest": this.story.digest });
    this.controls.update(this);
    this.paint();
    this.showCloseUp();
    const focused = this.root.getRootNode().activeElement?.dataset?.keep;
    const { onChoose, onInspect } = this.options;
    fillCaption(this.caption, this.story, state, this.remark, { onChoose, onInspect: onInspect && ((...pair) => this.inspect(...pair)) });
    fillKey(this.key, this.story, this.histories, state, this.view, (key) => this.toggle(key));
    const withFunnel = state.ended && this.story.funnel && this.node === null && !(this.changed?.size > 1);
    const panels = [
      codePanel(this.story, state, this.memory.folded, () => this.fold()),
      nodePanel(this.story, state),
      withFunnel ? funnelPanel(this.story.funnel, this.memory, (...pair) => this.wayTo(...pair)) : listPanel(this.story, this.histories, state, this.view, this),
    ];
    this.side.replaceChildren(...panels.filter(Boolean));
    if (focused) (this.root.querySelector(`[data-keep="${focused}"]`) ?? this.root).focus({ preventScroll: true });
    for (const list of this.side.querySelectorAll(".list")) {
      const current = list.querySelector("[aria-current=true]");
      if (current) list.scrollTop = current.offsetTop - list.clientHeight / 2;
    }
  }

  get view() {
    return { hidden: this.memory.hidden, node: this.node, changed: this.changed, lit: this.hovered ?? this.lit };
  }

  // The decision that the sentence speaks of.
  get lit() {
    return this.remark ? null : this.node === null ? this.state.lit : this.state.decision;
  }

  get nextMistake() {
    const { stage, turn } = this.state.step;
    return this.mistakes.find((mistake) => mistake.stage > stage || (mistake.stage === stage && mistake.turn > turn));
  }

  paint() {
    paint(this.scene, this.state, { ...this.view, node: this.nearNode ?? this.node });
  }

  showCloseUp() {
    const { lit } = this;
    this.closeUp?.remove();
    if (!needsCloseUp(this.scene, lit)) return;
    this.closeUp = placeCloseUp(drawCloseUp(this.scene, lit), this.scene, lit, this.canvas);
    this.canvas.after(this.closeUp);
  }

  inspect(source, target) {
    this.moveTo(this.position);
    if (document.fullscreenElement) document.exitFullscreen();
    this.options.onInspect(source, target);
  }

  // What leads to the step that decided a pair, if anything does.
  wayTo(source, target) {
    const event = this.histories[linkOf(this.story, source, target)]?.at(-1);
    return event ? () => this.goTo(event) : this.options.onJump && (() => this.options.onJump(source, target));
  }

  // The page draws one that is out of the picture. Of that link's decisions, the peeling's comes first and a revision's last.
  goToMistake() {
    const mistake = this.nextMistake ?? this.mistakes[0];
    if (!mistake.pair) return this.goTo(mistake);
    this.memory.awaited = this.story.stages[mistake.stage].optional ? -1 : 0;
    this.pause();
    this.options.onJump(...mistake.pair);
  }

  moveTo(position, { playing = false, amongChanges = false } = {}) {
    if (!playing) this.pause();
    if (!amongChanges) this.changed = null;
    this.position = clamp(position, 0, this.steps.length - 1);
    [this.hovered, this.remark, this.tip.hidden] = [null, null, true];
    this.show();
    this.follow();
  }

  // Keep the band at work in sight, and on a phone the node.
  follow() {
    const { story, scene, state, canvas } = this;
    const target = story.links[this.remark?.link ?? state.lit?.link]?.target;
    const layer = story.nodes[target]?.layer ?? state.stage.layer;
    if (layer === null) return;
    const [top, bottom] = ["top", "bottom"].map((side) => story.bands[layer][side] * scene.sy);
    const [x, , wide] = scene.boxes[target ?? story.nodes.findIndex((node) => node.layer === layer)];
    const { scrollTop, scrollLeft, clientHeight, clientWidth } = canvas;
    canvas.scrollTo({
      top: top < scrollTop || bottom > scrollTop + clientHeight ? bottom - clientHeight * 0.8 : scrollTop,
      left: x - wide / 2 < scrollLeft || x + wide / 2 > scrollLeft + clientWidth ? x - clientWidth / 2 : scrollLeft,
      behavior: "smooth",
    });
  }

  goTo(step, amongChanges = false) {
    this.memory.byEdge = true;
    this.node = null;
    this.place(step);
    this.moveTo(this.position, { amongChanges });
  }

  setByEdge(byEdge) {
    this.memory.byEdge = byEdge;
    this.place(this.state.step);
    this.moveTo(this.position, { playing: this.playing });
  }

  togglePlay() {
    if (this.playing) return this.moveTo(this.position);
    this.playFrom(this.position === this.steps.length - 1 ? 0 : this.position + 1);
  }

  playFrom(position) {
    this.playing = position < this.steps.length - 1;
    this.moveTo(position, { playing: this.playing });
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

  fold() {
    this.memory.folded = !this.root.classList.toggle("with-code");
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
    if (decision === this.hovered) return;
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
    this.controls.menu.open = false;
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
    else if (event.key === "Escape" && this.controls.menu.open) this.controls.menu.open = false;
    else if (event.key === "Escape" && this.node !== null) this.pickNode(this.node);
    else return void (this.tabbed ||= event.key === "Tab");
    event.preventDefault();
  }
}

// The browser's half of prefetch.py. A family is the pictures that differ only in alpha; each is kept as JSON, by its alpha.

const prefetched = (globalThis.pwgcPrefetched ??= { family: null, texts: new Map(), update: null });
const slider = () => document.querySelector(SELECTORS.slider);
const sliderAlpha = () => parseFloat(slider()?.querySelector("[aria-valuetext]")?.getAttribute("aria-valuetext"));

// Milliseconds of rest before the first question, unless the slider is at hand; and after an answer that brought nothing.
const [REST, PATIENCE] = [600, 700];

// Streamlit sends changes that fall together to one fragment only, so a question could swallow the visitor's own change.
prefetched.touched ??= -REST;
prefetched.onInput ??= ({ type, target }) => {
  if (type === "pointerup" || !slider()?.contains(target)) prefetched.touched = performance.now();
  if (type !== "pointermove") prefetched.whileUnsent?.();
};
for (const type of ["pointermove", "pointerdown", "pointerup", "keydown"]) addEventListener(type, prefetched.onInput, true);
const isChoosing = () => performance.now() - prefetched.touched < REST || document.querySelector("[role=listbox], [role=dialog]");

// Calls show(picture) now, and whenever the slider comes to a value whose picture is here. Returns what ends that.
function followAlpha(parent, { text, family, alpha }, show) {
  if (family && prefetched.family !== family) Object.assign(prefetched, { family, texts: new Map() });
  if (family) prefetched.texts.set(alpha, text);
  // The slider may have moved since the server drew this.
  const wanted = () => (family && prefetched.family === family ? prefetched.texts.get(sliderAlpha()) : null);
  const take = (next) => {
    if (next !== parent.followed?.text) parent.followed = { text: next, picture: JSON.parse(next) };
    show(parent.followed.picture);
  };
  const update = () => wanted() && wanted() !== parent.followed.text && take(wanted());
  parent.following?.disconnect();
  const following = (parent.following = new MutationObserver(update));
  if (family) {
    following.observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"] });
    prefetched.update = update;
  }
  take(wanted() ?? text);
  return () => {
    following.disconnect();
    if (prefetched.update === update) prefetched.update = null;
  };
}

// Takes an answer in, and asks for what is still lacking, nearest to the slider first.
function requestMissing({ data: { family, offered, texts }, parentElement, setTriggerValue }) {
  if (prefetched.family === family && texts.length) {
    for (const [alpha, text] of texts) prefetched.texts.set(alpha, text);
    prefetched.update?.();
  }
  let [rested, asked] = [performance.now(), false];
  const look = () => {
    const alphas = offered.filter((alpha) => !prefetched.texts.has(alpha));
    prefetched.complete = prefetched.family === family && !alphas.length;
    if (prefetched.complete) return clearInterval(timer);
    const idle = document.querySelector(SELECTORS.idle);
    if (!idle || isChoosing() || document.hidden || prefetched.family !== family) return void (rested = performance.now());
    const urgent = texts.length || slider()?.matches(":hover, :focus-within");
    if (performance.now() - rested < (asked ? PATIENCE : urgent ? 0 : REST)) return;
    [rested, asked] = [performance.now(), true];
    const here = offered.findLastIndex((alpha) => alpha <= sliderAlpha());
    const away = (alpha) => Math.abs(offered.indexOf(alpha) - here);
    setTriggerValue("wanted", { family, alphas: alphas.sort((a, b) => away(a) - away(b)) });
    // Input is handled before timers, so it can still join this question. The server then redraws the whole page.
    prefetched.whileUnsent = () => setTriggerValue("wanted", { family, alphas: [], redraw: performance.now() });
    setTimeout(() => (prefetched.whileUnsent = null), 20);
  };
  clearInterval(parentElement.timer);
  const timer = (parentElement.timer = setInterval(look, 50));
  return () => clearInterval(timer);
}

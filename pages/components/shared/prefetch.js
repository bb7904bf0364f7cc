// The browser's half of ahead.py. A family is the pictures that differ only in alpha; each is kept as JSON, by its alpha.

const ahead = (globalThis.pwgcAhead ??= { family: null, texts: new Map(), update: null });
const slider = () => document.querySelector(SELECTORS.slider);
const sliderAlpha = () => parseFloat(slider()?.querySelector("[aria-valuetext]")?.getAttribute("aria-valuetext"));

// Milliseconds of rest before the first question, unless the slider is at hand; and after an answer that brought nothing.
const [REST, PATIENCE] = [600, 700];

// Calls show(picture) now, and whenever the slider comes to a value whose picture is here. Returns what ends that.
function followAlpha(parent, { text, family, alpha }, show) {
  if (family && ahead.family !== family) Object.assign(ahead, { family, texts: new Map() });
  if (family) ahead.texts.set(alpha, text);
  // The slider may be ahead of the server.
  const wanted = () => (family && ahead.family === family ? ahead.texts.get(sliderAlpha()) : null);
  const take = (next) => {
    if (next !== parent.followed?.text) parent.followed = { text: next, picture: JSON.parse(next) };
    show(parent.followed.picture);
  };
  const update = () => wanted() && wanted() !== parent.followed.text && take(wanted());
  parent.following?.disconnect();
  const following = (parent.following = new MutationObserver(update));
  if (family) {
    following.observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"] });
    ahead.update = update;
  }
  take(wanted() ?? text);
  return () => {
    following.disconnect();
    if (ahead.update === update) ahead.update = null;
  };
}

// Takes an answer in, and asks for what is still lacking, nearest to the slider first.
function askAhead({ data: { family, offered, texts }, parentElement, setTriggerValue }) {
  if (ahead.family === family && texts.length) {
    for (const [alpha, text] of texts) ahead.texts.set(alpha, text);
    ahead.update?.();
  }
  let [rested, asked] = [performance.now(), false];
  const look = () => {
    const alphas = offered.filter((alpha) => !ahead.texts.has(alpha));
    ahead.complete = ahead.family === family && !alphas.length;
    if (ahead.complete) return clearInterval(timer);
    const idle = document.querySelector(SELECTORS.idle);
    if (!idle || document.hidden || ahead.family !== family) return void (rested = performance.now());
    const urgent = texts.length || slider()?.matches(":hover, :focus-within");
    if (performance.now() - rested < (asked ? PATIENCE : urgent ? 0 : REST)) return;
    [rested, asked] = [performance.now(), true];
    const here = offered.findLastIndex((alpha) => alpha <= sliderAlpha());
    const away = (alpha) => Math.abs(offered.indexOf(alpha) - here);
    setTriggerValue("wanted", { family, alphas: alphas.sort((a, b) => away(a) - away(b)) });
  };
  clearInterval(parentElement.timer);
  const timer = (parentElement.timer = setInterval(look, 50));
  return () => clearInterval(timer);
}

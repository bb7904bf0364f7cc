// The browser's half of prefetch.py. A family is the pictures that differ only in alpha; each is kept as JSON, by its alpha.

const prefetched = (globalThis.pwgcPrefetched ??= { family: null, texts: new Map() });
const slider = () => document.querySelector(PREFETCH.slider);
const sliderAlpha = () => parseFloat(slider()?.querySelector("[aria-valuetext]")?.getAttribute("aria-valuetext"));

const REST = 600; // milliseconds for which the app must be idle before it is asked, unless the slider is at hand

// Calls show(picture) now, and whenever the slider comes to a value whose picture is here. Returns what ends that.
function followAlpha(parent, { text, family, alpha }, show) {
  const take = (next) => {
    if (next !== parent.followed?.text) parent.followed = { text: next, picture: JSON.parse(next) };
    show(parent.followed.picture);
  };
  parent.following?.abort();
  if (!family) {
    take(text);
    return () => {};
  }
  if (prefetched.family !== family) Object.assign(prefetched, { family, texts: new Map() });
  const texts = prefetched.texts.set(alpha, text);
  const wanted = () => texts.get(sliderAlpha());
  take(wanted() ?? text); // the slider may have moved since the server drew this

  const following = (parent.following = new AbortController());
  const update = () => wanted() && wanted() !== parent.followed.text && take(wanted());
  const observer = new MutationObserver(update);
  observer.observe(document.body, { subtree: true, attributeFilter: ["aria-valuetext"] });
  following.signal.onabort = () => observer.disconnect();
  fetchMissing(family, texts, update, following.signal);
  return () => following.abort();
}

// Fills `texts`, nearest to the slider first, until none is missing or the server has no more.
async function fetchMissing(family, texts, arrived, signal) {
  const { alphas, idle, path } = PREFETCH;
  let busyAt = performance.now();
  const isDue = () => {
    if (!document.querySelector(idle) || document.hidden) busyAt = performance.now();
    else return performance.now() - busyAt > REST || slider()?.matches(":hover, :focus-within");
  };
  while (!signal.aborted) {
    const here = alphas.findLastIndex((alpha) => alpha <= sliderAlpha());
    const away = (alpha) => Math.abs(alphas.indexOf(alpha) - here);
    const [alpha] = alphas.filter((alpha) => !texts.has(alpha)).sort((a, b) => away(a) - away(b));
    if (!alpha) return;
    const { status, text } = isDue() ? await ask(`${path}?${new URLSearchParams({ family, alpha })}`, signal) : {};
    if (signal.aborted || (status && status !== 200 && status !== 202)) return;
    if (status === 200) {
      texts.set(alpha, text);
      arrived();
    } else await new Promise((resume) => setTimeout(resume, 100));
  }
}

// A server that is out of reach is like one that is busy: it may be back after the computer's sleep.
async function ask(address, signal) {
  try {
    const answer = await fetch(address, { signal });
    return { status: answer.status, text: await answer.text() };
  } catch {
    return {};
  }
}

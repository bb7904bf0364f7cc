// Building elements. Text always goes in as text nodes, so a gene's name can never act as markup.

function fill(element, attributes, children) {
  for (const name in attributes) {
    const value = attributes[name];
    if (name.startsWith("on")) element[name] = value;
    else if (value === null || value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, value);
  }
  if (children.length) element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const s = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const set = (element, attributes) => fill(element, attributes, []);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

const ICONS = {
  back: "M15 5l-7 7 7 7",
  play: "M7 4l13 8-13 8z",
  pause: "M8 5v14M16 5v14",
  forward: "M9 5l7 7-7 7",
  more: "M4.5 12h1M11.5 12h1M18.5 12h1",
  full: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  larger: "M5 12h14M12 5v14",
  smaller: "M5 12h14",
};
const icon = (name) => s("svg", { viewBox: "0 0 24 24", class: "icon", "aria-hidden": true }, s("path", { d: ICONS[name] }));

// Shows a print figure's SVG. A cascade also gets a time slider, and its nodes can be clicked.

const MOST_ZOOM = 1.3 / 0.72; // the SVG measures in points, 0.72 to a pixel of the drawing
const STEPS = 200, PLAY_MS = 30;
const make = (tag, fields) => Object.assign(document.createElement(tag), fields);

export default function ({ data: { svg, cascade }, parentElement, setTriggerValue }) {
  const figure = (parentElement.figure ??= parentElement.appendChild(make("div", { className: "figure" })));
  if (figure.svg !== svg) {
    clearInterval(figure.timer);
    figure.innerHTML = figure.svg = svg; // matplotlib has escaped its text
    figure.style.maxWidth = `${figure.querySelector("svg").viewBox.baseVal.width * MOST_ZOOM}px`;
    if (cascade) animate(figure, cascade);
  }
  figure.pick = (name) => {
    setTriggerValue("picked", name);
    document.querySelector(cascade.details)?.scrollIntoView({ block: "nearest", behavior: "smooth" });
  };
  figure.querySelectorAll(".node").forEach((node, k) => node.classList.toggle("chosen", cascade.names[k] === cascade.chosen));
  return () => figure.stop?.();
}

function animate(figure, { names, moments, times, unit, period }) {
  // Of the shapes with a tooltip, the clock face is drawn first and the nodes last.
  const shapes = [...figure.querySelectorAll("g > title")].map((title) => title.parentElement);
  const nodes = shapes.slice(-names.length);
  nodes.forEach((node, k) => {
    node.classList.add("node");
    node.style.setProperty("--tint", node.querySelector("path").style.stroke);
    node.setAttribute("role", "button");
    node.tabIndex = 0;
    node.onclick = () => figure.pick(names[k]);
    node.onkeydown = ({ key }) => key === "Enter" && node.onclick();
  });
  const hand = period && shapes[0].appendChild(document.createElementNS(shapes[0].namespaceURI, "path"));
  const slider = make("input", { type: "range", max: STEPS + 1, value: STEPS + 1, ariaLabel: "Time" });
  const [play, readout, row] = [make("button", { textContent: "Play" }), make("output"), make("div", { className: "time" })];
  row.append(play, slider, readout);
  figure.prepend(row);

  // The slider gives each interval between samples the same room. One step past its end, all are lit.
  const show = () => {
    const all = slider.valueAsNumber > STEPS, place = Math.min(slider.valueAsNumber / STEPS, 1) * (times.length - 1);
    const before = Math.min(Math.floor(place), times.length - 2);
    const now = times[before] + (place - before) * (times[before + 1] - times[before]);
    const acts = (moment) => (period ? Math.cos((2 * Math.PI * (now - moment)) / period) > 0.7 : now >= moment);
    nodes.forEach((node, k) => node.classList.toggle("idle", !all && !acts(moments[k])));
    readout.value = slider.ariaValueText = all ? "At any time" : `At ${Number(now.toPrecision(3))} ${unit}`;
    if (!hand) return;
    const { x, y, width } = shapes[0].querySelector("path").getBBox(), radius = width / 2, angle = (2 * Math.PI * now) / period;
    hand.setAttribute("class", all ? "" : "hand");
    hand.setAttribute("d", `M${x + radius} ${y + radius} l${radius * Math.sin(angle)} ${-radius * Math.cos(angle)}`);
  };
  figure.stop = () => {
    figure.timer = clearInterval(figure.timer);
    play.textContent = "Play";
  };
  play.onclick = () => {
    if (figure.timer) return figure.stop();
    if (slider.valueAsNumber > STEPS) slider.value = 0;
    play.textContent = "Pause";
    figure.timer = setInterval(() => {
      slider.stepUp();
      show();
      if (slider.valueAsNumber > STEPS) figure.stop();
    }, PLAY_MS);
  };
  slider.oninput = () => {
    figure.stop();
    show();
  };
  figure.stop();
  show();
}

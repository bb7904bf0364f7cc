// Draws what layered.py sends, with the plotly.js that our server offers.

const CAPTION = 76; // pixels left free below the picture

// Streamlit's copy takes the same global name, so ours is noted the moment that it has run.
const loadPlotly = (src) => (globalThis.pwgcPlotly ??= new Promise((resolve, reject) => {
  const onerror = () => {
    delete globalThis.pwgcPlotly; // the next run tries again
    reject(new Error(`Could not load ${src}`));
  };
  document.head.append(Object.assign(document.createElement("script"), { src, onload: () => resolve(window.Plotly), onerror }));
}));

export default function ({ data: { sent, config, library }, parentElement, setTriggerValue }) {
  const plot = (parentElement.plot ??= parentElement.appendChild(document.createElement("div")));
  followTop(parentElement);
  parentElement.classList.add("pwgc-plot");
  const draw = async () => {
    const Plotly = (plot.library ??= await loadPlotly(library));
    const { figure, offsetWidth: width, offsetHeight: height } = plot, size = `${width} ${height}`;
    if (!width || (plot.drawn?.figure === figure && plot.drawn.size === size)) return;
    // The names grow and shrink with their boxes.
    const font = { size: Math.max(8, Math.min(0.0185 * width, 18)) };
    const traces = figure.data.map((trace) => (trace.uid === "names" ? { ...trace, textfont: { ...trace.textfont, ...font } } : trace));
    // Plotly's own reset would go back to the axes of the first figure.
    const reset = () => Plotly.relayout(plot, { "xaxis.range": [...plot.figure.layout.xaxis.range], "yaxis.range": [...plot.figure.layout.yaxis.range] });
    const button = (name) => (name === "resetScale2d" ? { name: "Reset axes", icon: Plotly.Icons.home, click: reset } : name);
    plot.config ??= { ...config, doubleClick: false, modeBarButtons: config.modeBarButtons.map((group) => group.map(button)) };
    const dragmode = width > parentElement.offsetWidth ? false : "pan"; // or a swipe would not scroll
    Plotly.react(plot, traces, { ...structuredClone(figure.layout), width, height, dragmode }, plot.config);
    if (!plot.drawn) {
      plot.on("plotly_click", ({ points: [{ customdata, x, y }] }) => plot.pick((customdata ?? [y, x]).map((k) => plot.figure.names[k])));
      plot.on("plotly_doubleclick", reset);
    }
    plot.drawn = { figure, size };
  };
  plot.pick = (names) => setTriggerValue("picked", names);
  const stop = followAlpha(parentElement, sent, (figure) => {
    plot.figure = figure;
    plot.style.height = `clamp(${figure.least}px, 100vh - var(--top) - ${CAPTION}px, ${figure.most}px)`;
    draw();
  });
  plot.resizing?.disconnect();
  (plot.resizing = new ResizeObserver(draw)).observe(plot);
  return () => {
    stop();
    plot.resizing.disconnect();
    plot.library?.purge(plot);
    plot.remove();
    delete parentElement.plot;
  };
}

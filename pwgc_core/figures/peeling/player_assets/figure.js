// The current step on white, with its title and a key, as an SVG or PNG file.

const PAPER = { text: "#22262e", background: "#ffffff" };

function drawFigure(story, state, view) {
  const [width, height] = [960, Math.max(540, story.height)];
  const scene = new Scene(story, width, height, PAPER);
  paint(scene, state, view);
  const present = (field) => (key) => state.links.some((link) => link[field] === key) && !view.hidden.has(key);
  const entries = [
    ...["undecided", ...Object.keys(story.fates)].filter(present("fate")).map((key) => {
      const style = story.fates[key] ?? UNDECIDED;
      return [swatch(style), key === "required" || key === "forbidden" ? `${style.label} by you` : style.label];
    }),
    ...Object.keys(story.verdicts)
      .filter(present("verdict"))
      .map((key) => [s("g", { transform: "translate(22,6)" }, verdictMark(story, key, 8)), story.verdicts[key][0]]),
  ];
  const key = entries.map(([sample, label], i) =>
    s("g", { transform: `translate(${14 + (i % 6) * 160},${height + 56 + Math.floor(i / 6) * 22})` }, sample, s("text", { x: 38, y: 11 }, label)),
  );
  const [w, tall] = [width + 24, height + 60 + 22 * Math.ceil(entries.length / 6) + (story.hidden ? 22 : 0)];
  return s(
    "svg",
    { width: w, height: tall, viewBox: `0 0 ${w} ${tall}`, "font-family": FONT, "font-size": 14, fill: PAPER.text },
    s("rect", { width: w, height: tall, fill: PAPER.background }),
    s("text", { x: 14, y: 28, "font-size": 19, "font-weight": 600 }, state.stage.title),
    set(scene.svg, { x: 12, y: 42 }),
    key,
    s("text", { x: 14, y: tall - 12, "font-size": 11 }, story.hidden),
  );
}

function saveFigure(figure, format) {
  const blob = new Blob([new XMLSerializer().serializeToString(figure)], { type: "image/svg+xml" });
  if (format === "svg") return download(blob, "peeling.svg");
  const picture = new Image();
  picture.onload = () => {
    const canvas = h("canvas", { width: 2.5 * picture.width, height: 2.5 * picture.height });
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(picture.src);
    canvas.toBlob((png) => download(png, "peeling.png"));
  };
  picture.src = URL.createObjectURL(blob);
}

function download(blob, name) {
  const address = URL.createObjectURL(blob);
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 10000);
}

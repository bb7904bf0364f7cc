// The reason for one pruning, drawn large and on its own, for when the picture is too crowded to show it.

const CLOSE = { type: 15, row: 50, margin: 12, heading: 24 };

function needsCloseUp(scene, lit) {
  if (!lit || lit.paths.length !== { indirect: 1, confounded: 2 }[lit.fate]) return false;
  return scene.scale < 0.79 || scene.crowding > 0.6 || lit.paths.flat().some((node) => node >= scene.story.nodes.length);
}

function drawCloseUp({ story, palette }, lit) {
  const labels = [...story.nodes.map(({ label }) => label), ...story.offstage];
  const abridged = (path, most) => {
    const words = path.map((node) => labels[node]);
    return words.length > most ? [words[0], `${words.length - most + 1} more`, ...words.slice(2 - most)] : words;
  };
  // The run that ends at the target comes last, and reaches lowest.
  const runs = lit.paths.map((path, i) => abridged(path, i === lit.paths.length - 1 ? 4 : 3));
  const forked = runs.length === 2;
  const wide = Math.max(...runs.flat().map((words) => textWidth(words, CLOSE.type))) + 22;
  const rows = Math.max(runs.at(-1).length, forked ? runs[0].length + 1 : 0);
  const width = Math.max(forked ? 2 * wide + 30 : 1.3 * wide + 50, 130) + 2 * CLOSE.margin;
  const height = CLOSE.heading + (rows - 1) * CLOSE.row + 26 + 2 * CLOSE.margin;
  const columns = [CLOSE.margin + wide / 2, width - CLOSE.margin - wide / 2];
  const box = (x, row) => [x, CLOSE.heading + CLOSE.margin + 13 + row * CLOSE.row, wide, 26];
  const top = box(forked ? width / 2 : columns[0] + 10, 0);
  const boxes = runs.map((run, i) =>
    run.map((_, k) => (k ? box(forked ? columns[i] : top[0], i && k === run.length - 1 ? rows - 1 : k) : top)),
  );

  const halfway = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  const kept = boxes.flatMap((run) => run.slice(1).flatMap((b, k) => colourArrow(arrow(run[k], b, arc(run[k], halfway(run[k], b), b), 9), story.fates.kept, 2.4)));
  const [source, target] = [forked ? boxes[0].at(-1) : top, boxes.at(-1).at(-1)];
  const control = forked ? [source[0] + 10, target[1]] : [top[0] + 1.3 * wide + 40, halfway(source, target)[1]];
  const style = story.fates[lit.fate];
  const node = ([x, y, w, tall], words, skipped) =>
    s(
      "g",
      { transform: `translate(${x},${y})` },
      !skipped && s("rect", { x: -w / 2, y: -tall / 2, width: w, height: tall, rx: tall / 2, fill: "none", stroke: story.fates.kept.colour, "stroke-width": 1.5 }),
      centred(words, CLOSE.type, { fill: palette.text, "font-weight": skipped ? 400 : 600 }),
    );
  const nodes = runs.flatMap((run, i) =>
    run.flatMap((words, k) => (i && !k ? [] : node(boxes[i][k], words, k === 1 && run.length < lit.paths[i].length))),
  );
  return s(
    "svg",
    { class: "close-up", width, height, "font-family": FONT, style: `border-color:${style.colour}` },
    centred(`Close-up: ${style.label.toLowerCase()}`, 13, { x: width / 2, y: 15, fill: palette.text }),
    kept,
    colourArrow(arrow(source, target, arc(source, control, target), 10), style, 2.8),
    nodes,
  );
}

// Put it in the corner of the canvas that hides least of what it explains, and then least of the rest.
function placeCloseUp(closeUp, scene, lit, canvas) {
  const [w, tall] = ["width", "height"].map((side) => +closeUp.getAttribute(side) + 4);
  const spoken = new Set(lit.paths.flat());
  const drawn = [lit.link, ...lit.paths.flatMap((path) => scene.along(path))];
  const wires = drawn.flatMap((index) => scene.trail(index));
  const cost = ([left, top]) => {
    const corner = [canvas.scrollLeft + left + w / 2, canvas.scrollTop + top + tall / 2, w + 30, tall + 10];
    const hidden = scene.boxes.reduce((sum, box, node) => sum + overlap(corner, box) * (spoken.has(node) ? 200 : 1), 0);
    return wires.reduce((sum, box) => sum + 50 * overlap(corner, box), hidden);
  };
  const corners = [GUTTER, canvas.clientWidth - w - 4].flatMap((left) => [canvas.clientHeight - tall - 4, 4].map((top) => [left, top]));
  const [left, top] = corners.reduce((best, corner) => (cost(corner) < cost(best) ? corner : best));
  Object.assign(closeUp.style, { left: `${left}px`, top: `${top}px` });
  return closeUp;
}

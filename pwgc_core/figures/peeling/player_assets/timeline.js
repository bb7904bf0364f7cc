// Where we are in a story, and what is true there. A step is { stage, turn }: one decision, or one of these.
const [WHOLE, BEFORE] = [-1, -2];

function listSteps(story, byEdge) {
  return story.stages.flatMap(({ decisions, rule }, stage) => {
    const turns = byEdge && decisions.length ? [...(rule ? [BEFORE] : []), ...decisions.keys()] : [WHOLE];
    return turns.map((turn) => ({ stage, turn }));
  });
}

const isFailure = (fate) => fate === "not_significant" || fate === "not_tested";

// Each link's decisions in order; the conditional check may give it a second one.
function listHistories(story) {
  const histories = story.links.map(() => []);
  story.stages.forEach(({ decisions }, stage) =>
    decisions.forEach((decision, turn) => histories[decision.link].push({ stage, turn, decision })),
  );
  return histories;
}

// The link between two names; -1 if it is not drawn.
const linkOf = ({ nodes, links }, source, target) => links.findIndex((link) => nodes[link.source].name === source && nodes[link.target].name === target);

// After a change of settings, stay at the same point of the story, unless a stage has just been switched on. Within a
// layer, that point is the node being worked on, whose layer may now have another number.
function resumedStep(story, histories, { title, chapter, line, ended, turn, pair, offered }) {
  const { stages, nodes } = story;
  const optional = stages.findIndex((stage) => stage.optional);
  if (optional >= 0 && offered === false) return { stage: optional, turn: WHOLE };
  if (!title) return { stage: 0, turn: WHOLE };
  const layer = nodes.find(({ name }) => name === pair?.[1])?.layer;
  let same = stages.findIndex((stage) => stage.layer === layer && stage.line === line);
  if (same < 0) same = stages.findIndex((stage) => stage.title === title);
  if (same >= 0 && !ended) {
    const again = pair && histories[linkOf(story, ...pair)]?.find((event) => event.stage === same);
    return again || { stage: same, turn: Math.min(turn, stages[same].decisions.length - 1) };
  }
  const near = ended ? -1 : stages.findLastIndex((stage) => stage.chapter === chapter);
  return { stage: near < 0 ? stages.length - 1 : near, turn: WHOLE };
}

// The steps that lose a true edge or keep a wrong one, in order. One that is not drawn falls between two, and has its pair.
function listMistakes(story) {
  const isMistake = ({ link, fate }) => story.links[link].real === !story.fates[fate].inNetwork;
  return story.stages.flatMap(({ decisions, undrawn }, stage) => {
    const drawn = decisions.flatMap((decision, turn) => (isMistake(decision) ? { stage, turn } : []));
    const between = Object.entries(undrawn).map(([turn, pair]) => ({ stage, turn: turn - 0.5, pair }));
    return [...drawn, ...between].sort((a, b) => a.turn - b.turn);
  });
}

function stateAt(story, histories, step) {
  const stage = story.stages[step.stage];
  const soFar = story.stages.slice(0, step.stage + 1);
  const ended = step.stage === story.stages.length - 1;
  const isPast = (event) => event.stage < step.stage || (event.stage === step.stage && (step.turn === WHOLE || event.turn <= step.turn));
  const links = story.links.map((link, index) => {
    const event = histories[index].findLast(isPast);
    const fate = event?.decision.fate ?? link.start;
    let verdict = null;
    // An undecided link still stands, so the wrong ones can be seen to fall as they are pruned.
    if (link.real !== null && (fate === "undecided" || story.fates[fate]?.inNetwork)) verdict = link.real ? "right" : "wrong";
    else if (link.real && (fate || ended)) verdict = "missed";
    return {
      fate,
      verdict,
      decision: event?.decision,
      fresh: event?.stage === step.stage && (step.turn === WHOLE || event.turn === step.turn),
      queued: histories[index].some((other) => other.stage === step.stage && !isPast(other)),
    };
  });
  const decision = stage.decisions[step.turn];
  return {
    stage,
    step,
    ended,
    links,
    decision,
    text: decision?.text ?? (step.turn === BEFORE ? stage.rule : stage.text),
    lit: step.turn === WHOLE ? stage.decisions[stage.example] : decision,
    peeled: new Set(soFar.filter(({ peels }) => peels).map(({ layer }) => layer)),
    weights: soFar.findLast(({ weights }) => weights)?.weights ?? null,
  };
}

// How many links have each fate and verdict: as the story last counted the whole network, and what was drawn since.
function countsAt(story, histories, state) {
  const { stage, turn } = state.step;
  const finished = turn === WHOLE || turn === state.stage.decisions.length - 1;
  const counted = story.stages.findLastIndex(({ counts }, index) => counts && (index < stage || (index === stage && finished)));
  const counts = { ...story.stages[counted]?.counts };
  const add = ({ links }, sign) => {
    for (const { fate, verdict } of links) for (const key of [fate, verdict]) counts[key] = (counts[key] ?? 0) + sign;
  };
  add(state, 1);
  if (counted >= 0) add(stateAt(story, histories, { stage: counted, turn: WHOLE }), -1);
  return counts;
}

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

// The decisions that lose a true edge or keep a wrong one, in order.
function listMistakes(story) {
  const isMistake = ({ link, fate }) => story.links[link].real === !story.fates[fate].inNetwork;
  return story.stages.flatMap(({ decisions }, stage) => decisions.flatMap((decision, turn) => (isMistake(decision) ? { stage, turn } : [])));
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

"""A story must say of the result what is true of it."""

import json
import re
from collections import Counter
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset, InputError, compare, infer, read_network, read_table, simulate
from pwgc_core.figures.layout.bands import WIDTH
from pwgc_core.figures.layout.selection import MOST_NODES, linked_nodes, neighbourhood, strongest_part
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.figures.peeling.player import lay_out, player_data, player_html
from pwgc_core.samples import SAMPLES

SETTINGS = [
    {},
    {"method": "refined"},
    {"test": "exact", "alpha": 0.5},
    {"test": "exact", "alpha": 0.3, "bidirectional": "drop", "method": "refined"},
]


@cache
def run(seed):
    simulation = simulate(14, 120, "dag", q=0.2, seed=seed)
    result = infer(simulation.data, p_max=4, **{"method": "pwgc"} | SETTINGS[seed % len(SETTINGS)])
    return result, simulation.edges, peeling_story(result, known=simulation.edges)


@cache
def circuit(method="pwgc"):
    return infer(SAMPLES[0].data(), method)


@cache
def large():
    simulation = simulate(260, 150, "dag", q=0.012, seed=1)
    return infer(simulation.data, "pwgc", p_max=3), simulation.edges


def decisions(story):
    return [decision for stage in story.stages for decision in stage.decisions]


def named(story, nodes):
    return tuple((story.names + story.offstage)[node] for node in nodes)


def last_fates(story):
    return {named(story, (d.source, d.target)): d.fate for d in decisions(story)}


@pytest.mark.parametrize("seed", range(8))
def test_every_link_ends_with_the_fate_that_the_result_gives_it(seed):
    result, known, story = run(seed)
    fates = {(row.source, row.target): row.fate for row in result.pairs().itertuples()}
    told = last_fates(story)
    assert told == {pair: fates[pair] for pair in told}
    assert told.keys() >= {pair for pair, fate in fates.items() if not fate.startswith("not_")}
    assert told.keys() >= set(zip(known["source"], known["target"], strict=True))
    assert len(story.links) == result.threshold.significant
    assert [sorted(layer) for layer in result.layers] == [
        sorted(name for name, k in zip(story.names, story.layer, strict=True) if k == band)
        for band in range(len(story.bands))
    ]


@pytest.mark.parametrize("seed", range(8))
def test_each_decision_follows_from_those_shown_before_it(seed):
    result, _, story = run(seed)
    kept, peeled = nx.empty_graph(len(story.names), nx.DiGraph), set()
    for stage in story.stages:
        peeled |= {stage.layer} if stage.peels else set()
        queue = [d for d in stage.decisions if d.fate in ("kept", "indirect", "confounded")]
        strengths = [result.fit().tests.strength[d.source, d.target] for d in queue]
        assert strengths == sorted(strengths, reverse=True)
        for d in queue:
            assert story.layer[d.source] < story.layer[d.target] == stage.layer and stage.layer in peeled
            above = [nx.ancestors(kept, node) | {node} for node in (d.source, d.target)]
            assert above[0].isdisjoint(above[1]) == (d.fate == "kept")
            assert all(kept.has_edge(*edge) for path in d.paths for edge in pairwise(path))
            ends = [(path[0], path[-1]) for path in d.paths]
            if d.fate == "indirect":
                assert ends == [(d.source, d.target)]
            elif d.fate == "confounded":
                assert ends == [(ends[0][0], d.source), (ends[0][0], d.target)]
            else:
                kept.add_edge(d.source, d.target)
    assert len(kept.edges) == len(result.fit().peeling.sources) > 0


@pytest.mark.parametrize("seed", range(8))
def test_weights_are_the_sums_over_the_remaining_candidates(seed):
    result, _, story = run(seed)
    p = {(row.source, row.target): row.p_value for row in result.pairs().itertuples()}
    candidates = [
        (d.source, d.target) for d in decisions(story) if d.fate in ("kept", "indirect", "confounded", "backward")
    ]
    for stage in (stage for stage in story.stages if stage.peels):
        left = [node for node, k in enumerate(story.layer) if k >= stage.layer]
        sums = {b: sum(1 - p[named(story, (a, b))] for a in left if (a, b) in candidates) for b in left}
        assert dict(stage.weights) == pytest.approx(sums, abs=1e-5)
        assert ("loop" in stage.text) == bool(stage.loop) == (min(sums.values()) > 0)
        assert stage.loop[:1] == stage.loop[-1:] and set(stage.loop) <= set(left)
        assert set(pairwise(stage.loop)) <= set(candidates)


@pytest.mark.parametrize("seed", range(8))
def test_the_last_sentence_agrees_with_the_comparison(seed):
    result, known, _ = run(seed)
    known, named_only = (known.head(6), True) if seed > 3 else (known, False)
    counts = compare(result, known, named_only=named_only).counts
    story = peeling_story(result, known=known, named_only=named_only)
    right, wrong, missed = re.search(r"(\d+) \w+ right, (\d+) wrong.* and (\d+) missed", story.stages[-1].text).groups()
    assert (int(right), int(missed)) == (counts["right"], counts["missed"])
    assert int(wrong) == counts["wrong"] + counts["reversed"]
    edges = {pair for pair, fate in last_fates(story).items() if fate in ("kept", "added")}
    links = [link for link in player_data(story)["links"] if named(story, (link["source"], link["target"])) in edges]
    assert Counter(link["real"] for link in links if link["real"] is not None) == +Counter(
        {True: int(right), False: int(wrong)}
    )


@pytest.mark.parametrize("seed", range(8))
def test_each_stage_counts_the_decisions_so_far(seed):
    result, known, _ = run(seed)
    story = peeling_story(result, known=known.head(6) if seed > 3 else known, named_only=seed > 3)
    fates = dict.fromkeys(story.links, "undecided")
    for stage in story.stages:
        fates |= {(d.source, d.target): d.fate for d in stage.decisions}
        expected = Counter(fate for fate in fates.values() if not fate.startswith("not_"))
        for pair in fates.keys() - set(story.unjudged):
            if fates[pair] in ("undecided", "kept", "added"):
                expected["right" if pair in story.truth else "wrong"] += 1
            else:
                expected["missed"] += pair in story.truth
        assert +Counter(stage.counts) == +expected


@pytest.mark.parametrize("method", ["pwgc", "refined", "bayes"])
def test_the_last_sentence_and_its_counts_are_the_results_whatever_is_drawn(method):
    simulation = simulate(40, 80, "dag", q=0.08, seed=3)
    result = infer(simulation.data, method, p_max=3)
    whole, part = (peeling_story(result, known=simulation.edges, focus=focus) for focus in (None, "x1"))
    last, fates = part.stages[-1], Counter(result.pairs()["fate"])
    assert part.partial and (last.text, last.counts) == (whole.stages[-1].text, whole.stages[-1].counts)
    said = {fate: int(number) for number, fate in re.findall(r"(\d+) as (\w+)", last.text)}
    assert said and said.items() <= last.counts.items() & fates.items()
    assert ("without the peeling" in last.text) == (method == "bayes")
    losses = compare(result, simulation.edges).losses
    assert last.counts["missed"] == len(losses) and f"{len(losses)} missed" in last.text
    assert +Counter({stage["key"]: stage["lost"] for stage in part.funnel["stages"]}) == Counter(losses["stage"])


def test_on_dream4_the_last_sentence_gives_the_keys_numbers(shared):
    result = infer(read_table(shared / "data" / "insilico_size100_1_timeseries.tsv"), "bayes")
    known = read_network(shared / "data" / "DREAM4_GoldStandard_InSilico_Size100_1.tsv")
    last = peeling_story(result, known=known).stages[-1]
    said = {word: int(number) for number, word in re.findall(r"(\d+) (?:as |are )?(\w+)", last.text)}
    for word in ("bidirectional", "indirect", "confounded", "backward", "right", "wrong", "missed"):
        assert said[word] == last.counts[word]


def test_the_line_that_is_lit_is_the_one_that_acts():
    story = peeling_story(circuit("refined"))
    words = {"bidirectional": "reverse", "kept": "keep", "confounded": "ancestor", "added": "check", "removed": "check"}
    for stage in story.stages:
        assert ("Pₖ ←" in story.code[stage.line]) == stage.peels
        assert all(words.get(d.fate, d.fate) in story.code[d.line or stage.line] for d in stage.decisions)


def test_a_mistake_says_what_followed_and_lights_it():
    told = [(story, d) for _, _, story in map(run, range(4)) for d in decisions(story) if d.cost]
    assert told
    for story, d in told:
        assert ((d.source, d.target) in story.truth) != (d.fate == "kept")
        assert " → ".join(named(story, d.cost[0])) in d.followed
        assert all((other in story.truth) == (d.fate == "kept") for other in d.cost)
    story = peeling_story(circuit("refined"), known=SAMPLES[0].network())
    lost = next(d for d in decisions(story) if named(story, (d.source, d.target)) == ("regB", "enzE"))
    assert lost.followed == "Both routes are true, but peeling keeps only one. The check later brings it back."


@pytest.mark.parametrize("method", ["pwgc", "refined", "bayes"])
def test_the_users_pairs_are_theirs_from_the_start_and_a_required_one_is_not_judged(method):
    chosen = {("enzE", "sigH"): "required", ("sigA", "regB"): "required", ("enzD", "enzE"): "forbidden"}
    result = infer(SAMPLES[0].data(), method, require=list(chosen)[:2], forbid=list(chosen)[2:])
    story = peeling_story(result, known=SAMPLES[0].network())
    links = {named(story, (link["source"], link["target"])): link for link in player_data(story)["links"]}
    assert [(links[pair]["start"], links[pair]["real"]) for pair in chosen] == [
        ("required", None),
        ("required", None),
        ("forbidden", True),
    ]
    assert last_fates(story).items() >= chosen.items()
    assert all(
        (stage.counts["required"], stage.counts["forbidden"]) == (2, 1) for stage in story.stages if stage.counts
    )


def test_the_stages_come_in_the_order_of_the_algorithm():
    story = peeling_story(circuit())
    assert [stage.title for stage in story.stages[:5]] == [
        "All significant links",
        "Prune two-way links",
        "Peel layer P₀",
        "Peel layer P₁",
        "Candidates into P₁",
    ]
    assert story.stages[-1].title == f"Result: {len(circuit().edges)} edges"
    examples = [(stage, stage.decisions[stage.example]) for stage in story.stages if stage.example is not None]
    assert {example.fate for _, example in examples} == {"indirect", "confounded"}
    assert all(example.text in stage.text for stage, example in examples)


def test_the_conditional_check_is_a_last_stage_with_reasons():
    result = circuit("refined")
    story = peeling_story(result)
    check = story.stages[-2]
    assert check.title == "Conditional check" and check.optional
    assert story.stages[:-2] == peeling_story(circuit()).stages[:-1]
    loop = next(d for d in check.decisions if named(story, (d.source, d.target)) == ("regB", "enzE"))
    assert (loop.fate, named(story, loop.given)) == ("added", ("enzD",))
    assert loop.text == result.explain("regB", "enzE").text


def test_a_false_link_is_told_what_the_known_network_has_instead():
    story = peeling_story(circuit(), known=SAMPLES[0].network())
    instead = {named(story, (link["source"], link["target"])): link["instead"] for link in player_data(story)["links"]}
    assert instead["sigA", "enzD"] == "the path sigA → regB → enzD"
    assert instead["regC", "enzE"] == "a shared cause, sigA"
    assert instead["oscY", "oscX"] == "the reverse, oscX → oscY"
    assert instead["sigA", "regB"] == ""


def test_a_large_network_is_cut_down_and_says_so():
    result, known = large()
    assert len(linked_nodes(result)) > MOST_NODES
    story = peeling_story(result, known=known)
    assert story.partial and f"the strongest part, {len(story.names)} of 260" in story.hidden
    assert last_fates(story)[tuple(result.edges.iloc[0][["source", "target"]])] == "kept"
    assert story.stages[-1].title == f"Result: {len(result.edges)} edges"
    explained = [d for d in decisions(story) if d.fate in ("indirect", "confounded")]
    assert explained
    for d in explained:
        reason = result.explain(*named(story, (d.source, d.target)))
        assert [list(named(story, path)) for path in d.paths] == reason.paths


def test_a_neighbourhood_holds_the_gene_and_its_edges():
    result, _ = large()
    graph = result.to_networkx()
    gene = max(graph, key=graph.degree)
    story = peeling_story(result, focus=gene)
    assert story.names[story.focus] == gene and f"the neighbourhood of {gene}" in story.hidden
    assert last_fates(story).keys() >= {*graph.in_edges(gene), *graph.out_edges(gene)}
    alone = next(name for node, name in enumerate(result.data.names) if node not in linked_nodes(result))
    assert peeling_story(result, focus=alone).names == [alone]


@pytest.mark.parametrize("size", [4, 12, 40])
def test_parts_keep_to_their_size(size):
    result, _ = large()
    assert size - 1 <= len(set(strongest_part(result, size))) <= size
    assert all(node in (part := neighbourhood(result, node, size)) and len(part) <= size for node in range(0, 260, 9))


@pytest.mark.parametrize("fate", ["kept", "indirect", "confounded", "not_significant"])
def test_any_pair_asked_for_is_decided_in_full_view(fate):
    result, _ = large()
    pairs = result.pairs()
    pair = tuple(pairs[pairs["fate"] == fate].nlargest(1, "p_value").iloc[0][["source", "target"]])
    story = peeling_story(result, pairs=[pair])
    decision = next(d for d in decisions(story) if named(story, (d.source, d.target)) == pair)
    assert decision.fate == fate and all(node < len(story.names) for path in decision.paths for node in path)


@pytest.mark.parametrize("n", [2, 40])
def test_with_no_links_the_nearest_misses_are_shown(n):
    result = infer(np.random.default_rng(0).normal(size=(30, n)), "pwgc", alpha=1e-4)
    story = peeling_story(result)
    (stage,) = story.stages
    nearest = result.pairs().nsmallest(1, "p_value").iloc[0]
    assert stage.title == "No edges" and story.links == []
    assert next(iter(last_fates(story).items())) == ((nearest["source"], nearest["target"]), "not_significant")


def test_names_that_look_like_numbers_meet_their_known_edges():
    data = SAMPLES[1].data()
    result = infer(Dataset.from_arrays(data.series, names=list("123456")), "pwgc")
    assert peeling_story(result, known=pd.DataFrame({"source": [1, 99], "target": [3, 1]})).truth == [(0, 2)]


def test_held_places_are_given_up_if_they_tangle_the_picture():
    story = peeling_story(infer(simulate(50, 150, seed=0).data, "pwgc", p_max=3))
    fresh = lay_out(story).places
    mirrored = {name: place._replace(x=WIDTH - place.x) for name, place in fresh.items()}
    assert np.allclose(list(lay_out(story, mirrored).places.values()), list(mirrored.values()))
    anywhere = np.random.default_rng(0).uniform(0, WIDTH, len(fresh))
    shuffled = {name: place._replace(x=x) for (name, place), x in zip(fresh.items(), anywhere, strict=True)}
    assert lay_out(story, shuffled).places == fresh


def test_adalasso_has_no_peeling():
    with pytest.raises(InputError, match="no peeling"):
        peeling_story(circuit("adalasso"))


def test_no_name_can_end_the_script():
    names = ["</script><b>", "<!--", *"cdef"]
    page = player_html(peeling_story(infer(Dataset.from_arrays(SAMPLES[1].data().series, names=names), "pwgc")))
    assert page.count("</script>") == 1 and "<!--" not in page
    given = json.loads(re.search(r"const given = (.*);", page)[1])
    assert [node["name"] for node in given["story"]["nodes"]] == names


def mistakes_in_order(story):
    """As the player lists them: each as whether it follows the peeling, and its names."""
    found = []
    for stage in story.stages:
        for turn, d in enumerate([*stage.decisions, None]):
            found += [(stage.optional, stage.undrawn[turn])] if turn in stage.undrawn else []
            pair = d and (d.source, d.target)
            if d and pair not in story.unjudged and (pair in story.truth) != (d.fate in ("kept", "added")):
                found.append((stage.optional, named(story, pair)))
    return found


@pytest.mark.parametrize("settings", [{"method": "refined"}, {"method": "bayes"}, {"method": "pwgc", "rounds": 2}])
def test_from_any_part_the_next_mistake_is_that_of_the_whole_run(settings):
    simulation = simulate(30, 80, "dag", q=0.08, seed=5)
    result = infer(simulation.data, p_max=3, alpha=0.3, **settings)
    whole = mistakes_in_order(peeling_story(result, known=simulation.edges))
    assert {late for late, _ in whole} == {False, True}
    skipped = 0
    for gene in result.data.names[:4]:
        story = peeling_story(result, known=simulation.edges, focus=gene)
        part = mistakes_in_order(story)
        assert part[0] == whole[0] and part == [each for each in whole if each in part]
        for here, then in pairwise(part):
            assert then == whole[whole.index(here) + 1] or not set(here[1]) <= set(story.names)
        skipped += len(whole) - len(part)
    assert skipped

"""What `responses` and `activities` find, beside decoupler's ULM and limma where those are installed.

python -m benchmarks.activities [simulated] [public] [rhythms] [limma] [speed]
"""

import shutil
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from sklearn.metrics import average_precision_score

from benchmarks.stimulus import stimulus
from pwgc_core import Dataset, activities, read_network, read_table, responses
from pwgc_core.response.experiment import choose_experiment
from pwgc_core.response.moderated import q_values

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
SEEDS = range(2000, 2020)  # not among those on which the constants were chosen
VARIANTS = {
    "3 × 8": {},
    "2 × 8": {"replicates": 2},
    "1 × 8": {"replicates": 1},
    "3 × 5": {"times": (0, 15, 30, 60, 120)},
    "regulons of 20": {"regulon": 20},
    "noisier; half of the genes in the general response": {"dispersion": 0.25, "general": 0.5, "flask": 0},
}
CELL_CYCLE = {"MBP1", "SWI4", "SWI6", "SWI5", "ACE2", "FKH1", "FKH2", "MCM1", "NDD1", "YOX1", "YHP1", "HCM1", "STB1"}


def ulm(data, prior, condition=None, versus=None):
    """The peer's regulators, best first, and those that it calls at any time point; None if it is not installed."""
    if not find_spec("decoupler"):
        return None
    import decoupler

    experiment = choose_experiment(data, condition, versus)
    profile = experiment.profile(experiment.filled)[int(versus is None) :]
    table = pd.DataFrame(profile, columns=np.array(data.names)[experiment.usable]).rename(index=str)
    weight = np.where(prior["sign"] < 0, -1.0, 1.0) if "sign" in prior else 1.0
    scores, adjusted = decoupler.mt.ulm(table, prior[["source", "target"]].assign(weight=weight), tmin=5)
    return list(scores.abs().max().sort_values(ascending=False).index), set(adjusted.columns[adjusted.min() <= 0.05])


def called(found):
    return found.regulators.query("active").set_index("regulator")


def scores(made):
    found = activities(made.data, made.prior)
    active, edges, truth = called(found), found.edges, set(made.waves)
    right = np.array([edge in made.edges for edge in zip(edges.source, edges.target, strict=True)])
    known = active[active.index.isin(truth)]
    true_wave, wave = known.index.map(made.waves).to_numpy(), known["wave"].to_numpy(float)
    responds = found.genes.table.set_index("gene")["q_value"] <= 0.05
    row = {
        "found": len(known),
        "false": len(active) - len(known),
        "order": (wave[:, None] < wave)[true_wave[:, None] < true_wave].mean(),
        "AUPR": average_precision_score(right, edges.probability) * right.sum() / len(made.edges),
        "right > 0.5": right[edges.probability > 0.5].mean(),
        "genes found": responds[made.change >= 1].mean(),
        "genes false": (made.change[responds] < 1e-6).mean(),
    }
    if peer := ulm(made.data, made.prior):
        row |= {"ULM found": len(peer[1] & truth), "ULM false": len(peer[1] - truth)}
    return row


def simulated():
    rows = {name: pd.DataFrame([scores(stimulus(s, **kw)) for s in SEEDS]).mean() for name, kw in VARIANTS.items()}
    print(pd.DataFrame(rows).T.round(2).to_string())
    nulls = []
    for seed in SEEDS:
        idle, made, mutant = stimulus(seed, active=0), stimulus(seed), stimulus(seed, knock_out=True)
        alone = stimulus(seed, active=0, replicates=1)
        shuffled = made.prior.assign(target=np.random.default_rng(seed).permutation(made.prior.target))
        ((lost, downstream),) = mutant.downstream.items()
        versus = called(activities(mutant.data, mutant.prior, "ko", "wt"))
        row = {
            "none is active": len(called(activities(idle.data, idle.prior))),
            "the same, one replicate": len(called(activities(alone.data, alone.prior))),
            "shuffled prior": len(called(activities(made.data, shuffled))),
            "knock-out found, falling": versus["direction"].get(lost) == -1,
            "not downstream of it": len(set(versus.index) - downstream),
        }
        nulls.append(row | ({"ULM, none is active": len(peer[1])} if (peer := ulm(idle.data, idle.prior)) else {}))
    print(pd.DataFrame(nulls).mean().round(2).to_string())


def hidden_targets(data, prior, *sides):
    """For each active regulator, the AUPR over chance of its known targets among genes hidden from the prior."""
    hidden = pd.Index(data.names)[np.random.default_rng(1).random(len(data.names)) < 0.5]
    unseen = prior.target.isin(hidden)
    for name, edges in activities(data, prior[~unseen], *sides).edges.groupby("source"):
        if (known := hidden.isin(prior[unseen & (prior.source == name)].target)).sum() >= 3:
            ranked = edges.set_index("target").probability.reindex(hidden).fillna(0)
            yield average_precision_score(known, ranked) / known.mean()


def public():
    rows, lifts = {}, []
    for folder in sorted((SHARED / "stimulus").iterdir()):
        data = read_table(folder / "expression.csv.gz")
        prior = read_network(folder / "prior.tsv.gz", data.names)
        for question in pd.read_csv(folder / "drivers.tsv", sep="\t", keep_default_na=False).itertuples():
            sides, drivers = (question.condition, question.versus or None), question.drivers.split(",")
            found, own = activities(data, prior, *sides), list(hidden_targets(data, prior, *sides))
            lifts += own
            row = {
                "driver's rank": 1 + found.regulators.regulator.isin(drivers).argmax(),
                "called": len(called(found)),
                "genes": (found.genes.table.q_value <= 0.05).sum(),
                "hidden: median": np.median(own),
                "mean": np.mean(own),
            }
            if peer := ulm(data, prior, *sides):
                row |= {"ULM rank": 1 + np.isin(peer[0], drivers).argmax(), "ULM called": len(peer[1])}
            rows[f"{folder.name} {question.versus}"] = row
    table = pd.DataFrame(rows).T
    print(pd.concat([table, table.median().to_frame("median").T]).round(1).to_string())
    print(f"hidden targets, over all {len(lifts)} regulators: median {np.median(lifts):.1f}")


def rhythms():
    data = read_table(SHARED / "spellman.txt", annotation=SHARED / "annotation" / "SGD_features.tab.gz")
    prior = read_network(SHARED / "stimulus" / "yeast_aminoacids" / "prior.tsv.gz", data.names)
    for condition in data.conditions:
        found = activities(data, prior, condition)
        first = list(found.regulators.regulator[:6])
        print(condition, found.genes.summary(0.05), first, len(CELL_CYCLE.intersection(first)))
    kinds = {
        "white noise": lambda rng, t: rng.standard_normal((len(t), 1000)),
        "noise with memory": lambda rng, t: lfilter([1], [1, -0.6], rng.standard_normal((len(t), 1000)), axis=0),
        "two hidden factors": lambda rng, t: (
            rng.standard_normal((len(t), 1000)) + rng.standard_normal((len(t), 2)) @ rng.standard_normal((2, 1000))
        ),
    }
    for points, replicates in ((8, 3), (12, 1), (12, 3), (24, 1)):
        times, claimed = np.arange(points) * 48 / points, {}
        for kind, make in kinds.items():
            sets = ([make(rng, times) for _ in range(replicates)] for rng in map(np.random.default_rng, SEEDS))
            claimed[kind] = sum("period" in responses(Dataset.from_arrays(each)) for each in sets)
        for kind, period in (("a stimulus", None), ("a true rhythm of two cycles", 24)):
            sets = (stimulus(seed, times=times, replicates=replicates, period=period).data for seed in SEEDS)
            claimed[kind] = sum("period" in responses(each) for each in sets)
        print(f"rhythms claimed in {len(SEEDS)} runs, {replicates} × {points}:", claimed)


_LIMMA = """suppressMessages(library(limma))
a <- commandArgs(TRUE); y <- as.matrix(read.csv(a[1])); s <- read.csv(a[2])
design <- model.matrix(~ factor(series) + factor(time), s); fit <- eBayes(lmFit(y, design), trend = TRUE)
write.csv(topTable(fit, grep("time", colnames(design)), number = Inf, sort.by = "none")$P.Value, a[3])"""


def limma():
    """On the same log values, so that only the test is compared."""
    if not shutil.which("Rscript"):
        return print("limma needs Rscript")
    sets = {"simulated": (stimulus(SEEDS[0]).data, None)}
    for name, condition in (("bsub_sporulation", None), ("ecoli_stationary", "wt"), ("human_dex", None)):
        sets[name] = read_table(SHARED / "stimulus" / name / "expression.csv.gz"), condition
    for name, (data, condition) in sets.items():
        experiment = choose_experiment(data, condition, None)
        with tempfile.TemporaryDirectory() as folder:
            paths = [f"{folder}/{stem}.csv" for stem in ("values", "samples", "p")]
            pd.DataFrame(experiment.filled.T).to_csv(paths[0], index=False)
            pd.DataFrame({"series": experiment.series, "time": experiment.times}).to_csv(paths[1], index=False)
            subprocess.run(["Rscript", "-e", _LIMMA, *paths], check=True)
            theirs = pd.read_csv(paths[2]).iloc[:, 1].to_numpy()
        ours = (
            responses(data, condition, period=None).set_index("gene").p_value[data.names][experiment.usable].to_numpy()
        )
        calls = [q_values(p) <= 0.05 for p in (ours, theirs)]
        print(
            f"{name}: correlation of log p {np.corrcoef(np.log(ours), np.log(theirs))[0, 1]:.5f}; called "
            f"{calls[0].sum():,} against limma's {calls[1].sum():,}, and {(calls[0] != calls[1]).sum()} differ"
        )
    return None


def speed():
    import resource

    made = stimulus(SEEDS[0], genes=20_000, regulators=1000, active=12, times=np.arange(16) * 8, regulon=60)
    jobs = {
        "responses": lambda: responses(made.data),
        "activities": lambda: activities(made.data, made.prior),
        "a new alpha": lambda: done["activities"].at(0.1),
    }
    done = {}
    for name, job in (jobs | ({"ULM": lambda: ulm(made.data, made.prior)} if find_spec("decoupler") else {})).items():
        start, done[name] = time.perf_counter(), job()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"{name}: {time.perf_counter() - start:.2f} s; the process, with its generator, peaked at {peak:.2f} GiB")


if __name__ == "__main__":
    for part in (simulated, public, rhythms, limma, speed):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()

"""Recall and precision on planted motifs: discover, fit, and exact matching.

    python experiments/planted.py [--networks 5] [--null-networks 19] [--methods discover fit exact]

Each network has 1,500 nodes, 2,200 background links and 30 noisy copies of one pattern. A copy is
found, and an instance is true, when they share all but at most one of the pattern's nodes.
Writes planted.csv and planted.svg to experiments/out/, and prints the means. With --pairs, each
network holds two of the directed 5-node patterns, and discover should report them apart.
"""

import argparse
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import motifmodel as mm

OUT = Path(__file__).parent / "out"
NOISES = (0, 0.05, 0.1, 0.15, 0.2)
PATTERNS = {
    "4 nodes, 6 links": "AB BA AC AD BC BD",
    "5 nodes, 8 links: layers": "AB AC AD AE BC BD BE CD",
    "5 nodes, 8 links: wheel": "AB AC AD AE BC CD DE EB",
    "5 nodes, 8 links: cascade": "AB AC AD BC BE CD CE DE",
    "6 nodes, 10 links": "AB AD AE AF BD BE BF CD CE CF",
    "5 nodes, 8 links: undirected": "AB AC AD AE BC CD DE EB",
}


def matrix_of(links):
    ends = np.array([[ord(role) - ord("A") for role in link] for link in links.split()])
    matrix = np.zeros((ends.max() + 1,) * 2, int)
    matrix[ends[:, 0], ends[:, 1]] = 1
    return matrix


def recall_and_precision(instances, copies):
    """Precision is NaN when nothing is reported."""
    hits = np.array(
        [[len(set(found) & set(copy)) >= len(copy) - 1 for copy in copies] for found in instances]
    ).reshape(len(instances), len(copies))
    return hits.any(axis=0).mean(), hits.any(axis=1).mean() if instances else np.nan


def search(method, network, pattern, seed, options):
    if method == "discover":
        return mm.discover(
            network, len(pattern), null_networks=options.null_networks, fdr=options.fdr, seed=seed
        )
    if method == "fit":
        return mm.fit(network, len(pattern), quick=True, seed=seed)
    return mm.scan(network, pattern, sigma=5, mu=1000, quick=True, seed=seed)


def measure(options):
    cells = itertools.product(options.patterns, options.noise, range(options.networks))
    for name, noise, seed in cells:
        pattern, directed = matrix_of(PATTERNS[name]), "undirected" not in name
        simulation = mm.simulate(patterns=pattern, noise=noise, directed=directed, seed=seed)
        for method in options.methods:
            result = search(method, simulation.network, pattern, seed, options)
            found = [instance for motif in result.motifs for instance in motif.instances]
            recall, precision = recall_and_precision(found, simulation.planted[0])
            stated = sum(m.instances[-1].q_value * len(m.instances) for m in result.motifs
                         if m.instances and method == "discover")  # fmt: skip
            yield {
                "pattern": name,
                "noise": noise,
                "seed": seed,
                "method": method,
                "recall": recall,
                "precision": precision,
                "motifs": len(result.motifs),
                "instances": len(found),
                "false": round(len(found) * (1 - precision)) if found else 0,
                "stated_false": stated,
            }


def pairs(options):
    """Apart means that each pattern has a motif whose instances are four-fifths its own."""
    names = [name for name in options.patterns if name.startswith("5") and "undirected" not in name]
    cells = itertools.combinations(names, 2), options.noise, range(options.networks)
    for pair, noise, seed in itertools.product(*cells):
        patterns = [matrix_of(PATTERNS[name]) for name in pair]
        simulation = mm.simulate(patterns=patterns, noise=noise, seed=seed)
        motifs = search("discover", simulation.network, patterns[0], seed, options).motifs
        apart = all(
            any(recall_and_precision(motif.instances, copies)[1] >= 0.8 for motif in motifs)
            for copies in simulation.planted
        )
        label = " and ".join(name.split()[-1] for name in pair)
        yield {"pair": label, "noise": noise, "apart": apart, "motifs": len(motifs)}


def draw(table):
    figure = Figure(figsize=(9, 5), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    styles = {"discover": "o-", "fit": "s--", "exact": "^:"}
    for axes, (name, rows) in zip(panels.flat, table.groupby("pattern", sort=False), strict=False):
        for method, cells in rows.groupby("method", sort=False):
            axes.plot(cells.groupby("noise").recall.mean(), styles[method], label=method)
        axes.set(title=name, ylim=(-0.03, 1.03))
        axes.spines[["top", "right"]].set_visible(False)
    lines = panels[0, 0].get_legend_handles_labels()
    figure.legend(*lines, loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel("noise: the chance that a link is added or removed")
    figure.supylabel("recall")
    figure.savefig(OUT / "planted.svg", metadata={"Date": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=5)
    parser.add_argument("--null-networks", type=int, default=19)
    parser.add_argument("--fdr", type=float)
    parser.add_argument("--noise", type=float, nargs="+", default=NOISES)
    parser.add_argument("--patterns", nargs="+", choices=PATTERNS, default=list(PATTERNS))
    parser.add_argument("--methods", nargs="+", default=["discover", "fit", "exact"])
    parser.add_argument("--pairs", action="store_true")
    options = parser.parse_args()
    if options.pairs:
        print(pd.DataFrame(pairs(options)).groupby(["pair", "noise"]).mean().to_string())
        return
    table = pd.DataFrame(measure(options))
    OUT.mkdir(exist_ok=True)
    table.to_csv(OUT / "planted.csv", index=False)
    draw(table)
    for values in ("recall", "precision"):
        means = table.pivot_table(values, ["method", "pattern"], "noise", sort=False)
        print(f"\n{values}\n{means.round(2).to_string()}")
    discovered = table[table.method == "discover"].groupby("noise")
    print(discovered[["motifs", "instances", "false", "stated_false"]].sum().round(1).to_string())


if __name__ == "__main__":
    main()

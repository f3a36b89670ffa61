"""Recall and precision on planted motifs: discover, fit, counting links, and exact matching.

    python experiments/planted.py [--networks 5] [--methods discover links fit exact]

Each network has 1,500 nodes, 2,200 background links and 30 noisy copies of one pattern. A copy is
found, and an instance is true, when they share all but at most one of the pattern's nodes. The rule
"links" packs the candidates that have at most one link fewer than the pattern, whatever their
shape. Writes planted.csv and planted.svg to experiments/out/, and prints the means.
"""

import argparse
import itertools
from pathlib import Path

import pandas as pd
from hard_cases import by_links
from matplotlib.figure import Figure
from running import discover, matrix_of, recall_and_precision, standing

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


def search(method, network, pattern, seed, options):
    """The nodes of each finding, and how many of them are stated to be false."""
    if method == "links":
        return by_links(network, len(pattern), pattern.sum() - 1), 0
    if method == "discover":
        motifs = standing(discover(network, len(pattern), seed, fdr=options.fdr))
    elif method == "fit":
        motifs = mm.fit(network, len(pattern), quick=True, seed=seed, workers=1).motifs
    else:
        motifs = mm.scan(network, pattern, sigma=5, mu=1000, quick=True, seed=seed).motifs
    stated = sum((m.instances[-1].q_value or 0) * len(m.instances) for m in motifs if m.instances)
    return [instance for motif in motifs for instance in motif.instances], stated


def measure(options):
    seeds = range(options.first_seed, options.first_seed + options.networks)
    cells = itertools.product(options.patterns, options.noise, seeds)
    for name, noise, seed in cells:
        pattern, directed = matrix_of(PATTERNS[name]), "undirected" not in name
        simulation = mm.simulate(patterns=pattern, noise=noise, directed=directed, seed=seed)
        for method in options.methods:
            found, stated = search(method, simulation.network, pattern, seed, options)
            recall, precision = recall_and_precision(found, simulation.planted[0])
            yield {
                "pattern": name,
                "noise": noise,
                "seed": seed,
                "method": method,
                "recall": recall,
                "precision": precision,
                "instances": len(found),
                "false": round(len(found) * (1 - precision)) if found else 0,
                "stated_false": stated,
            }


def draw(table):
    figure = Figure(figsize=(9, 5), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    styles = {"discover": "o-", "links": "d-.", "fit": "s--", "exact": "^:"}
    for axes, (name, rows) in zip(panels.flat, table.groupby("pattern", sort=False), strict=False):
        for method, cells in rows.groupby("method", sort=False):
            axes.plot(cells.groupby("noise").recall.mean(), styles[method], label=method)
        axes.set(title=name, ylim=(-0.03, 1.03))
        axes.spines[["top", "right"]].set_visible(False)
    lines = panels[0, 0].get_legend_handles_labels()
    figure.legend(*lines, loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel("noise: the chance that a link is added or removed")
    figure.supylabel("recall")
    figure.savefig(OUT / "planted.svg", metadata={"Date": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--fdr", type=float)
    parser.add_argument("--noise", type=float, nargs="+", default=NOISES)
    parser.add_argument("--patterns", nargs="+", choices=PATTERNS, default=list(PATTERNS))
    parser.add_argument("--methods", nargs="+", default=["discover", "links", "fit", "exact"])
    options = parser.parse_args()
    table = pd.DataFrame(measure(options))
    OUT.mkdir(exist_ok=True)
    table.to_csv(OUT / "planted.csv", index=False)
    draw(table)
    for values in ("recall", "precision"):
        means = table.pivot_table(values, ["method", "pattern"], "noise", sort=False)
        print(f"\n{values}\n{means.round(2).to_string()}")
    discovered = table[table.method == "discover"].groupby("noise")
    print(discovered[["instances", "false", "stated_false"]].sum().round(1).to_string())


if __name__ == "__main__":
    main()

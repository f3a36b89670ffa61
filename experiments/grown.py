"""The benchmarks of growing matches in the graph.

    MOTIFMODEL_DATA=FOLDER python experiments/grown.py PART ... [--networks 3] [--first-seed 1000]

large    planted motifs of 8 and 12 nodes, beside counting links
excess   what growth finds of a list's excess, where both can run
alarms   false alarms, with growth forced on randomised copies of yeast
wiki     30 copies of a rare pattern, planted in Wiki-Vote
scaling  time and memory from 10,000 to 1,000,000 simulated links
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from running import command, discover, matrix_of, recall_and_precision, standing, write_edges

import motifmodel as mm
from motifmodel.inference.excess import excess_of
from motifmodel.inference.study import prepare
from motifmodel.model.building import build_model
from motifmodel.network.packing import pack

DATA = Path(os.environ.get("MOTIFMODEL_DATA", "."))
LARGE = {
    "8 nodes, layers": ("AC AD AE BC BD BE CF CG DF DH EG EH AB FG", 0.05),
    "8 nodes, wheel": ("AB AC AD AE AF AG AH BC CD DE EF FG GH HB", 0.05),
    "12 nodes, layers": (
        "AD AE AF BD BE BG CE CF CG DH DI EH EJ FI FJ GH GJ HK IK IL JL JK AB KL",
        0.03,
    ),
    "12 nodes, ladder": ("AB BC CD DE EF GH HI IJ JK KL AG BH CI DJ EK FL", 0.03),
}
RARE = "AB AC AD AE BC CD DE EB"


def instances(motifs):
    return [instance for motif in motifs for instance in motif.instances]


def densest(network, size, links):
    """The rival, told the number of links: pack the pool's subgraphs that have about so many."""
    space = prepare(network, build_model(network, size), sigma0=0, listed=0).real
    counts = space.links(space.nodes).sum(axis=1, dtype=int)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts >= links - 1)]
    return np.array(network.names)[space.nodes[pack(space.nodes, order)]].tolist()


def large(seeds):
    for name, (links, noise) in LARGE.items():
        for seed in seeds:
            simulation = mm.simulate(patterns=(pattern := matrix_of(links)), noise=noise, seed=seed)
            start = time.perf_counter()
            result = mm.discover(simulation.network, len(pattern), null_networks=19, seed=seed)
            seconds, copies = time.perf_counter() - start, simulation.planted[0]
            ours = recall_and_precision(instances(standing(result)), copies)
            rival = recall_and_precision(
                densest(simulation.network, len(pattern), pattern.sum()), copies
            )
            yield name, seed, f"{seconds:.0f} s", *np.round(ours, 2), "links:", *np.round(rival, 2)


def forced(grown):
    return mock.patch("motifmodel.tasks.discover._LISTED", [0 if grown else np.inf] * 2)


def excess(seeds):
    """Of the instances of all families together, against networks that guided nothing."""
    cases = [("yeastinter_st.txt", 5), ("yeastinter_st.txt", 6), ("celegansneural.gml", 4)]
    for name, size in [*cases, ("trrust_rawdata.human.tsv", 4), ("ecoli", 6), ("planted", 5)]:
        totals = np.zeros(2)
        for seed in seeds:
            network = DATA / name if "." in name else name
            network = mm.simulate(seed=seed).network if name == "planted" else network
            for grown in (False, True):
                with forced(grown):
                    motifs = discover(network, size, seed, controls=False, workers=None).motifs
                tests = [x.enrichment for x in motifs if _is_family(x)]
                found = sum(x.matches for x in tests), sum(x.expected for x in tests)
                totals[int(grown)] += excess_of(*found) / len(seeds)
        yield name, size, *totals.round(), f"{totals[1] / totals[0]:.2f}"


def _is_family(motif):
    """An exact shape's field is σ₀ ± 4 on every link."""
    return not np.isclose(np.max(motif.field), motif.sigma0 + 4)


def alarms(seeds):
    yeast, null, count = mm.read_network(DATA / "yeastinter_st.txt"), mm.nulls.Degrees(), 0
    with forced(True):
        for seed in seeds:
            copy = null.sample(yeast, np.random.default_rng(seed))
            count += bool(discover(copy, 4, seed, controls=False).motifs)
    yield f"{count} of {len(seeds)}"


def planted_in(network, pattern, rng):
    hosts = rng.permutation(network.node_count)[: 30 * len(pattern)].reshape(30, -1)
    links = set(zip(network.source.tolist(), network.target.tolist(), strict=True))
    for nodes in hosts.tolist():
        links -= {(a, b) for a in nodes for b in nodes}
        links |= {(nodes[i], nodes[j]) for i, j in np.argwhere(pattern)}
    source, target = np.array(sorted(links), np.int32).T
    return replace(network, source=source, target=target), np.array(network.names)[hosts].tolist()


def discovered(network, nulls=19):
    with tempfile.TemporaryDirectory() as scratch:
        write_edges(network, path := Path(scratch, "edges.tsv"))
        return command(
            "discover", path, "-n", 5, "--null-networks", nulls, "--alpha", 1 / (nulls + 1)
        )


def wiki(seeds):
    for seed in seeds:
        network = mm.read_network(DATA / "Wiki-Vote.txt")
        network, copies = planted_in(network, matrix_of(RARE), np.random.default_rng(seed))
        cost, result = discovered(network)
        each = [
            (*recall_and_precision(x.instances, copies), x.mean_links) for x in standing(result)
        ]
        yield (
            cost,
            f"{len(result.motifs)} motifs; recall, precision, links:",
            *np.round(max(each), 2),
        )


def scaling(seeds):
    """With 4 null networks, which keeps the largest run short."""
    for links in (10_000, 100_000, 1_000_000):
        simulation = mm.simulate(nodes=links // 5, links=links, copies=links // 100, seed=seeds[0])
        cost, result = discovered(simulation.network, 4)
        found = recall_and_precision(instances(standing(result)), simulation.planted[0])
        yield links, cost, *np.round(found, 2)


if __name__ == "__main__":
    parts = {each.__name__: each for each in (large, excess, alarms, wiki, scaling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--networks", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1000, help="0 to 99 served development")
    options = parser.parse_args()
    for part in options.parts:
        for row in parts[part](range(options.first_seed, options.first_seed + options.networks)):
            print(part, *[row] if isinstance(row, str) else row, flush=True)

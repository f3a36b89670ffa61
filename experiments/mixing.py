"""How fast each null forgets the real network, and how well it keeps what it says.

    python experiments/mixing.py [--networks 5] [--first-seed 100] [--copies 10]
    python experiments/mixing.py --cost FILE_OR_LINKS ...
    python experiments/mixing.py --blocks --networks 20

The first table gives the share of the real links that a copy still has, as its chain lengthens.
The second gives z-scores of the real network's counts of candidates of 3, 4 and 5 nodes against the
copies, as mean and standard deviation over networks. A null that fits has about 0 and 1.

--cost gives instead the CPU seconds and peak megabytes of a copy, and of inferring blocks, for each
file, or for a simulated network with so many links. --blocks gives how often each number of blocks
is inferred in modular networks.
"""

import argparse
import time
import tracemalloc
from collections import Counter

import numpy as np
import pandas as pd
import structured

from motifmodel.network import lengths, randomise, stubs, triangles
from motifmodel.network.candidates import count_candidates
from motifmodel.network.simulate import simulate
from motifmodel.nulls.blocks import Blocks
from motifmodel.nulls.choice import choose
from motifmodel.nulls.degrees import Degrees
from motifmodel.nulls.smaller import Smaller
from motifmodel.readers import read_network

SHARES = (0.01, 0.05, 0.2, 1, 5)
SIZES = (3, 4, 5)
LOOP = ((0, 1, 1), (0, 0, 1), (0, 0, 0))
MODULAR = (  # nodes, links, modules, the share of links inside them
    (500, 1200, 10, 0.8),
    (500, 1200, 10, 0.7),
    (500, 1200, 10, 0.6),
    (500, 750, 10, 0.8),
    (80, 200, 4, 0.8),
)
NETWORKS = {
    "modular": structured.modular,
    "layered": structured.layered,
    "two-sided": structured.two_sided,
    "spatial": structured.spatial,
    "spatial, undirected": lambda seed: structured.spatial(seed, directed=False),
    "weighted": structured.weighted,
    "loops": lambda seed: structured.Structured(simulate(patterns=LOOP, seed=seed).network),
}
CASES = (
    ("modular", "degrees"),
    ("modular", "blocks"),
    ("modular", "inferred"),
    ("layered", "degrees"),
    ("layered", "inferred"),
    ("two-sided", "degrees"),
    ("spatial", "degrees"),
    ("spatial", "inferred"),
    ("spatial", "space"),
    ("spatial, undirected", "space"),
    ("weighted", "degrees"),
    ("loops", "smaller"),
)


def after(share, null, network, rng):
    """A copy from this share of the usual chain. For `smaller`, of its shuffle."""
    moves = share * randomise.MOVES_PER_LINK
    if null.name == "degrees" and null.sides(network) is None:
        options = {"keep_structure": True}
        return randomise.randomise(network, rng, moves_per_link=moves, **options)
    state = getattr(null, "degrees", null).stubs(network, getattr(null, "block", None))
    if null.name == "space":
        lengths.shuffle_in_space(state, null.position, rng, share * lengths.MOVES_PER_LINK)
    elif null.name == "smaller":
        wanted = triangles.count_triangles(state)
        triangles.steer_triangles(stubs.shuffle(state, rng, moves / 2), wanted, rng)
    else:
        stubs.shuffle(state, rng, moves)
    return state.copy()


def overlap(network, copy):
    keys = (each.source.astype(int) * each.node_count + each.target for each in (network, copy))
    return np.isin(*keys).mean()


def kept(null, network, copies):
    """How well an approximate quantity is kept."""
    if null.name == "space":
        real, *others = (
            np.linalg.norm(null.position[each.source] - null.position[each.target], axis=1).mean()
            for each in (network, *copies)
        )
        return {"mean length, relative": np.mean(others) / real}
    if null.name == "smaller":
        real, *others = (triangles.count_triangles(stubs.stubs_of(c)) for c in (network, *copies))
        return {"triangles missed": np.abs(others - real).sum(1).mean()}
    if network.weights is None:
        return {}
    real, *others = (
        np.append(*(np.bincount(end, c.weights, c.node_count) for end in (c.source, c.target)))
        for c in (network, *copies)
    )
    table = pd.DataFrame([real, *others]).T
    return {f"strengths, {how}": table.corr(how)[0][1:].mean() for how in ("pearson", "spearman")}


def measure(kind, name, seed, count):
    made, rng = NETWORKS[kind](seed), np.random.default_rng([seed, 1])
    network = made.network
    null = choose(
        network,
        "blocks" if name == "inferred" else name,
        blocks=made.blocks if name == "blocks" else None,
        positions=made.positions,
        strengths=network.weights is not None,
        rng=rng,
    )
    row = {share: overlap(network, after(share, null, network, rng)) for share in SHARES}
    copies = [null.sample(network, rng) for _ in range(count)]
    for size in SIZES:
        real, *counts = (count_candidates(each, size) for each in (network, *copies))
        row[f"z{size}"] = (real - np.mean(counts)) / (np.std(counts, ddof=1) or 1)
    row |= {"blocks": null.count} if null.name == "blocks" else kept(null, network, copies)
    return {"network": kind, "null": name, **row}


def cost(name):
    if name.isdigit():
        links = int(name)
        network = simulate(nodes=links // 5, links=links, copies=links // 100).network
    else:
        network = read_network(name)
    blocks = Blocks(np.arange(network.node_count) % 8)
    steps = {"degrees": Degrees().sample, "blocks": blocks.sample, "smaller": Smaller().sample}
    row = {}
    for step, run in (steps | {"inferring": Blocks.infer}).items():
        start = time.process_time()
        tracemalloc.start()
        run(network, np.random.default_rng(0))
        row["s", step] = round(time.process_time() - start, 3)
        row["MB", step] = round(tracemalloc.get_traced_memory()[1] / 1e6, 1)
        tracemalloc.stop()
    return row


def inferred_blocks(seeds):
    for nodes, links, modules, inside in MODULAR:
        shape, counts = {"nodes": nodes, "links": links, "modules": modules, "inside": inside}, []
        for seed in seeds:
            network = structured.modular(seed, **shape).network
            counts.append(Blocks.infer(network, np.random.default_rng([seed, 1])).count)
        print(shape, dict(sorted(Counter(counts).items())), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--copies", type=int, default=10)
    parser.add_argument("--cost", nargs="+")
    parser.add_argument("--blocks", action="store_true")
    options = parser.parse_args()
    if options.cost:
        cost("1000")  # compiles
        table = pd.DataFrame({name: cost(name) for name in options.cost})
        print(table.sort_index(level=0, sort_remaining=False).T.to_string())
        return
    seeds = range(options.first_seed, options.first_seed + options.networks)
    if options.blocks:
        inferred_blocks(seeds)
        return
    rows = pd.DataFrame(measure(*case, seed, options.copies) for case in CASES for seed in seeds)
    cases = rows.groupby(["network", "null"], sort=False)
    scores = [f"z{size}" for size in SIZES]
    print(cases[list(SHARES)].mean().round(2).to_string())
    print(cases[scores].agg(["mean", "std"]).round(1).to_string())
    rest = cases.mean().drop(columns=[*SHARES, *scores]).dropna(how="all")
    print(rest.round(3).to_string(na_rep=""))


if __name__ == "__main__":
    main()

"""Benchmarks of graph walking: enumeration, sampling and randomising.

    MOTIFMODEL_DATA=FOLDER python experiments/enumeration.py [PART ...]

The parts are counts, igraph, scaling, sampling and mixing; the default is all. Times are CPU
seconds on one core, after compilation. Each table is printed and saved under experiments/out/.
"""

import os
import sys
import time
import warnings
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import igraph
import numpy as np
import pandas as pd

from motifmodel.errors import InputWarning
from motifmodel.network.candidates import count_candidates, enumerate_candidates
from motifmodel.network.patterns import link_vectors
from motifmodel.network.randomise import MOVES_PER_LINK, randomise
from motifmodel.network.sampling import estimate_candidates, sample_candidates
from motifmodel.network.simulate import simulate
from motifmodel.readers import read_network

FILES = {
    "E. coli": "ecoli/coliInterFullVec.txt",
    "Yeast": "yeastinter_st.txt",
    "C. elegans": "celegansneural.gml",
    "TRRUST": "trrust_rawdata.human.tsv",
    "CollecTRI": "collectri.csv",
    "Wiki-Vote": "Wiki-Vote.txt",
}


@cache
def load(name):
    if "MOTIFMODEL_DATA" not in os.environ:
        sys.exit("set MOTIFMODEL_DATA to the folder that holds the real networks")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return read_network(Path(os.environ["MOTIFMODEL_DATA"]) / FILES[name])


def timed(function, *arguments):
    """The result and the median time, over as many calls as fit in half a second."""
    times = []
    while sum(times) < 0.5 and len(times) < 50:
        start = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - start)
    return result, float(np.median(times))


def enumerate_afresh(network, size):
    """On a copy, so that the time includes building the neighbour lists."""
    return enumerate_candidates(replace(network), size)


def counts():
    cases = [("E. coli", 5), ("E. coli", 7), ("E. coli", 8), ("Yeast", 7)]
    for name, size in [*cases, ("C. elegans", 6), ("TRRUST", 5), ("CollecTRI", 4)]:
        network = load(name)
        rows, seconds = timed(enumerate_afresh, network, size)
        copy = randomise(network, 0)
        in_copy, copy_seconds = timed(count_candidates, copy, size)
        yield {
            "network": name,
            "n": size,
            "candidates": len(rows),
            "list s": seconds,
            "count s": timed(count_candidates, network, size)[1],
            "codes s": timed(link_codes, network, rows)[1],
            "randomised": in_copy,
            "its count s": copy_seconds,
        }


def link_codes(network, rows):
    """Bit i · n + j is set when node i links to node j."""
    slot = np.arange(rows.shape[1] ** 2).reshape(rows.shape[1], -1)
    packed = np.packbits(link_vectors(network, rows, slot), axis=1, bitorder="little")
    return np.pad(packed, ((0, 0), (0, 8 - packed.shape[1]))).view("<u8").ravel()


def census(network, size):
    """Candidates by igraph's isomorphism class, which ignores self-links."""
    diagonal = sum(1 << (role * size + role) for role in range(size))
    codes = link_codes(network, enumerate_afresh(network, size)) & ~np.uint64(diagonal)
    return np.unique(codes, return_counts=True)


def beside_igraph(size=4):
    """igraph counts every connected class, the tree-like ones too."""
    for name in ("Yeast", "TRRUST"):
        network = load(name)
        links = np.column_stack([network.source, network.target]).tolist()
        graph = igraph.Graph(network.node_count, links, directed=True).simplify()
        theirs, their_seconds = timed(graph.motifs_randesu, size)
        (codes, numbers), seconds = timed(census, network, size)
        ours = np.zeros(len(theirs), int)
        for code, number in zip(codes.tolist(), numbers, strict=True):
            links = [divmod(bit, size) for bit in range(size * size) if code >> bit & 1]
            ours[igraph.Graph(size, links, directed=True).isoclass()] += number
        shapes = [igraph.Graph.Isoclass(size, k, directed=True) for k in range(len(theirs))]
        solid = [min(shape.as_undirected().degree()) >= 2 for shape in shapes]
        yield {
            "network": name,
            "candidates": ours.sum(),
            "igraph's subgraphs": int(np.nansum(theirs)),
            "equal by class": np.array_equal(ours, np.where(solid, theirs, 0)),
            "igraph s": their_seconds,
            "list and code s": seconds,
            "ratio": their_seconds / seconds,
        }


def scaling():
    for size in (5, 6):
        for links in (10_000, 30_000, 100_000):
            network = simulate(nodes=links // 4, links=links, copies=links // 100).network
            rows, seconds = timed(enumerate_afresh, network, size)
            yield {
                "n": size,
                "links": links,
                "candidates": len(rows),
                "list s": seconds,
                "µs each": 1e6 * seconds / len(rows),
            }


def sampling(wanted=10**7):
    for name, size in (("CollecTRI", 5), ("Wiki-Vote", 5), ("Wiki-Vote", 8)):
        network = load(name)
        runs = [timed(estimate_candidates, network, size, seed) for seed in range(5)]
        estimates, seconds = np.transpose(runs)
        rows, sample_seconds = timed(sample_candidates, network, size, wanted / estimates[0], 0)
        yield {
            "network": name,
            "n": size,
            "estimate": estimates.mean(),
            "relative sd": estimates.std(ddof=1) / estimates.mean(),
            "estimate s": seconds.mean(),
            "sampled": len(rows),
            "sample s": sample_seconds,
        }


def mixing():
    """The share of links still in place, and the triangles, must settle before the default."""
    for name, copies in (("E. coli", 200), ("C. elegans", 40), ("CollecTRI", 3)):
        network = load(name)
        original = network.source.astype(np.int64) * network.node_count + network.target
        for keep_structure in (False, True):
            for moves in (1, 3, 10, MOVES_PER_LINK, 3 * MOVES_PER_LINK):
                draw = partial(randomise, keep_structure=keep_structure, moves_per_link=moves)
                start = time.process_time()
                drawn = [draw(network, seed) for seed in range(copies)]
                seconds = (time.process_time() - start) / copies
                links = [c.source.astype(np.int64) * c.node_count + c.target for c in drawn]
                triangles = [count_candidates(copy, 3) for copy in drawn]
                yield {
                    "network": name,
                    "keep structure": keep_structure,
                    "moves per link": moves,
                    "in place": np.isin(links, original).mean(),
                    "triangles": np.mean(triangles),
                    "standard error": np.std(triangles, ddof=1) / copies**0.5,
                    "ms": 1000 * seconds,
                }


PARTS = {
    "counts": counts,
    "igraph": beside_igraph,
    "scaling": scaling,
    "sampling": sampling,
    "mixing": mixing,
}


def main(parts):
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"unknown part {', '.join(sorted(unknown))}: choose from {', '.join(PARTS)}")
    small = randomise(simulate().network, 0)
    link_codes(small, enumerate_candidates(small, 6))
    out = Path(__file__).parent / "out"
    out.mkdir(exist_ok=True)
    for part in parts or PARTS:
        table = pd.DataFrame(PARTS[part]())
        table.to_csv(out / f"enumeration_{part}.csv", index=False)
        print(f"\n{part}\n{table.to_string(index=False, float_format='{:.4g}'.format)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])

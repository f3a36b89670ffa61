"""The benchmarks of `compare`, with 19 null networks and no controls.

    python experiments/compare.py rare alone link same related tree --networks 10
    python experiments/compare.py test --networks 100
    python experiments/compare.py species --networks 1

A case prints the mean of each figure over so many comparisons. "species" needs MOTIFMODEL_DATA.
"""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
from running import discover, matrix_of, recall_and_precision, run_cases
from scipy.spatial.distance import pdist, squareform

import motifmodel as mm
from motifmodel.inference.differences import differences
from motifmodel.inference.study import prepare
from motifmodel.model.building import build_model
from motifmodel.network.counting import count_patterns
from motifmodel.network.union import Union
from motifmodel.nulls import Degrees
from motifmodel.nulls.joint import Joint
from motifmodel.runtime.jobs import Jobs

LAYERS = matrix_of("AB AC AD AE BC BD BE CD")
WITHOUT_AB = matrix_of("AC AD AE BC BD BE CD")
EQUAL = [(200, 250)] * 4
UNLIKE = [(120, 100), (120, 220), (500, 400), (300, 550)]


def compare(networks, size, seed, **options):
    """Without the model checks, which decide nothing."""
    with mock.patch("motifmodel.tasks.discover.check_alignment", lambda study, motif: motif):
        options = {"null_networks": 19, "workers": 1, "controls": False} | options
        return mm.compare(networks, size=size, seed=seed, **options)


def simulate(seed, sizes, patterns, copies, noise=0.1):
    each = zip(sizes, patterns, *np.broadcast_arrays(copies, noise, range(len(sizes))), strict=True)
    return [
        mm.simulate(nodes=n, links=m, patterns=x, copies=count, noise=e, seed=100 * seed + k)
        for (n, m), x, count, e, k in each
    ]


def planted_motif(result, simulations):
    """The motif that holds most copies, and their share."""

    def recall(motif):
        return np.mean(
            [
                recall_and_precision([x for x in motif.instances if x.network == label], copies)[0]
                for label, each in zip(result.comparison.labels, simulations, strict=True)
                if (copies := each.planted[0])
            ]
        )

    best = max(result.motifs, key=recall, default=None)
    return best, recall(best) if best else 0


def rare(seed):
    """3 noisy copies in each of 8 networks. A run succeeds if one motif holds half the copies."""
    simulations = simulate(seed, [(200, 280)] * 8, [LAYERS] * 8, 3)
    _, recall = planted_motif(compare([x.network for x in simulations], 5, seed), simulations)
    single = [
        any(
            recall_and_precision(motif.instances, x.planted[0])[0] >= 0.5
            for motif in discover(x.network, 5, seed, controls=False).motifs
        )
        for x in simulations[:2]
    ]
    return {"found jointly": recall >= 0.5, "recall": recall, "found singly": np.mean(single)}


def alone(seed):
    """10 copies in the first of 8 networks."""
    simulations = simulate(seed, [(200, 250)] * 8, [LAYERS] * 8, [10] + [0] * 7)
    motif, recall = planted_motif(compare([x.network for x in simulations], 5, seed), simulations)
    first, *others = [x.enriched for x in motif.networks] if motif else [False]
    return {"found": recall >= 0.5, "enriched there": first, "in any other": any(others)}


def named(result, simulations):
    """What differs. A link is named by the roles that its ends were planted in most often."""
    labels, found = result.comparison.labels, []
    roles = {
        (label, node): "ABCDE"[role]
        for label, each in zip(labels, simulations, strict=True)
        for copy in each.planted[0]
        for role, node in enumerate(copy)
    }
    for motif in result.motifs:
        for link in (x.link for x in motif.differences if x.differs):
            ends = (
                [roles.get((x.network, x[i]), "?") for x in motif.instances] for i in link or ()
            )
            found.append("".join(max(x, key=x.count, default="?") for x in ends) or "fuzziness")
    return found


def link(sizes, groups, seed):
    """20 copies in each of 4 networks. The second and fourth lack the link from A to B."""
    simulations = simulate(seed, sizes, [LAYERS, WITHOUT_AB] * 2, 20)
    found = named(compare([x.network for x in simulations], 5, seed, groups=groups), simulations)
    return {"named": "AB" in found, "anything else": bool(set(found) - {"AB"})}


def same(sizes, seed):
    """The same motif in all networks."""
    simulations = simulate(seed, sizes, [LAYERS] * 4, 20)
    result = compare([x.network for x in simulations], 5, seed)
    return {
        "any difference": bool(named(result, simulations)),
        "enriched": np.mean([x.enriched for x in result.motifs[0].networks]),
        "a branch at 95%": any(x.support >= 0.95 for x in result.comparison.tree[:-1]),
    }


def tested(sizes, groups, seed, other=LAYERS, noise=0.1):
    """The test of differences alone, which is quick. The planted copies stand in for the search."""
    simulations = simulate(seed, sizes, [LAYERS, other] * 2, 20, noise)
    union = Union.of({str(k): each.network for k, each in enumerate(simulations)})
    study = prepare(union, build_model(union, 5), null=Joint([Degrees()] * 4), sigma0=3, seed=seed)
    number = {name: index for index, name in enumerate(union.names)}
    copies = [[f"{k}:{x}" for x in y] for k, z in enumerate(simulations) for y in z.planted[0]]
    members = study.real.subgraphs(np.vectorize(number.get)(copies).astype(np.int32))
    motif = SimpleNamespace(study=study, members=members)
    found = {x.link for x in differences([motif], np.array(groups), 0.05, Jobs())[0] if x.differs}
    return {"anything": bool(found), "A->B": (0, 1) in found, "fuzziness": None in found}


def related(seed):
    """6 networks that each hold nine in ten links of one network with no motif."""
    (whole,) = (x.network for x in simulate(seed, [(300, 600)], [LAYERS], 0))
    kept = np.random.default_rng(seed).random((6, len(whole.source))) < 0.9
    networks = [replace(whole, source=whole.source[x], target=whole.target[x]) for x in kept]
    motifs = compare(networks, 4, seed).motifs
    return {"any motif": bool(motifs), "an unmarked one": any(not x.explained_by for x in motifs)}


def tree(seed):
    """Bi-fans or diamonds, in networks of three sizes and densities. The rival counts patterns."""
    sizes = [(150, 250), (600, 600), (400, 900)] * 2
    patterns = [matrix_of("AC AD BC BD")] * 3 + [matrix_of("AB AC BD CD")] * 3
    networks = [x.network for x in simulate(seed, sizes, patterns, [20, 40, 60] * 2, 0.05)]
    comparison = compare(networks, 4, seed).comparison
    counts = [count_patterns(network, 4) for network in networks]
    shares = [[x.get(k, 0) / sum(x.values()) for k in set().union(*counts)] for x in counts]

    def right(distances):
        nearest = (np.array(distances) + 9 * np.eye(6)).argmin(axis=1)
        return np.mean(nearest // 3 == np.arange(6) // 3)

    support = {branch.networks: branch.support for branch in comparison.tree}
    return {
        "nearest is of its kind": right(comparison.distances),
        "by shares of patterns": right(squareform(pdist(shares))),
        "support of the kinds": np.mean([support.get(x, 0) for x in ((0, 1, 2), (3, 4, 5))]),
    }


def species(seed):
    data = Path(os.environ["MOTIFMODEL_DATA"])
    files = ["ecoli", data / "yeastinter_st.txt", data / "s420_st.txt"]
    found = compare(files, "3-4", seed).comparison
    return {
        "E. coli to yeast": found.distances[0][1],
        "E. coli to s420": found.distances[0][2],
        "yeast to s420": found.distances[1][2],
        "support": sum(x.support for x in found.tree if x.networks == (0, 1)),
    }


CASES = {
    "rare": rare,
    "alone": alone,
    "link, groups given": partial(link, EQUAL, "a,b,a,b"),
    "link, no groups, unlike": partial(link, UNLIKE, None),
    "same motif, unlike": partial(same, UNLIKE),
    "test: no difference, equal": partial(tested, EQUAL, [0, 1, 0, 1]),
    "test: no difference, unlike": partial(tested, UNLIKE, [0, 1, 2, 3]),
    "test: no difference, by density": partial(tested, UNLIKE, [0, 1, 0, 1]),
    "test: a link, groups given": partial(tested, UNLIKE, [0, 1, 0, 1], other=WITHOUT_AB),
    "test: a link, no groups": partial(tested, UNLIKE, [0, 1, 2, 3], other=WITHOUT_AB),
    "test: fuzziness": partial(tested, EQUAL, [0, 1, 0, 1], noise=[0.05, 0.15] * 2),
    "related": related,
    "tree": tree,
    "species": species,
}

if __name__ == "__main__":
    run_cases(CASES, __doc__, 10)

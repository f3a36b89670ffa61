"""Whether `--membership` can be believed: its probabilities, intervals, seeds and evidence.

    MOTIFMODEL_DATA=FOLDER python experiments/membership.py PART ... [--networks N]

inclusion  inclusion probabilities on planted networks, beside one less the q-value
ranks      simulation-based calibration, on networks drawn from the model and its prior
coverage   intervals for bi-fans with known parameters, beside those given the alignment
seeds      four seeds on E. coli
evidence   with and without signs, and one family or two
"""

import argparse
import itertools
import time
from dataclasses import replace
from unittest import mock

import jax
import numpy as np
from running import command, discover, matrix_of
from scipy.stats import chisquare

import motifmodel as mm
from motifmodel.ensembles import Placements, QCopies, Slots
from motifmodel.ensembles.copies import is_observed
from motifmodel.membership import record
from motifmodel.membership.chains import Schedule, run_chain
from motifmodel.membership.families import Family, Template
from motifmodel.membership.normaliser import REACH, Normaliser
from motifmodel.membership.rivals import Borders
from motifmodel.membership.target import Target
from motifmodel.model.likelihood import Model
from motifmodel.network.adjacency import adjacency
from motifmodel.network.embedding import embeddings_within
from motifmodel.network.patterns import link_indices
from motifmodel.network.simulate import LAYERED

BIFAN, LOOP = matrix_of("AC AD BC BD"), matrix_of("AB AC BC")
BINS = [0.05, 0.2, 0.4, 0.6, 0.8, 0.95]
PLANTED = {  # pattern, noise, links in the background
    "sparse": [(LAYERED, 0.1, 2200), (BIFAN, 0.05, 2200), (LOOP, 0.05, 2200)],
    "dense": [(LAYERED, 0.1, 7500), (BIFAN, 0.05, 4500), (LOOP, 0.05, 4500)],
}


def short_runs(fading=1):
    """Two chains of 300 draws, which leave an error of about 0.03 in a probability."""
    return mock.patch.multiple(record, CHAINS=2, SCHEDULE=Schedule(4, 6, fading))


def inclusion(seeds):
    """Networks in which `discover` lists no motif have no probabilities, and are counted apart."""
    for name, cases in PLANTED.items():
        stated, true, errors, silent = [], [], [], 0
        for (pattern, noise, links), seed in itertools.product(cases, seeds):
            made = mm.simulate(patterns=pattern, noise=noise, links=links, seed=seed)
            with short_runs():
                result = discover(made.network, len(pattern), seed, controls=False, membership=True)
            silent += not result.motifs
            copies, ours, rival = set(map(frozenset, made.planted[0])), {}, {}
            for motif in result.motifs:
                for each in motif.membership:
                    ours[key] = min(ours.get(key := frozenset(each.nodes), 0) + each.inclusion, 1)
                rival |= {frozenset(each): 1 - each.q_value for each in motif.instances}
            stated, true = stated + list(ours.values()), true + [key in copies for key in ours]
            each = (ours, rival)
            errors.append(
                [sum((x.get(k, 0) - (k in copies)) ** 2 for k in {*x, *copies}) for x in each]
            )
        stated, true, where = np.array(stated), np.array(true), np.digitize(stated, BINS)
        print(f"{name}: no motif in {silent} of {len(errors)} networks")
        for rows in (where == index for index in np.unique(where)):
            print(
                f"  stated {stated[rows].mean():.2f}, true {true[rows].mean():.2f}, of {rows.sum()}"
            )
        print(
            "  squared error in a network: {:.1f}; by q-values {:.1f}".format(*np.mean(errors, 0)),
            flush=True,
        )


def network_of(links):
    source, target = np.nonzero(links)
    names = tuple(map(str, range(len(links))))
    return mm.Network(names, source.astype(np.int32), target.astype(np.int32))


def ranks(seeds):
    """Bi-fans among 120 nodes of three kinds. With w known, the normaliser is summed in full."""
    slots, kinds = Slots(4, self_links=False), np.arange(120) % 3
    out, into, template = (
        np.array([4.0, 1.5, 0.5]),
        np.array([1.0, 2.0, 3.0]),
        slots.vector(BIFAN) > 0,
    )
    w = np.outer(out, into) / 240

    def placed(nodes, c):
        kind = kinds[nodes]
        hubs = np.c_[np.log1p(out)[kind] @ BIFAN.sum(1), np.log1p(into)[kind] @ BIFAN.sum(0)]
        return Placements(nodes, c, slots.vector(w[kind[:, :, None], kind[:, None]]), hubs)

    patterns = np.array(list(itertools.product([False, True], repeat=slots.count)))
    patterns, tuples = (
        patterns[is_observed(slots, patterns, template, 1)],
        np.array(list(np.ndindex(3, 3, 3, 3))),
    )
    ways = np.prod(40 - np.tril(tuples[:, :, None] == tuples[:, None], -1).sum(axis=2), axis=1)
    row, pattern = np.indices((len(tuples), len(patterns))).reshape(2, -1)
    possible = placed(tuples[row], patterns[pattern])
    log_chance = np.log(np.where(possible.c, possible.w, 1)).sum(axis=1) + np.log(ways[row])
    prior = np.array([[np.log(15), 4.5, 0.5, 0, 0], [0.4, 1.5, 1.5, 0.6, 0.6]])
    table, found = Normaliser.of(possible, log_chance, template, prior[0, 1:]), []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        while (np.abs((theta := rng.normal(*prior)) - prior[0])[1:] > REACH).any():
            pass
        sigma, mu, count = (
            (theta[1] + theta[2]) / 2,
            (theta[1] - theta[2]) / 2,
            rng.poisson(np.exp(theta[0])),
        )
        law = QCopies(possible, log_chance, template, sigma, mu, theta[3:], 1.0)
        copies = jax.device_get(law.sample(jax.random.key(seed), 128))
        links = rng.random((120, 120)) < w[np.ix_(kinds, kinds)] * (1 - np.eye(120))
        for kind, c in zip(copies.nodes[:count], copies.c, strict=False):
            nodes = 3 * rng.permuted(np.tile(np.arange(40), (3, 1)), axis=1)[kind, range(4)] + kind
            links[np.ix_(nodes, nodes)] |= slots.matrix(c)
        network = network_of(links)
        nodes, missing = embeddings_within(adjacency(network), BIFAN, 100_000)
        there = slots.vector(link_indices(network, nodes))
        family = Family(
            Template(BIFAN > 0),
            missing,
            placed(nodes, there >= 0),
            there,
            possible,
            log_chance,
            Borders.of(slots, [BIFAN], 0),
        )
        with mock.patch.object(Normaliser, "of", lambda *_: table):
            target = Target.of(
                [family], Model(slots), network, w[kinds[network.source], kinds[network.target]]
            )
        chain = run_chain(replace(target, prior=prior[:, None]), [15], Schedule(3, 8, 0), rng)
        on, off = chain.theta[:, 0, 1], chain.theta[:, 0, 2]
        drawn = np.c_[
            (chain.places >= 0).sum(1) + rng.random(len(on)),
            (on + off) / 2,
            (on - off) / 2,
            chain.theta[:, 0, 3:],
        ]
        true = [count + rng.random(), sigma, mu, *theta[3:]]
        low, high = np.quantile(drawn, [0.025, 0.975], axis=0)
        found.append([(drawn[20::20] < true).sum(axis=0), (low <= true) & (true <= high)])
    rank, covered = np.transpose(found, (1, 2, 0))
    for name, each, within in zip(
        ("copies", "sigma", "mu", "gamma_out", "gamma_in"), rank, covered, strict=True
    ):
        counts = np.bincount(each // 4, minlength=5)
        print(
            f"{name}: ranks by fifths {counts}, p = {chisquare(counts).pvalue:.2f}; "
            f"covered {within.mean():.2f}"
        )


def with_copies(base, arrays, law, seed, count=30):
    """With the degrees of ``base``: copies take their stubs, and the rest pair at random."""
    rng, (out, into) = np.random.default_rng(seed), base.degrees()
    links, copies, kept = (
        np.zeros((base.node_count,) * 2, bool),
        law.sample(jax.random.key(seed), 4 * count),
        [],
    )
    for nodes, c in zip(np.asarray(copies.nodes), arrays.slots.matrix(copies.c), strict=True):
        if len(kept) < count and (out[nodes] >= c.sum(1)).all() and (into[nodes] >= c.sum(0)).all():
            links[np.ix_(nodes, nodes)] |= c
            out[nodes] -= c.sum(1)
            into[nodes] -= c.sum(0)
            kept.append(c)
    every = np.arange(base.node_count)
    links[every.repeat(out), rng.permutation(every.repeat(into))] = True
    np.fill_diagonal(links, False)
    return network_of(links)


def coverage(seeds):
    """All of `discover`, on 30 bi-fans whose links follow Q_t with σ = 4 and a penalty of 5."""
    base = mm.simulate(patterns=BIFAN, links=2500, noise=0).network
    arrays, true = mm.placements(base, "bifan"), {"sigma": 4.0, "mu": 2.5, "copies": 30}
    law, rows = (
        QCopies(arrays.possible, arrays.log_chance, arrays.template, 4.0, 2.5, 0.0, 30.0),
        [],
    )
    for seed in seeds:
        with short_runs():
            motifs = discover(
                with_copies(base, arrays, law, seed), 4, seed, controls=False, membership=True
            ).motifs
        if motifs and (fit := motifs[0].membership_fit):
            row = {
                name: fit.intervals[name].low <= x <= fit.intervals[name].high
                for name, x in true.items()
            }
            row |= {f"{name}'s median": fit.intervals[name].median for name in true}
            for name in ("sigma", "mu"):
                value, error = getattr(motifs[0], name), getattr(motifs[0], f"{name}_error")
                row[f"{name}, given the alignment"] = (
                    bool(error) and abs(value - true[name]) < 1.96 * error
                )
            rows.append(row)
    print(f"{len(rows)} of {len(seeds)} networks have a motif")
    print("; ".join(f"{key} {np.mean([row[key] for row in rows]):.2f}" for key in rows[0]))


def four_seeds(_):
    """Each difference from the other seeds is given in units of its Monte Carlo error."""
    fits, shares = [], []
    for seed in range(4):
        cost, result = command("fit", "ecoli", "-n", 5, "--quick", "--membership", "--seed", seed)
        fits.append(fit := result.motifs[0].membership_fit)
        shares.append({frozenset(x.nodes): x.inclusion for x in result.motifs[0].membership})
        print(cost, f"R-hat {max(x.r_hat for x in fit.intervals.values()):.3f}", end="; ")
        print(f"evidence {fit.log_evidence:.1f} ± {fit.log_evidence_error:.1f}", flush=True)
    for name in fits[0].intervals:
        means = np.array([np.mean(fit.draws[name]) for fit in fits])
        errors = np.array(
            [np.std(x.draws[name]) / x.intervals[name].effective_draws ** 0.5 for x in fits]
        )
        z = np.abs(means - means.mean()) / (errors * 0.75**0.5)
        first = fits[0].intervals[name]
        print(
            f"{name}: {first.median:.2f} ({first.low:.2f} to {first.high:.2f}); "
            f"means {means.round(2)}, up to {z.max():.1f} errors apart"
        )
    table = np.array([[x[key] for x in shares] for key in set.intersection(*map(set, shares))])
    print(f"inclusion of {len(table)} subgraphs: up to {np.ptp(table, axis=1).max():.3f} apart")


def evidence(seeds):
    other, signs = matrix_of("AB BC CD DE EA AC BD"), np.array(LAYERED) * [[1], [-1], [1], [1], [1]]

    def of(network, seed, **options):
        with short_runs(3):
            result = mm.fit(
                network, 5, quick=True, membership=True, seed=seed, workers=1, **options
            )
        return result.motifs[0].membership_fit.log_evidence

    for seed in seeds:
        small = {"nodes": 600, "links": 400, "noise": 0.05, "seed": seed}
        signed = mm.simulate(signs=signs, **small).network
        mixed = replace(signed, signs=np.random.default_rng(seed).permutation(signed.signs))
        two, plain = mm.simulate(patterns=[LAYERED, other], **small).network, of(signed, seed)
        gains = [of(network, seed, signed=True) - plain for network in (signed, mixed)]
        gains += [of(two, seed, motifs=2) - of(two, seed), of(signed, seed, motifs=2) - plain]
        print(
            "signs, where real {:+.1f} and shuffled {:+.1f}; "
            "a second family, where real {:+.1f} and not {:+.1f}".format(*gains),
            flush=True,
        )


PARTS = {
    "inclusion": (inclusion, 32),
    "ranks": (ranks, 200),
    "coverage": (coverage, 50),
    "seeds": (four_seeds, 4),
    "evidence": (evidence, 2),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--networks", type=int)
    parser.add_argument("--first-seed", type=int, default=1000, help="0 to 99 served development")
    options = parser.parse_args()
    for part, networks in map(PARTS.get, options.parts):
        start = time.process_time()
        part(range(options.first_seed, options.first_seed + (options.networks or networks)))
        print(f"({time.process_time() - start:.0f} s)", flush=True)

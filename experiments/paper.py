"""The E. coli results of Berg & Lässig (PNAS 2004): their numbers, and figures 2 to 4.

    python experiments/paper.py [--effort 8] [--null-networks 100] [--out experiments/out]

Prints a table, and writes it as paper.md beside paper-figure-{2,3,4}.png and ecoli-consensus.svg.
Nothing but the fixed parameters and the column "Paper" is taken from the paper.
"""

import argparse
import itertools
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from scipy import optimize, sparse
from scipy.special import logsumexp

import motifmodel as mm
from motifmodel import diagnostics
from motifmodel.ensembles.partition import string_exponent
from motifmodel.inference.fitting import refit
from motifmodel.inference.paper_tests import link_number_test, similarity_test
from motifmodel.inference.sigma0 import solve_sigma
from motifmodel.inference.study import prepare
from motifmodel.model.building import build_model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.packing import overlapping
from motifmodel.reporting.check_figures import SIZE, draw_check
from motifmodel.reporting.figures import OBSERVED, draw_consensus
from motifmodel.reporting.page import MotifView
from motifmodel.runtime.jobs import Jobs

SIGMA0 = {5: 2.45, 4: 3.15}


class Ecoli:
    def __init__(self, effort, samples):
        self.network, self.effort, self.samples = mm.read_network("ecoli"), effort, samples
        self.study = prepare(self.network, build_model(self.network, 5), sigma0=SIGMA0[5])
        self.fit = cache(self._fit)

    def _fit(self, n, sigma=None, mu=None):
        given = {"sigma": sigma, "mu": mu, "sigma0": SIGMA0[n]}
        return mm.fit(self.network, n, **given, effort=self.effort, quick=True)

    def motif(self, *arguments):
        return self.fit(*arguments).motifs[0]

    def group(self, motif):
        nodes = [[self.network.names.index(name) for name in each] for each in motif.instances]
        members = self.study.real.subgraphs(np.array(nodes, np.int32))
        return Group(
            members, dict(zip(("sigma", "mu"), motif.evaluated_at, strict=True)), motif.score
        )


def sigma0(network, n, samples):
    """From the pooled candidates of randomised networks, with the spread of single networks."""
    study = prepare(network, build_model(network, n), sigma0=0.0).like_the_paper()
    w = study.real.part(0).subgraphs.w.astype(float)
    nulls = (study.randomised("sigma0", index) for index in range(samples))
    links = [null.part(0).subgraphs.links.sum(axis=1) for null in nulls]
    spread = np.std([solve_sigma(w, each.mean()) for each in links], ddof=1)
    return f"{solve_sigma(w, np.concatenate(links).mean()):.2f} ± {spread:.2f}"


def proven_link_score(study, sigma):
    """At μ = 0 the score is a sum over instances, so the best alignment is a set packing."""
    found, null = study.real.subgraphs(study.real.nodes), SIGMA0[5]
    log_z = np.log1p(found.w * np.expm1(sigma)) - np.log1p(found.w * np.expm1(null))
    gain = ((sigma - null) * found.links - log_z).sum(axis=1)
    return packing(found.nodes, gain)


def packing(nodes, gain):
    """The highest total gain of subgraphs that share no node pair, proven by branch and bound."""
    pairs = np.sort(nodes)[:, list(itertools.combinations(range(nodes.shape[1]), 2))]
    rows = np.unique(pairs.reshape(-1, 2), axis=0, return_inverse=True)[1].ravel()
    columns = np.repeat(np.arange(len(nodes)), pairs.shape[1])
    once = optimize.LinearConstraint(sparse.csr_array((np.ones(len(rows)), (rows, columns))), ub=1)
    solution = optimize.milp(
        -gain, constraints=once, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    if solution.status:
        raise RuntimeError(solution.message)
    return -solution.fun


def with_free_orders(study, group, steps):
    """Maximise S over members and node orders alike: drop a few members, then refill greedily."""
    model, rng, found = study.model, np.random.default_rng(0), study.real.part(0).subgraphs
    orders = model.slots.orders

    def best_addition(members, sigma, mu):
        free = np.flatnonzero(~overlapping(found.nodes, members.nodes))
        trials = found[np.repeat(free, len(orders))]
        trials = trials.reorder(model, np.tile(orders, (len(free), 1)))
        p, counts = len(members), np.ones((1, model.slots.count))
        for w in members.w:
            counts = np.pad(counts * (1 - w), ((0, 1), (0, 0))) + np.pad(
                counts * w, ((1, 0), (0, 0))
            )

        def cost(link, size):
            """log Z less the exponent, by slot, if the newcomer has the link or not."""
            exponent = np.asarray(string_exponent(np.arange(p + 1) + link, size, sigma, mu))
            log_z = logsumexp(exponent[:, None], b=counts, axis=0)
            return log_z, exponent[members.links.sum(axis=0, dtype=int)]

        (z0, e0), (z1, e1), (z, e) = cost(0, p + 1), cost(1, p + 1), cost(0, p)
        gain = np.where(trials.links, e1 - model.sigma0, e0) - e + z - z0
        gain += np.log1p(trials.w * np.expm1(model.sigma0)) - np.log1p(trials.w * np.expm1(z1 - z0))
        gain = gain.sum(axis=1)
        return (
            trials[[(gain + 0.3 * rng.gumbel(size=len(gain))).argmax()]]
            if (gain > 0).any()
            else None
        )

    best = group
    for step in range(steps):
        members = group.members[rng.permutation(len(group.members))[rng.integers(1, 5) :]]
        while addition := best_addition(members, **group.parameters):
            members = Subgraphs.join([members, addition])
        trial = refit(model, Group(members, group.parameters))
        if trial.score > group.score - 0.7 * (1 - step / steps) * rng.exponential():
            group = trial
        best = max(best, group, key=lambda each: each.score)
    return best


def layers(consensus):
    links = (np.array(consensus) > 0.5) & ~np.eye(len(consensus), dtype=bool)
    inputs = links.any(axis=1)
    return f"{inputs.sum()} onto {(links.any(axis=0) & ~inputs).sum()}"


def numbers(ecoli, grown):
    """Rows of quantity, the paper's value and ours."""
    network, study, samples, jobs = ecoli.network, ecoli.study, ecoli.samples, Jobs()

    def maximum(motif):
        return f"{motif.sigma:.2f}, {motif.mu:.2f}, {len(motif.instances)}; S = {motif.score:.2f}"

    def alignment(motif):
        return f"S = {motif.score:.2f}, p = {len(motif.instances)}, fuzziness {motif.fuzziness:.2f}"

    def against(test):
        null = test.null_samples
        return f"{test.observed:.2f} against {np.mean(null):.1f} ± {np.std(null, ddof=1):.1f}"

    yield "Maximum-likelihood σ, μ, p", "3.8, 2.25, 24", maximum(ecoli.motif(5))
    at_paper = ecoli.motif(5, 3.8, 2.25)
    for mu in (2.25, 4, 5, 12, 20):
        yield f"Best alignment at σ = 3.8, μ = {mu}", "", alignment(ecoli.motif(5, 3.8, mu))
    yield "Saddle-point S at σ = 3.8, μ = 2.25", "", f"{at_paper.score_saddle_point:.2f}"
    exact = ecoli.motif(5, 3.8, 1000)
    yield "Instances at large μ", "10, identical", alignment(exact)
    for n in (5, 4):
        yield f"σ₀ for n = {n}", SIGMA0[n], sigma0(network, n, samples)
    first = link_number_test(study, 3.8, samples, jobs, "Link number")
    yield "Test (i): σ = 3.8, μ = 0", "73.1 against 5.7 ± 2.1", against(first)
    yield "Proven optimum of test (i)", "", f"{proven_link_score(study, 3.8):.3f}"
    group = ecoli.group(at_paper)
    second = similarity_test(study, group, samples, jobs, "Similarity")
    yield "Test (ii): σ = σ₀ = 3.8, μ = 2.25", "50.1 against 27.1 ± 6.3", against(second)
    curve = diagnostics.link_frequency(ecoli.fit(5), network).data["sigma"][0]
    yield "σ of the curve in figure 3a", 3.8, f"{curve:.2f}"
    degree = np.bincount(network.source, minlength=network.node_count)
    inputs = degree[group.members.nodes[:, :2]]
    yield "Mean out-degree of the larger input role", "about 30", f"{inputs.mean(axis=0).max():.1f}"
    yield "n = 4: maximum-likelihood σ, μ, p", "3.6, 3.6", maximum(ecoli.motif(4))
    yield "n = 4: best alignment at σ = μ = 3.6", "", alignment(ecoli.motif(4, 3.6, 3.6))
    shapes = "; ".join(layers(ecoli.motif(n).consensus) for n in (5, 4))
    yield "Inputs onto outputs, n = 5; n = 4", "2 onto 3; 2 onto 2", shapes
    tops = "; ".join(f"{layers(each.pattern)} with {each.subgraphs}" for each in grown[:2])
    tops += f"; the next has {grown[2].subgraphs} subgraphs"
    yield "Best patterns of 7 nodes", "two, 3 onto 4", tops
    for rank, each in enumerate(grown[:2], 1):
        links = np.array(each.pattern) * (1 - np.eye(7))
        regulators = sorted(np.array(each.nodes)[links.any(axis=1)])
        yield f"Regulators of pattern {rank}", "", ", ".join(regulators)
    most = packing(study.real.nodes, np.ones(len(study.real)))
    yield "Most disjoint candidates, proven", "", f"{most:.0f} of {len(study.real)}"

    def silent_inputs(members):
        roles = study.model.slots.matrix(members.consensus).sum(axis=1).argsort()[-2:]
        return np.count_nonzero(degree[members.nodes[:, roles]] == 0)

    start = ecoli.group(ecoli.motif(5))
    free = with_free_orders(study, start, 250 * ecoli.effort)
    yield "Maximum of S with free node orders", "", f"{free.score:.2f}"
    silent = f"{silent_inputs(start.members)}; {silent_inputs(free.members)}"
    yield "Inputs that regulate nothing: paper's rule; free orders", "", silent


def panels(checks, letters):
    figure = Figure(figsize=(SIZE[0] * len(checks), SIZE[1]))
    for panel, check, letter in zip(
        figure.subfigures(1, len(checks)), checks, letters, strict=True
    ):
        draw_check(check, panel)
        panel.text(0.01, 0.93, letter, weight="bold")
    return figure


def figure_2(ecoli):
    sizes = diagnostics.score_against_p(ecoli.fit(5, 3.8, 4), ecoli.network, effort=ecoli.effort)
    surface = diagnostics.score_surface(ecoli.fit(5), ecoli.network, points=15, effort=2)
    return panels([sizes, surface], "ab")


def figure_3(ecoli):
    result = ecoli.fit(5, 3.8, 2.25)
    frequency = diagnostics.link_frequency(result, ecoli.network)
    checks = [frequency, diagnostics.one_point(result), diagnostics.two_point(result)]
    print(*(f"{check.title}: {check.finding}" for check in checks), sep="\n")
    return panels(checks, ["a", "b", ""])


def figure_4(ecoli, grown):
    figure = Figure(figsize=(9.6, 4.6))
    fits = [(4, 3.6, mu) for mu in (3.6, 8, 15)] + [(5, 3.8, mu) for mu in (2.25, 5, 12)]
    for place, arguments in enumerate(fits):
        motif, left = ecoli.motif(*arguments), 0.02 + 0.16 * place + 0.02 * (place > 2)
        axes = figure.add_axes((left, 0.6, 0.15, 0.26 if place < 3 else 0.3), anchor="C")
        draw_consensus(axes, motif)
        title = f"μ = {motif.mu:g}, p = {len(motif.instances)}"
        figure.text(left + 0.075, 0.92, title, ha="center", fontsize=9)
    for left, each in zip((0.02, 0.25), grown, strict=False):
        draw_consensus(figure.add_axes((left, 0.1, 0.21, 0.42)), each.pattern)
    axes = figure.add_axes((0.58, 0.11, 0.35, 0.41))
    result = ecoli.fit(5, 3.8, 2.25)
    scan = diagnostics.mu_scan(result, ecoli.network, points=25, effort=ecoli.effort).data
    axes.plot(scan["mu"], scan["p"], "o-", color="#33475b", markersize=3)
    axes.set(xlabel="mismatch penalty μ", ylabel="instances", ylim=(0, None))
    twin = axes.twinx()
    twin.plot(scan["mu"], scan["fuzziness"], "o-", color=OBSERVED, linewidth=1, markersize=2)
    twin.set_ylabel("fuzziness", color=OBSERVED)
    twin.set_ylim(0)
    for (top, left), letter in zip(
        itertools.product((0.95, 0.52), (0.005, 0.505)), "abcd", strict=True
    ):
        figure.text(left, top, letter, weight="bold")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--effort", type=int, default=8)
    parser.add_argument("--null-networks", type=int, default=100)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    ecoli = Ecoli(options.effort, options.null_networks)
    grown = mm.grow(ecoli.network, 5, to=7).patterns

    lines = ["| Quantity | Paper | motifmodel |", "|---|---|---|"]
    print(*lines, sep="\n")
    for row in numbers(ecoli, grown):
        lines.append("| {} | {} | {} |".format(*row))
        print(lines[-1], flush=True)
    (options.out / "paper.md").write_text("\n".join(lines) + "\n", "utf-8")

    for number, figure in enumerate((figure_2(ecoli), figure_3(ecoli), figure_4(ecoli, grown)), 2):
        figure.savefig(path := options.out / f"paper-figure-{number}.png", dpi=120)
        Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(
            path, optimize=True
        )
    # A page may be dark, and the links are black.
    drawing = str(MotifView(ecoli.fit(5), 1).consensus)
    drawing = drawing.replace("<svg ", '<svg style="background:#fff" ', 1)
    (options.out / "ecoli-consensus.svg").write_text(drawing + "\n", "utf-8")


if __name__ == "__main__":
    main()

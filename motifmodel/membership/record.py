"""From motifs to their chains, and from the chains to inclusion probabilities and intervals."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from motifmodel.diagnostics.arviz_data import convergence
from motifmodel.inference.description import as_matrix
from motifmodel.inference.study import Study
from motifmodel.membership.chains import Chain, Schedule, run_chain
from motifmodel.membership.families import Family, Template, background_of, families_of
from motifmodel.membership.target import GAMMA, OFF, ON, PENALTIES, Target
from motifmodel.network.patterns import set_ids
from motifmodel.records import Interval, Member, MembershipFit, Motif, RoleInclusion
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream

CHAINS, SCHEDULE = 4, Schedule(warmup=8, draws=20, fading=4)
_KEPT = 500  # draws of each chain go into the result
_LEAST_INCLUSION = 0.05
_R_HAT, _EFFECTIVE, _INCLUSION_ERROR = 1.05, 100, 0.1  # beyond these the chains mixed poorly
_AIMED, _NOISE = 0.05, 0.5  # of the normaliser: its sample is aimed anew, and the result flagged
_UNSAMPLED = (
    "Its membership was not sampled: the network has too many matches of it to list, none "
    "that is a candidate, or hardly more nodes than it has."
)


def sampled(study: Study, motifs: Sequence[Motif], effort: int, jobs: Jobs) -> list[Motif]:
    """The ``motifs``, with the membership of those that have the study's size."""
    motifs = list(motifs)
    ours = [index for index, motif in enumerate(motifs) if len(motif.consensus) == study.size]
    if not ours:
        return motifs
    background, templates = (
        background_of(study),
        [Template.of(motifs[i], study.model) for i in ours],
    )
    families = {}
    for index, family in zip(ours, families_of(study, background, templates, jobs), strict=True):
        if family:
            families[index] = family
        else:
            motifs[index] = replace(motifs[index], notes=(*motifs[index].notes, _UNSAMPLED))
    if not families:
        return motifs
    w = background.link_probabilities
    run = partial(_run, study, w, [len(motifs[i].instances) for i in families], jobs)
    draws = run("Trying", families.values(), Schedule(SCHEDULE.warmup // 2, 1, 0), 1)
    if any(each.noise > _AIMED for each in draws):
        for index, each in zip(families, draws, strict=True):
            rng = stream(study.seed, "aimed copies", index)
            families[index] = each.family.aimed(background, *each.typical, rng)
    else:
        run = partial(run, target=draws[0].target)
    draws = run("Sampling", families.values(), Schedule(*(effort * x for x in SCHEDULE)), CHAINS)
    evidence = _evidence(study, draws)
    for index, each in zip(families, draws, strict=True):
        motifs[index] = each.added_to(
            motifs[index], study.network.names, tuple(families), *evidence
        )
    return motifs


def _run(
    study: Study,
    w: Any,
    copies: list[int],
    jobs: Jobs,
    label: str,
    families: Collection[Family],
    schedule: Schedule,
    count: int,
    target: Target | None = None,
) -> list[_Draws]:
    target = target or Target.of(list(families), study.model, study.network, w)
    job = partial(_chain, target, copies, schedule, study.seed, label)
    chains = jobs.map(f"{label} membership, n={study.size}", job, count)
    firsts = np.cumsum([0, *(len(family.links) for family in families)])
    return [_Draws(target, chains, k, family, firsts[k]) for k, family in enumerate(families)]


def _chain(
    target: Target, copies: Any, schedule: Schedule, seed: int, name: str, index: int
) -> Chain:
    return run_chain(target, copies, schedule, stream(seed, name, index))


def _evidence(study: Study, draws: Sequence[_Draws]) -> tuple[float, float]:
    """The templates came from a search, so they pay for being chosen, in any order."""
    each = np.array([chain.log_evidence for chain in draws[0].chains])
    choice = sum(x.family.template.log_prior(x.target.slots, study.model.bases) for x in draws)
    # Each copy takes on the errors of its normaliser.
    shared = sum(
        x.count.mean() * (x.noise + x.count.mean() * x.family.scale_error**2) for x in draws
    )
    error = math.sqrt(each.var(ddof=1) / len(each) + shared)
    return float(each.mean() + choice + math.lgamma(len(draws) + 1)), error


class _Draws:
    """One family's part of the chains."""

    def __init__(
        self, target: Target, chains: Sequence[Chain], index: int, family: Family, first: int
    ) -> None:
        self.target, self.chains, self.family = target, chains, family
        self.theta = np.stack([chain.theta[:, index] for chain in chains])
        self.crowded = any((chain.places >= 0).all(axis=1).any() for chain in chains)
        parts = []
        for chain in chains:
            draw, seat = np.nonzero(
                (chain.places >= first) & (chain.places < first + len(family.links))
            )
            entries = np.ones(len(draw), np.float32), (draw, chain.places[draw, seat] - first)
            parts.append(sparse.csr_array(entries, (len(chain.places), len(family.links))))
        self.copies = sparse.vstack(parts, "csr")  # (draws of all chains, places)
        self.count = self.copies.sum(axis=1)
        mean, links = self.theta.mean(axis=(0, 1)), target.template[index]
        self.typical = np.where(links, mean[ON], mean[OFF]), mean[GAMMA]
        # The variance that the normaliser's sample adds to an estimate, over the posterior's.
        self.noise = float(self.count.mean()) / family.effective_size(*self.typical)

    def inclusion(self, labels: NDArray[Any]) -> tuple[list[tuple[Any, float]], float]:
        """How often a copy has each label of (places, labels), and the largest standard error."""
        names, column = np.unique(labels, return_inverse=True)
        row = np.arange(labels.size) // labels.shape[1]
        has = self.copies @ sparse.csr_array((np.ones(labels.size), (row, column.ravel())))
        length = self.theta.shape[1]
        shares = np.array(
            [
                (has[at : at + length] > 0).sum(axis=0) / length
                for at in range(0, has.shape[0], length)
            ]
        )
        mean, error = shares.mean(axis=0), shares.std(axis=0, ddof=1) / math.sqrt(len(shares))
        order = np.argsort(-mean, kind="stable")[: np.sum(mean >= _LEAST_INCLUSION)]
        return [(names[i], round(float(mean[i]), 4)) for i in order], float(error.max())

    def consensus(self) -> NDArray[np.float64]:
        """For each draw and slot, and 0 in a draw with no copy."""
        orbits = self.target.slots.vector(self.family.template.orbits)
        alike = orbits[:, None] == orbits
        counts = self.copies @ self.family.found.c.astype(np.float32) @ (alike / alike.sum(axis=0))
        return counts / self.count.clip(1)[:, None]

    def added_to(
        self,
        motif: Motif,
        names: Sequence[str],
        together: tuple[int, ...],
        evidence: float,
        error: float,
    ) -> Motif:
        slots, nodes, theta = self.target.slots, self.family.found.nodes, self.theta
        ids = set_ids(nodes)
        subgraphs, subgraph_error = self.inclusion(ids[:, None])
        by_visits = np.argsort(self.copies.sum(axis=0), kind="stable")
        usual = dict(zip(ids[by_visits].tolist(), by_visits.tolist(), strict=True))
        orbits = self.family.template.orbits.diagonal()
        tier = (orbits[:, None] == orbits).argmax(axis=1)
        roles, role_error = self.inclusion(nodes.astype(np.int64) * slots.size + tier)

        gammas = ["gamma_out", "gamma_in"] if slots.directed else ["gamma"]
        series = {
            "copies": self.count,
            "sigma": (theta[..., ON] + theta[..., OFF]) / 2,
            "mu": (theta[..., ON] - theta[..., OFF]) / 2,
            **dict(zip(gammas, np.moveaxis(theta[..., GAMMA], -1, 0), strict=False)),
            **{x.name: np.exp(theta[..., PENALTIES + k]) for k, x in enumerate(self.target.terms)},
        }
        consensus, estimated = self.consensus(), list(series)
        series |= {x: y for x, y in zip(slots.names, consensus.T, strict=True) if y.any()}
        every = max(theta.shape[1] // _KEPT, 1)
        kept = {
            k: np.reshape(x, theta.shape[:2])[:, ::every].astype(float).round(3)
            for k, x in series.items()
        }
        intervals = {name: _interval(kept[name]) for name in estimated}
        filled = consensus[self.count > 0] if self.count.any() else consensus
        low, high = np.quantile(filled, [0.025, 0.975], axis=0)
        mean, low, high = (as_matrix(slots.matrix(x.round(4))) for x in (filled.mean(0), low, high))
        worst = max(subgraph_error, role_error)
        mixed = all(
            (x.r_hat or 1) < _R_HAT and x.effective_draws >= _EFFECTIVE for x in intervals.values()
        )
        fit = MembershipFit(
            template=tuple(map(tuple, self.family.template.links.astype(int).tolist())),
            most_missing=self.family.most_missing,
            intervals=intervals,
            consensus=mean,
            consensus_low=low,
            consensus_high=high,
            roles=tuple(
                RoleInclusion(
                    node=names[label // slots.size],
                    roles=tuple(np.flatnonzero(tier == label % slots.size).tolist()),
                    inclusion=share,
                )
                for label, share in roles
            ),
            together=together,
            log_evidence=evidence,
            log_evidence_error=error,
            inclusion_error=worst,
            converged=mixed
            and worst < _INCLUSION_ERROR
            and not self.crowded
            and self.noise < _NOISE,
            draws={name: as_matrix(values) for name, values in kept.items()},
        )
        members = (
            Member(nodes=tuple(names[node] for node in nodes[usual[each]]), inclusion=share)
            for each, share in subgraphs
        )
        return replace(motif, membership=tuple(members), membership_fit=fit)


def _interval(draws: NDArray[np.float64]) -> Interval:
    """Chains that all stay at one value agree, and those that stay at several do not."""
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    r_hat, effective = convergence(draws) if np.ptp(draws) else (None, draws.size)
    r_hat = r_hat and min(r_hat, 99.0)
    return Interval(median=median, low=low, high=high, r_hat=r_hat, effective_draws=effective)

"""From chains to one motif's inclusion probabilities and intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from motifmodel.diagnostics.arviz_data import convergence
from motifmodel.inference.description import as_matrix
from motifmodel.membership.chains import Chain
from motifmodel.membership.families import Family
from motifmodel.membership.target import GAMMA, OFF, ON, PENALTIES, Target
from motifmodel.network.patterns import set_ids
from motifmodel.records import Interval, Member, MembershipFit, Motif, RoleInclusion

_KEPT = 500  # draws of each chain go into the result
_LEAST_INCLUSION = 0.05
_R_HAT, _EFFECTIVE, _INCLUSION_ERROR = 1.05, 100, 0.1  # beyond these it is flagged


class Draws:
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
        self.worth = family.effective_size(*self.typical)

    def inclusion(self, labels: NDArray[Any]) -> tuple[list[tuple[Any, float]], float]:
        """How often a copy has each label of (places, labels), and the largest standard error."""
        names, column = np.unique(labels, return_inverse=True)
        row = np.arange(labels.size) // labels.shape[1]
        has = self.copies @ sparse.csr_array((np.ones(labels.size), (row, column.ravel())))
        length = self.theta.shape[1]
        chains = (has[at : at + length] > 0 for at in range(0, has.shape[0], length))
        shares = np.array([each.sum(axis=0) / length for each in chains])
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
        noise = float(self.count.mean()) / self.worth
        intervals = {name: _interval(kept[name], noise) for name in estimated}
        filled = consensus[self.count > 0] if self.count.any() else consensus
        low, high = np.quantile(filled, [0.025, 0.975], axis=0)
        mean, low, high = (as_matrix(slots.matrix(x.round(4))) for x in (filled.mean(0), low, high))
        worst = max(subgraph_error, role_error)
        mixed = all(
            (x.r_hat or 1) < _R_HAT and x.effective_draws >= _EFFECTIVE for x in intervals.values()
        )
        # A common factor in chance moves the number of copies alone, and no effort helps with it.
        noise += float(self.count.var()) * self.family.scale_error**2
        intervals["copies"] = _interval(kept["copies"], noise)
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
            converged=mixed and worst < _INCLUSION_ERROR and not self.crowded,
            draws={name: as_matrix(values) for name, values in kept.items()},
        )
        members = (
            Member(nodes=tuple(names[node] for node in nodes[usual[each]]), inclusion=share)
            for each, share in subgraphs
        )
        return replace(motif, membership=tuple(members), membership_fit=fit)


def _interval(draws: NDArray[np.float64], noise: float) -> Interval:
    """``noise`` is what the normaliser adds to the variance of the mean, over that of a draw.

    Chains that all stay at one value agree, and those that stay at several do not.
    """
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    r_hat, effective = convergence(draws) if np.ptp(draws) else (None, draws.size)
    r_hat, effective = r_hat and min(r_hat, 99.0), 1 / (1 / effective + noise)
    return Interval(median=median, low=low, high=high, r_hat=r_hat, effective_draws=effective)

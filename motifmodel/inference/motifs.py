"""Turning an alignment into the record of a motif, with names and in a readable role order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from motifmodel.ensembles.independent import log_tilt
from motifmodel.ensembles.partition import mean_field, saddle_point
from motifmodel.inference.likelihood import Fitted
from motifmodel.inference.maximise import Estimate
from motifmodel.network.graph import Network
from motifmodel.records import Instance, Motif, Status, TermFit
from motifmodel.search.matching import Profile
from motifmodel.search.space import Space
from motifmodel.search.subgraphs import Group, Model, Subgraphs, padded, size_class


def role_order(matrix: NDArray[Any], directed: bool) -> NDArray[np.intp]:
    """Inputs first, by trophic level; in an undirected pattern, the roles with most links first."""
    links = matrix * (1 - np.eye(len(matrix)))
    both = links + links.T
    level = np.zeros(len(matrix))
    if directed:
        laplacian = np.diag(both.sum(axis=1)) - both
        level = np.linalg.lstsq(laplacian, links.sum(axis=0) - links.sum(axis=1))[0]
    keys = -matrix.diagonal(), -both.sum(axis=1), level
    return np.lexsort(np.round(keys, 6))


def in_role_order(space: Space, group: Group) -> Group:
    """The group with its roles ordered, and its link probabilities in double precision."""
    slots, members = space.model.slots, group.members
    order = role_order(slots.matrix(members.consensus), slots.directed)
    return group._replace(members=space.subgraphs(members.ids, members.nodes[:, order]))


def instances(
    network: Network, model: Model, members: Subgraphs, scores: Any, **columns: Sequence[Any]
) -> tuple[Instance, ...]:
    """One record for each member. ``columns`` fill further fields of `Instance`."""
    slots, names = model.slots, (*network.names, None)
    patterns, w = slots.matrix(members.links).tolist(), slots.matrix(members.w).tolist()
    levels = {
        term.name: (slots.matrix(x, -1).reshape(-1, slots.size**2) if term.on == "links" else x)
        for term, x in zip(model.terms, members.levels, strict=True)
    }
    return tuple(
        Instance(
            nodes=tuple(names[node] for node in members.nodes[row]),
            score=float(scores[row]),
            pattern=tuple(map(tuple, patterns[row])),
            link_probabilities=tuple(map(tuple, w[row])),
            levels={name: tuple(x[row].tolist()) for name, x in levels.items()},
            **{name: column[row] for name, column in columns.items()},
        )
        for row in range(len(members))
    )


def describe(
    network: Network,
    model: Model,
    members: Subgraphs,
    estimates: Sequence[Estimate],
    term_scores: Any,
    converged: bool,
) -> dict[str, Any]:
    """The fields of `Motif` that every command fills in the same way."""
    slots, consensus = model.slots, members.consensus
    sigma, mu, *penalties = estimates
    terms = []
    for term, counts, penalty, score in zip(
        model.terms, members.level_counts(model), penalties, term_scores, strict=True
    ):
        names = tuple(map(str, term.read(network)[0]))
        shares = counts[:, : len(names)] / max(len(members), 1)
        if term.on == "links":
            shares = slots.matrix(shares.T).reshape(len(names), slots.size**2).T
        terms.append(
            TermFit(
                name=term.name,
                on=term.on,
                levels=names,
                penalty=penalty.value,
                penalty_error=penalty.error,
                score=float(score),
                consensus=as_matrix(shares),
            )
        )
    status: Status = "converged" if converged else "out of steps"
    if sigma.value is None or mu.value is None:
        status = "no finite estimate"
    return {
        "sigma": sigma.value,
        "mu": mu.value,
        "sigma0": float(model.sigma0),
        "sigma_error": sigma.error,
        "mu_error": mu.error,
        "mean_links": float(consensus.sum()),
        "fuzziness": float(2 * consensus @ (1 - consensus)),
        "consensus": as_matrix(slots.matrix(consensus)),
        "terms": tuple(terms),
        "status": status,
        "notes": tuple(_remarks(members, sigma, mu, terms)),
    }


def as_matrix(array: NDArray[Any]) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, array.astype(float).tolist()))


def _remarks(members: Subgraphs, sigma: Estimate, mu: Estimate, terms: list[TermFit]) -> list[str]:
    remarks = []
    if mu.value is None and len(members) == 1:
        remarks.append("There is a single instance, so mu has no estimate.")
    elif mu.value is None and (members.links == members.links[:1]).all():
        remarks.append("All instances are identical, so mu has no finite estimate.")
    elif mu.value is None:
        remarks.append("The instances do not determine mu: it has no finite estimate.")
    if sigma.value is None:
        remarks.append("The instances do not determine sigma: it has no finite estimate.")
    for term in terms:
        if term.penalty is None and term.name == "empty":
            remarks.append("No instance leaves a role empty, so that cost has no finite estimate.")
        elif term.penalty is None:
            remarks.append(
                f"The {term.name} do not vary at any position, "
                "so their penalty has no finite estimate."
            )
    return remarks


@jax.jit
def _saddle_shares(w: Any, p: Any, sigma: Any, mu: Any) -> Any:
    """Each instance's part of the saddle-point log Z."""
    m = saddle_point(w, p, sigma, mu)
    return log_tilt(w, mean_field(sigma, mu, m)).sum(axis=1) - mu * (m**2).sum()


def fitted_motif(network: Network, model: Model, fitted: Fitted) -> Motif:
    """The record of a fitted alignment, with its instances in the order of its members.

    An instance's score is its share of S. The shares add up to S: what the saddle point misses
    is spread evenly.
    """
    group, members = fitted.group, fitted.group.members
    sigma, mu = group.parameters[:2]
    c, consensus, p = members.links.astype(float), members.consensus, len(members)
    with jax.enable_x64(True):
        w = padded(members.w.astype(float), size_class(p))
        log_z = np.asarray(_saddle_shares(w, float(p), sigma, mu))[:p]
        gains = Profile.of(model, group).gains
    shares = (sigma - model.sigma0) * c.sum(axis=1) - log_z
    shares -= mu / 2 * (c @ (1 - consensus) + (1 - c) @ consensus)
    shares += np.log1p(members.w * np.expm1(model.sigma0)).sum(axis=1)
    saddle = shares.sum() + fitted.parts[1:].sum()
    for gain, levels in zip(gains, members.levels, strict=True):
        shares += np.where(levels >= 0, gain[np.arange(len(gain)), levels], 0).sum(axis=1)
    shares += (group.score - shares.sum()) / p
    return Motif(
        evaluated_at=(float(sigma), float(mu)),
        score=group.score,
        score_saddle_point=float(saddle),
        instances=instances(network, model, members, shares),
        **describe(network, model, members, fitted.estimates, fitted.parts[1:], group.converged),
    )

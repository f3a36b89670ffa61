"""Turning an alignment into the record of a motif, with names and in a readable role order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from motifmodel.ensembles import Ensemble, Slots
from motifmodel.ensembles.padding import padded, size_class
from motifmodel.ensembles.partition import saddle_parts
from motifmodel.inference.fitting import Fitted
from motifmodel.inference.optimiser import Estimate
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.network.graph import SIGNS, Network
from motifmodel.network.names import name_of
from motifmodel.records import EnsembleFit, Instance, Motif, Status, TermFit
from motifmodel.search.space import Space


def role_order(matrix: NDArray[Any], directed: bool) -> NDArray[np.intp]:
    """Inputs first, by trophic level; in an undirected pattern, the roles with most links first."""
    links = matrix * (1 - np.eye(len(matrix)))
    both = links + links.T
    level = np.zeros(len(matrix))
    if directed:
        laplacian = np.diag(both.sum(axis=1)) - both
        level = np.linalg.lstsq(laplacian, links.sum(axis=0) - links.sum(axis=1))[0]
    keys = -1.0 * matrix.diagonal(), -both.sum(axis=1), level
    return np.lexsort(np.round(keys, 6))


def in_role_order(space: Space, group: Group) -> Group:
    """The group with its roles ordered, and its link probabilities in double precision."""
    slots, members = space.model.slots, group.members
    order = role_order(slots.matrix(members.consensus), slots.directed)
    return group._replace(members=space.subgraphs(members.nodes[:, order]))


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
    estimates: dict[str, Estimate],
    term_scores: Any,
    converged: bool,
) -> dict[str, Any]:
    """The fields of `Motif` that every command fills in the same way."""
    slots, consensus = model.slots, members.consensus
    sigma, mu = estimates["sigma"], estimates["mu"]
    terms = []
    for term, counts, score in zip(
        model.terms, members.level_counts(model), term_scores, strict=True
    ):
        names, penalty = tuple(map(str, term.read(network)[0])), estimates[term.name]
        shares = counts[:, : len(names)] / max(len(members), 1)
        terms.append(
            TermFit(
                name=term.name,
                on=term.on,
                levels=names,
                penalty=penalty.value,
                penalty_error=penalty.error,
                score=float(score),
                consensus=by_position(model, term.on, shares),
            )
        )
    status: Status = "converged" if converged else "out of steps"
    if sigma.value is None or mu.value is None:
        status = "no finite estimate"
    return {
        "name": _name(slots, consensus, terms),
        "sigma": sigma.value,
        "mu": mu.value,
        "sigma0": float(model.sigma0),
        "sigma_error": sigma.error,
        "mu_error": mu.error,
        "mean_links": float(consensus.sum()),
        "fuzziness": members.fuzziness,
        "consensus": as_matrix(slots.matrix(consensus)),
        "terms": tuple(terms),
        "status": status,
        "notes": tuple(_remarks(members, sigma, mu, terms)),
    }


def _name(slots: Slots, consensus: NDArray[Any], terms: list[TermFit]) -> str | None:
    """A link counts if half the instances have it, and its sign if two thirds of those do."""
    links, signs = slots.matrix(consensus), None
    for term in (term for term in terms if term.name == "signs"):
        shares = np.array(term.consensus).reshape(*links.shape, -1)
        codes = np.array([SIGNS.index(level) if level in SIGNS else 0 for level in term.levels])
        signs = np.where(shares.max(axis=2) >= 2 / 3 * links, codes[shares.argmax(axis=2)], 0)
    return name_of(links >= 0.5, slots.directed, signs)


def as_matrix(array: NDArray[Any]) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, array.astype(float).tolist()))


def by_position(model: Model, on: str, table: NDArray[Any]) -> tuple[tuple[float, ...], ...]:
    """A table (positions, levels) of a term as records hold it: a link's row is i · size + j."""
    shape = table.shape[1], model.slots.size**2
    return as_matrix(model.slots.matrix(table.T).reshape(shape).T if on == "links" else table)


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
        elif term.penalty is None and term.levels:
            remarks.append(
                f"The {term.name} do not vary at any position, "
                "so their penalty has no finite estimate."
            )
    return remarks


def saddle_log_z(w: NDArray[Any], sigma: Any, mu: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """By slot and by instance, in double precision."""
    rows, at = (
        padded(w.astype(float), size_class(len(w))),
        np.array(np.broadcast_arrays(sigma, mu), float),
    )
    with jax.enable_x64(True):
        slots, instances = jax.device_get(saddle_parts(rows, float(len(w)), *at))
    return slots, instances[: len(w)]


def fitted_motif(network: Network, model: Model, fitted: Fitted) -> Motif:
    """The record of a fitted alignment, with its instances in the order of its members.

    An instance's score is its share of S. The shares add up to S: what the saddle point misses
    is spread evenly.
    """
    group, members, p = fitted.group, fitted.group.members, len(fitted.group.members)
    c, consensus = members.links.astype(float), members.consensus
    with jax.enable_x64(True):
        sigma, mu = (np.asarray(x, float) for x in model.couplings(group.parameters))
        levels = model.field(group).level_gain(members)
    mismatch = c * (1 - consensus) + (1 - c) * consensus
    shares = np.sum((sigma - model.sigma0) * c - mu / 2 * mismatch, axis=1)
    shares += model.null_log_z(members) - saddle_log_z(members.w, sigma, mu)[1]
    saddle = float(shares.sum() + fitted.parts[1:].sum())
    shares += levels + (group.score - shares.sum() - levels.sum()) / p
    ensemble = None
    if model.ensemble != Ensemble() or not model.is_product:
        own = {name: fitted.estimates[name] for name in model.ensemble.parameters}
        each = (as_matrix(model.slots.matrix(x + 0 * consensus)) for x in (sigma, mu))
        ensemble = EnsembleFit(
            name=model.ensemble.name,
            parameters={name: estimate.value for name, estimate in own.items()},
            errors={name: estimate.error for name, estimate in own.items()},
            evaluated_at=group.parameters,
            couplings=tuple(each) if model.is_product else None,
        )
    return Motif(
        evaluated_at=(group.parameters["sigma"], group.parameters["mu"]),
        score=group.score,
        score_saddle_point=saddle if model.is_product else None,
        instances=instances(network, model, members, shares),
        ensemble=ensemble,
        **describe(network, model, members, fitted.estimates, fitted.parts[1:], group.converged),
    )

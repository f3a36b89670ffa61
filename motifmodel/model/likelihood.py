"""The score of an alignment (equation 10, with the terms), and the field that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from motifmodel.ensembles import Ensemble, Links, Slots
from motifmodel.ensembles.independent import row_log_z
from motifmodel.ensembles.padding import padded, size_class
from motifmodel.ensembles.partition import Strings, mean_field
from motifmodel.ensembles.quadrature import Quadrature
from motifmodel.model.alignments import alignments
from motifmodel.model.subgraphs import Group, Parameters, Subgraphs
from motifmodel.terms import Coupling, Term
from motifmodel.terms.base import MAX_PENALTY

SIGMA_RANGE = (-20.0, 30.0)
_LARGEST_RECURSION = 256  # instances: beyond them the quadrature is quicker

strings_of = jax.jit(Strings.of)
_term_fields = jax.jit(lambda term, *rest: term.fields(*rest), static_argnums=0)


class Field(NamedTuple):
    """A template as one subgraph sees it, in one node order. Every matcher takes this."""

    links: NDArray[np.float64]  # (slots,): the σ of P_σ on each slot
    levels: tuple[NDArray[np.float64], ...] = ()  # for each term, the gain (positions, levels)

    def plain(self) -> list[Any]:
        """As lists, for a checkpoint."""
        return [array.tolist() for array in (self.links, *self.levels)]

    @staticmethod
    def read(plain: list[Any]) -> Field:
        return Field(np.array(plain[0]), tuple(map(np.array, plain[1:])))

    def level_gain(self, subgraphs: Subgraphs) -> NDArray[np.float64]:
        """The terms' part of `log_ratio`."""
        total = np.zeros(len(subgraphs))
        for gain, levels in zip(self.levels, subgraphs.levels, strict=True):
            total += np.where(levels >= 0, gain[np.arange(len(gain)), levels], 0).sum(axis=1)
        return total

    def log_ratio(self, subgraphs: Subgraphs) -> NDArray[np.float64]:
        """The log-likelihood ratio to P_0 of each subgraph, in its present order."""
        log_z = row_log_z(subgraphs.w, np.expm1(self.links))
        return subgraphs.links @ self.links - log_z + self.level_gain(subgraphs)

    def merit(self, subgraphs: Subgraphs) -> NDArray[np.float64]:
        """What ranks matches: the `log_ratio`, less any handicap."""
        return subgraphs.levelled(self.log_ratio(subgraphs))


class Statistics(NamedTuple):
    """All that the score needs of an alignment, in shapes that seldom change."""

    links: Links
    counts: tuple[Any, ...]
    null: Any  # Σ log(P_σ₀ / P_0)

    def completed(self) -> Statistics:
        """With the distribution of k. Call it in jitted code: a call of its own costs as much."""
        if self.links._strings is not None:
            return self
        strings = Strings.of(self.links.w, self.links.p, differentiable=False)
        return self._replace(links=replace(self.links, _strings=strings))


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class Model:
    """An ensemble with its terms, and the null that they are scored against. It is a pytree."""

    slots: Slots = field(metadata={"static": True})
    sigma0: Any = 0.0
    terms: tuple[Term, ...] = field(default=(), metadata={"static": True})
    bases: tuple[Any, ...] = ()
    """Each term's null weights."""
    ensemble: Ensemble = field(default=Ensemble(), metadata={"static": True})

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The box in which the parameters are fitted."""
        terms = {term.name: term.span for term in self.terms}
        return {"sigma": SIGMA_RANGE, "mu": (0.0, MAX_PENALTY), **self.ensemble.parameters, **terms}

    @property
    def penalties(self) -> list[str]:
        """The parameters that hold instances together: μ, and those of the terms on features."""
        return ["mu", *(term.name for term in self.terms if not isinstance(term, Coupling))]

    @property
    def is_product(self) -> bool:
        """Whether the links follow Q_σμ at the ensemble's couplings."""
        coupled = any(isinstance(term, Coupling) for term in self.terms)
        return not coupled and type(self.ensemble).log_ratio is Ensemble.log_ratio

    def start(self, sigma: float, penalties: Any) -> Parameters:
        """Parameters with this σ and these `penalties`, and any others at their neutral value."""
        neutral = {name: min(max(0.0, low), high) for name, (low, high) in self.ranges.items()}
        values = np.broadcast_to(penalties, len(self.penalties)).tolist()
        return neutral | {"sigma": float(sigma)} | dict(zip(self.penalties, values, strict=True))

    def movements(self, orders: NDArray[Any]) -> list[NDArray[Any]]:
        """How node orders move the link slots, and then the positions of each term."""
        links = self.slots.permutation(orders)
        return [links if on == "links" else orders for on in self.ons]

    @property
    def ons(self) -> list[str]:
        return ["links", *(term.on for term in self.terms)]

    @property
    def places(self) -> list[NDArray[Any]]:
        """For each of the `alignments`, where a subgraph's own slots and positions end up."""
        return alignments(self.slots).places(self.ons)

    def couplings(self, parameters: Parameters) -> tuple[Any, Any]:
        return self.ensemble.couplings(parameters, self.slots)

    def null_log_z(self, subgraphs: Subgraphs) -> NDArray[np.floating]:
        """log Z_σ₀ of each subgraph."""
        return row_log_z(subgraphs.w, np.expm1(self.sigma0))

    def statistics(self, members: Subgraphs, mu: float = 0.0) -> Statistics:
        """Yet to be `completed`. ``mu`` is a value beyond the range that must work."""
        k, w, p = members.links.sum(axis=0, dtype=float), members.w.astype(float), len(members)
        null = self.sigma0 * k.sum() - row_log_z(w, np.expm1(self.sigma0)).sum()
        rows, large = size_class(p), p > _LARGEST_RECURSION
        strings: Any = Quadrature.of(w, mu) if large else None
        # Q_σμ needs only the counts, and then one compilation serves all large alignments.
        kept = 0 if large and self.is_product and not self.terms else rows
        c, w = (padded(x[:kept].astype(float), kept) for x in (members.links, w))
        links = Links(self.slots, c, w, float(p), k, strings)
        return Statistics(links, members.level_counts(self), null)

    def parts(self, parameters: Parameters, data: Statistics) -> Array:
        """Equation 10, then each term's part of the score."""
        links = data.links
        parts = [self.ensemble.log_ratio(parameters, links) - data.null]
        for term, counts, base in zip(self.terms, data.counts, self.bases, strict=True):
            penalty = parameters[term.name]
            if isinstance(term, Coupling):
                parts.append(term.log_factor(penalty, links, *self.couplings(parameters)))
            else:
                parts.append(term.log_ratio(counts, penalty, base, links.p, len(links.c)))
        return jnp.stack(parts)

    def field(self, group: Group) -> Field:
        """What one more instance sees: Q_t with the consensus as template and penalty 2μ."""
        members, parameters = group.members, group.parameters
        links = np.asarray(mean_field(*self.couplings(parameters), members.consensus), float)
        return Field(links, self.level_fields(members.level_counts(self), parameters, len(members)))

    def levelless(self, links: NDArray[np.float64]) -> Field:
        """A field on the links alone, in which no term favours any level."""
        positions = {"links": self.slots.count, "nodes": self.slots.size}
        each = zip(self.terms, self.bases, strict=True)
        return Field(links, tuple(np.zeros((positions[term.on], len(base))) for term, base in each))

    def level_fields(self, counts: Sequence[Any], parameters: Parameters, p: float) -> Any:
        return tuple(
            np.asarray(_term_fields(term, count, float(parameters[term.name]), base, float(p)))
            for term, count, base in zip(self.terms, counts, self.bases, strict=True)
        )

"""The posterior over copies and parameters: `QCopies` for several templates at once, with terms.

Parameters are a row for each family: the log of the rate, the field on the template's links, the
field on the others, both γ, and the log of each term's penalty. Their prior is normal.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.stats import norm

from motifmodel.ensembles import Slots
from motifmodel.ensembles.copies import Placements, is_observed, log_gain
from motifmodel.ensembles.padding import padded, size_class
from motifmodel.membership.families import Family
from motifmodel.membership.normaliser import REACH, Normaliser
from motifmodel.membership.rivals import Borders
from motifmodel.model.likelihood import Model
from motifmodel.network.graph import Network
from motifmodel.network.symmetry import symmetry_count
from motifmodel.terms import Term

RATE, ON, OFF, GAMMA, PENALTIES = 0, 1, 2, slice(3, 5), 5
_RATE_PRIOR = np.log(10.0), 2.0  # from a fifth of a copy to 500
_PENALTY_PRIOR = np.log(2.0), 1.0
_CONTRAST = 5.0  # 2μ: links outside the template start this much less likely
_LEAST_ROWS = 1 << 14  # of places and of items, so that most networks share compiled code
_WIDTHS = 3.0  # of the prior, within the normaliser's reach


class Copies(NamedTuple):
    place: Any  # (copies,), and -1 for an empty seat
    own: Any  # (copies, slots): the links that each brings


@jax.tree_util.register_dataclass
@dataclass(frozen=True, eq=False)
class Target:
    slots: Slots = field(metadata={"static": True})
    terms: tuple[Term, ...] = field(metadata={"static": True})
    # By place:
    found: Placements
    family: Any
    links: Any
    present: Any  # the slots that have a link, filled up with others
    # By family:
    template: Any
    most_missing: Any
    log_orders: Any  # of a place, that the template cannot tell apart
    normaliser: Normaliser
    prior: Any  # (2, families, parameters): mean and standard deviation
    # By border:
    borders: Borders
    guarded: Any  # the family
    # By term:
    usual: tuple[Any, ...]  # (families, positions, levels), with 1 at the template's level
    bases: tuple[Any, ...]
    levels: tuple[Any, ...]  # of each link or node
    log_w: Any
    """Of each *item* that a copy can hold: links first, and last the nodes and one for nothing."""

    @staticmethod
    def of(families: Sequence[Family], model: Model, network: Network, w: Any) -> Target:
        """``w`` is that of each link of the ``network`` that is no self-link."""
        slots = Slots(model.slots.size, network.directed, self_links=False)
        rows = size_class(sum(len(each.links) for each in families), _LEAST_ROWS)

        def joined(*parts: Any) -> Any:
            return padded(np.concatenate(parts), rows)

        found = jax.tree.map(joined, *(each.found for each in families))
        width = min(slots.count, -(-found.c.sum(axis=1).max() // 12) * 12)
        templates = np.array([slots.vector(each.template.links) for each in families])
        on = -np.log(w).mean()  # the field that gives a typical link even odds
        centre = np.array([on, on - _CONTRAST, 0, 0])
        each = zip(families, templates, strict=True)
        tables = [Normaliser.of(x.possible, x.log_chance, t, centre) for x, t in each]
        prior = [_RATE_PRIOR, *zip(centre, REACH / _WIDTHS, strict=True)]
        prior += [_PENALTY_PRIOR] * len(model.terms)
        usual, levels = [], []
        for index, (term, base) in enumerate(zip(model.terms, model.bases, strict=True)):
            chosen = np.array([each.template.levels[index] for each in families])
            read = np.asarray(term.read(network)[1], int)
            if term.on == "links":
                chosen, read = slots.vector(chosen), read[network.source != network.target]
            usual.append(1.0 * (chosen[..., None] == np.arange(len(base))))
            levels.append(read)
        nodes = network.node_count * any(term.on == "nodes" for term in model.terms)
        numbers, borders = np.arange(len(families), dtype=np.int32), [x.borders for x in families]
        return Target(
            slots=slots,
            terms=model.terms,
            found=found._replace(w=found.w.astype(np.float32)),
            family=joined(numbers.repeat([len(each.links) for each in families])),
            links=joined(*(each.links for each in families)),
            present=np.argsort(~found.c, axis=1, kind="stable")[:, :width].astype(np.int16),
            template=templates,
            most_missing=np.array([each.most_missing for each in families]),
            log_orders=np.log([symmetry_count(each.template.kinds) for each in families]),
            normaliser=jax.tree.map(lambda *parts: np.stack(parts), *tables),
            prior=np.repeat(np.transpose(prior)[:, None], len(families), axis=1),
            borders=jax.tree.map(lambda *parts: np.concatenate(parts), *borders),
            guarded=numbers.repeat([len(each.least) for each in borders]),
            usual=tuple(usual),
            bases=model.bases,
            levels=tuple(levels),
            log_w=padded(np.log(w), size_class(len(w) + nodes + 1, _LEAST_ROWS)),
        )

    def is_observed(self, copies: Copies) -> Array:
        family = self.family[copies.place]
        ours = self.borders.within(copies.own) | (self.guarded != family[:, None])
        rule = self.template[family], self.most_missing[family]
        return ours.all(axis=1) & is_observed(self.slots, copies.own, *rule)

    def fields(self, theta: Array, place: Array) -> Array:
        family = self.family[place]
        return jnp.where(self.template[family], theta[family, ON, None], theta[family, OFF, None])

    def log_odds(self, theta: Array, copies: Copies) -> Array:
        """`QCopies.log_odds`, summed over the orders that a place stands for."""
        family, placed = self.family[copies.place], self.found.take(copies.place)
        placed = placed._replace(c=copies.own, w=placed.w.astype(theta.dtype))
        gain = log_gain(placed, self.fields(theta, copies.place), theta[:, GAMMA][family])
        log_z = jax.vmap(Normaliser.log_z)(self.normaliser, theta[:, ON:PENALTIES])
        return gain + (theta[:, RATE] + self.log_orders - log_z)[family]

    def log_prior(self, theta: Array) -> Array:
        """By family."""
        within = jnp.abs(theta - self.prior[0])[:, ON:PENALTIES] <= REACH
        return jnp.where(within.all(axis=1), norm.logpdf(theta, *self.prior).sum(axis=1), -jnp.inf)

    def log_density(self, theta: Array, copies: Copies) -> Array:
        """By family, without what the items add. That depends on no parameter but the penalties."""
        odds = jnp.where(copies.place >= 0, self.log_odds(theta, copies), 0)
        mine = self.family[copies.place] == jnp.arange(len(theta))[:, None]
        return (
            jnp.where(mine, odds, 0).sum(axis=1) - jnp.exp(theta[:, RATE]) + self.log_prior(theta)
        )

    def holdings(self, theta: Array, copies: Copies) -> tuple[Array, Array]:
        """Each copy's items, and how much likelier than chance it would make their levels."""
        place, nothing = copies.place, len(self.log_w) - 1
        slots = self.present[place].astype(int)
        own = jnp.take_along_axis(copies.own, slots, axis=1)
        index = {"links": jnp.take_along_axis(self.links[place], slots, axis=1)}
        items, positions = {"links": jnp.where(own, index["links"], nothing)}, {"links": slots}
        gains = {"links": jnp.zeros(slots.shape)}
        for k, (term, levels) in enumerate(zip(self.terms, self.levels, strict=True)):
            if term.on not in items:
                index["nodes"] = nodes = self.found.nodes[place]
                items["nodes"], gains["nodes"] = (
                    nothing - len(levels) + nodes,
                    jnp.zeros(nodes.shape),
                )
                positions["nodes"] = jnp.arange(self.slots.size)[None]
            fields = jax.vmap(term.fields, (0, 0, None, None))
            table = fields(self.usual[k], jnp.exp(theta[:, PENALTIES + k]), self.bases[k], 1.0)
            level = levels[index[term.on]]
            gain = table[self.family[place, None], positions[term.on], level]
            gains[term.on] += jnp.where(level >= 0, gain, 0)
        held = jnp.where(place[:, None] >= 0, jnp.hstack(list(items.values())), nothing)
        return held, jnp.exp(jnp.hstack(list(gains.values())))

    def log_sharing(self, items: Array, holders: Array, ratios: Array) -> Array:
        """What an item adds, given how many copies hold it and the sum of their ratios.

        Chance is spared a link only once, and one of its holders, at random, gives it its level.
        """
        value = (holders - 1) * self.log_w[items]
        if self.terms:
            value += jnp.log(jnp.maximum(ratios, 1e-300) / holders)
        return jnp.where((holders > 0.5) & (items < len(self.log_w) - 1), value, 0)

    def log_items(self, theta: Array, copies: Copies) -> Array:
        items, ratios = self.holdings(theta, copies)
        holders, sums = (jnp.zeros(len(self.log_w)).at[items].add(x)[items] for x in (1.0, ratios))
        return jnp.sum(self.log_sharing(items, holders, sums) / holders)

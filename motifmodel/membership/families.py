"""A motif as a template, with its places in the network and the copies that chance could make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from motifmodel.ensembles import Slots
from motifmodel.ensembles.copies import Placements, log_gain
from motifmodel.ensembles.padding import padded, size_class
from motifmodel.inference.study import Study
from motifmodel.membership.possible import Background, mutual_degrees
from motifmodel.membership.rivals import Borders
from motifmodel.model.likelihood import Model
from motifmodel.network.adjacency import adjacency
from motifmodel.network.embedding import embeddings_within
from motifmodel.network.graph import Network
from motifmodel.network.patterns import is_candidate, link_indices
from motifmodel.network.symmetry import pair_colours, symmetry_count
from motifmodel.nulls.given import Given
from motifmodel.records import Motif
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream

_ENTRIES, _ALL_ENTRIES = 8_000_000, 24_000_000  # slots of one motif's places, and of a size's
_COUNTED_LINKS = 400_000  # in all the randomised networks whose matches are counted
_COUNTED = 5, 500  # the range of their number
_TRUST = 10.0  # the formula for chance weighs as much as so many independent counts
_LEAST_POSSIBLE = 50  # copies in the sample: a template that nearly fills the network has fewer

_log_gain = jax.jit(log_gain)


class Template(NamedTuple):
    links: NDArray[np.bool_]  # (roles, roles)
    levels: tuple[NDArray[np.intp], ...] = ()
    """For each term the commonest level of each link (roles, roles) or role, and -1 for none."""

    @staticmethod
    def of(motif: Motif, model: Model) -> Template:
        """The links of half the instances, and as many more as make it a candidate."""
        size, directed = model.slots.size, model.slots.directed
        shares = np.where(np.eye(size), -1, motif.consensus)
        links = shares >= 0.5
        for slot in np.argsort(-shares, axis=None, kind="stable"):
            if is_candidate(links):
                break
            links.flat[slot] = True
            links = links if directed else links | links.T
        levels = []
        for term in motif.terms:
            counts = np.pad(np.array(term.consensus), ((0, 0), (1, 0)))  # a first column for none
            any_level = term.gains is not None and not np.any(term.gains)  # as for an exact shape
            best = counts.argmax(axis=1) * (not any_level) - 1
            levels.append(
                np.where(links, best.reshape(size, size), -1) if term.on == "links" else best
            )
        return Template(links, tuple(levels))

    @property
    def kinds(self) -> NDArray[np.intp]:
        """A matrix with the symmetries of the links and levels together."""
        layers = [self.links, *(x + 1 if x.ndim == 2 else np.diag(x + 1) for x in self.levels)]
        each = np.stack(layers, axis=-1).reshape(-1, len(layers))
        kinds = np.unique(each, axis=0, return_inverse=True)[1].reshape(self.links.shape)
        return np.where(each.any(axis=1).reshape(kinds.shape), kinds + 1, 0)

    @property
    def orbits(self) -> NDArray[np.uint64]:
        """Equal for the links, and on the diagonal for the roles, that a symmetry exchanges."""
        return pair_colours(self.kinds)

    def log_prior(self, slots: Slots, bases: Sequence[Any]) -> float:
        """Any number of links is as likely as another, and a level as likely as it is common."""
        links = int(slots.vector(self.links).sum())
        orders = math.factorial(slots.size) / symmetry_count(self.kinds)
        total = math.log(orders / (slots.count + 1) / math.comb(slots.count, links))
        for levels, base in zip(self.levels, bases, strict=True):
            chosen = slots.vector(levels) if levels.ndim == 2 else levels
            total += np.log(base[chosen[chosen >= 0]]).sum()
        return total


@dataclass(frozen=True, eq=False)
class Family:
    template: Template
    most_missing: int
    found: Placements
    """Each place with all the links that the network has there, in one of its equal orders."""
    links: NDArray[np.int32]
    """Their numbers in the network without self-links, and -1 for none."""
    possible: Placements
    log_chance: NDArray[np.float64]
    borders: Borders
    log_scale: float = 0.0
    """What the run's randomised networks add to the formula for ``log_chance``."""
    scale_error: float = 0.0

    def log_gain(self, fields: Any, gamma: Any, copies: Placements) -> NDArray[np.float64]:
        rows = jax.tree.map(partial(padded, length=size_class(len(copies.c), 1 << 15)), copies)
        with jax.enable_x64(True):
            return np.asarray(_log_gain(rows, fields, gamma))[: len(copies.c)]

    def effective_size(self, fields: Any, gamma: Any) -> float:
        """That of the sample behind the normaliser, at these parameters."""
        weights = softmax(self.log_chance + self.log_gain(fields, gamma, self.possible))
        return 1 / float(weights @ weights)

    def aimed(
        self, background: Background, fields: Any, gamma: Any, worth: float, most: int, rng: Any
    ) -> Family:
        """With new samples for these parameters: up to ``most``, until they have that ``worth``."""
        gain, parts, family = partial(self.log_gain, fields, gamma), [], self
        for part in islice(
            background.aimed(self.template.links, self.most_missing, rng, gain), most
        ):
            parts.append(part)
            possible, log_chance = jax.tree.map(lambda *each: np.concatenate(each), *parts)
            family = self.taking(possible, log_chance - np.log(len(parts)))
            if family.effective_size(fields, gamma) >= worth:
                break
        return family

    def taking(self, possible: Placements, log_chance: NDArray[np.float64]) -> Family:
        ours = self.borders.within(possible.c).all(axis=1)
        return replace(
            self, possible=possible.take(ours), log_chance=log_chance[ours] + self.log_scale
        )


def without_self_links(network: Network) -> Network:
    """And without the features of its links."""
    apart = network.source != network.target
    ends = network.source[apart], network.target[apart]
    return Network(network.names, *ends, network.directed, allows_self_links=False)


def background_of(study: Study) -> Background:
    network = without_self_links(study.network)
    model = "maxent" if study.real.probabilities.model == "maxent" else "auto"
    copy = without_self_links(study.copy("held out", 0))
    mutual = network.directed and np.array_equal(mutual_degrees(network), mutual_degrees(copy))
    return Background(network, study.null.link_probabilities(network, model), mutual)


def families_of(
    study: Study, background: Background, templates: Sequence[Template], jobs: Jobs
) -> list[Family | None]:
    """``None`` stands for a template with too many exact matches to list, or with no room."""
    slots = background.slots(templates[0].links)
    network, most = background.network, _ENTRIES // slots.count
    graph, room = adjacency(network), min(most, _ALL_ENTRIES // slots.count // len(templates))
    count = int(np.clip(_COUNTED_LINKS // max(network.link_count, 1), *_COUNTED))
    count = min(count, len(study.null)) if isinstance(study.null, Given) else count
    job = partial(_exact_matches, study, templates, most)
    counted = np.array(jobs.map(f"Chance matches, n={study.size}", job, count, keep=True))
    families: list[Family | None] = [None] * len(templates)
    for index in jobs.count(f"Places of copies, n={study.size}", len(templates)):
        template = templates[index]
        nodes, missing = embeddings_within(graph, template.kinds, room)
        if missing < 0:
            nodes, missing = embeddings_within(graph, template.kinds, most, 0)
        if len(nodes):
            links = slots.vector(link_indices(network, nodes))
            found = background.placed(template.links, nodes, links >= 0)
            rng = stream(study.seed, "possible copies", index)
            sample = background.possible(template.links, missing, rng)
            borders = Borders.of(slots, [each.links for each in templates], index)
            family = Family(template, missing, found, links, *sample, borders).taking(*sample)
            if len(family.log_chance) >= _LEAST_POSSIBLE:
                families[index] = _anchored(family, slots, counted[counted[:, index] >= 0, index])
    return families


def _exact_matches(study: Study, templates: Sequence[Template], most: int, index: int) -> list[int]:
    """-1 where they cannot all be listed."""
    graph = adjacency(study.copy("held out", index))
    found = (embeddings_within(graph, template.links, most, 0) for template in templates)
    return [len(nodes) + missing for nodes, missing in found]


def _anchored(family: Family, slots: Slots, counts: NDArray[Any]) -> Family:
    """Scale the formula for chance to the template's matches in the run's randomised networks.

    Few matches move it little, but never leave it more than two standard errors from them.
    """
    links = family.template.links
    exact = (family.possible.c == slots.vector(links)).all(axis=1)
    chances = np.exp(family.log_chance[exact])
    expected = len(counts) * chances.sum() / symmetry_count(links)
    if not expected:
        return family
    clumping = max(1.0, counts.var() / max(counts.mean(), 1e-9))
    seen, expected = counts.sum() / clumping, expected / clumping
    trusting = (seen + _TRUST) / (expected + _TRUST)
    scale = np.clip(trusting, *np.square((np.sqrt(seen) + np.array([-1, 1])).clip(0)) / expected)
    error = np.sqrt(seen) / (seen + _TRUST) if scale == trusting else 1 / np.sqrt(seen + 1)
    error = np.hypot(error, np.linalg.norm(chances / chances.sum()) * seen / (seen + _TRUST))
    family = replace(family, log_scale=float(np.log(scale)), scale_error=float(error))
    return family.taking(family.possible, family.log_chance)

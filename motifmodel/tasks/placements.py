"""The arrays that `QCopies` takes, for a network and a template."""

from __future__ import annotations

from typing import Any, NamedTuple, Unpack

import numpy as np

from motifmodel.arguments import whole
from motifmodel.ensembles import Placements, Slots
from motifmodel.errors import InputError
from motifmodel.inference.study import prepare
from motifmodel.keywords import spelt_out
from motifmodel.membership.families import Template, background_of, families_of
from motifmodel.model.building import build_model
from motifmodel.network.patterns import is_candidate
from motifmodel.readers import ReadOptions, read_network
from motifmodel.runtime.jobs import Jobs
from motifmodel.tasks.template_reading import read_template


class PlacementArrays(NamedTuple):
    """What `placements` returns.

    Attributes:
        names: The network's node names, which ``nodes`` index.
        slots: The `Slots` of all patterns. They have no self-links.
        template: Its links, by slot.
        found: The places in the network that could be copies, each with all the links that are
            there. Of the orders that the template's symmetries exchange, one is given.
        links: The numbers of those links, and -1 for none.
        w: The null probability of each numbered link.
        possible: An importance sample of all copies that could be observed.
        log_chance: Their weights, for `QCopies`.
    """

    names: tuple[str, ...]
    slots: Slots
    template: Any
    found: Placements
    links: Any
    w: Any
    possible: Placements
    log_chance: Any


@spelt_out(ReadOptions, described=False)
def placements(
    network: Any, template: Any, *, seed: int = 0, **options: Unpack[ReadOptions]
) -> PlacementArrays:
    """Where copies of a ``template`` are in a ``network``, and where chance could put them.

    The template is given as to `scan`. Chance keeps the degrees and mutual pairs, and ``seed`` is
    that of the importance sample.
    """
    read = read_network(network, **options)
    links = read_template(template, 0, read.directed).matrix >= 0.5
    np.fill_diagonal(links, False)
    if not is_candidate(links):
        raise InputError("Copies are candidates: give a template whose nodes have two neighbours.")
    study = prepare(read, build_model(read, len(links)), sigma0=0.0, seed=whole("seed", seed, 0))
    background = background_of(study)
    (family,) = families_of(study, background, [Template(links)], Jobs())
    if family is None:
        raise InputError(
            "The network has no match of this template, or too many to list: "
            "choose another template, or keep fewer links."
        )
    slots = background.slots(links)
    arrays = (
        family.found,
        family.links,
        background.link_probabilities,
        family.possible,
        family.log_chance,
    )
    return PlacementArrays(read.names, slots, slots.vector(links), *arrays)

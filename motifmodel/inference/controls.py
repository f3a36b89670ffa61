"""The stricter nulls that a motif meets once it is found."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from motifmodel.inference.study import Study
from motifmodel.network.patterns import link_indices
from motifmodel.nulls import Null
from motifmodel.nulls.joint import is_degrees, smaller_beside
from motifmodel.records import Control, Motif

Controls = Callable[[], Sequence[Null] | None]
"""Gives the controls of every size. Inferring blocks takes time, so it waits for a motif."""


def controls_at(
    study: Study, controls: Sequence[Null] | None, held: Sequence[Motif] = ()
) -> list[Null]:
    """The ``controls`` of every size, and from 4 nodes on that for smaller motifs.

    It keeps the instances of the ``held`` motifs in place. ``None`` means no controls at all.
    """
    if controls is None or study.size < 4 or not is_degrees(study.null):
        return list(controls or ())
    network = study.network
    number: dict[str | None, int] = {None: -1} | {name: i for i, name in enumerate(network.names)}
    stays = np.zeros(len(network.source) + 1, bool)  # the last entry is for no link
    for motif in (motif for motif in held if motif.instances):
        stays[link_indices(network, [[number[x] for x in each] for each in motif.instances])] = True
    return [*controls, smaller_beside(study.null, network, stays[:-1])]


def controlled(motif: Motif, controls: tuple[Control, ...]) -> Motif:
    names = dict.fromkeys(control.name for control in controls if control.explains)
    return replace(motif, controls=controls, explained_by=tuple(names))

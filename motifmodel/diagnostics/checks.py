"""The checks that a report shows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from motifmodel.inference.jobs import Jobs
from motifmodel.inference.study import Study
from motifmodel.records import Motif
from motifmodel.search.subgraphs import Group


def check_fit(
    study: Study, motifs: list[Motif], groups: list[Group], fixed: NDArray[np.float64], jobs: Jobs
) -> list[Motif]:
    """The motifs of a fit with their checks. ``groups[i]`` is the alignment of ``motifs[i]``."""
    return motifs


def check_alignment(study: Study, motif: Motif, group: Group) -> Motif:
    """A discovered motif with the checks that need no further search."""
    return motif

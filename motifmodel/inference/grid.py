"""The paper's parametric optimisation: its own search at each point of a grid of σ and μ."""

from __future__ import annotations

import itertools
from functools import partial
from typing import Any

import numpy as np

from motifmodel.arguments import LARGEST_LISTED
from motifmodel.errors import InputError
from motifmodel.inference.best_alignment import Optimum
from motifmodel.inference.fitting import refit, rescore
from motifmodel.model.subgraphs import Group, Parameters
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.matching import Table
from motifmodel.search.pairwise import MAX_CANDIDATES, anneal_spins, couplings
from motifmodel.search.settings import Settings
from motifmodel.search.space import Space


def optimise_on_grid(
    space: Space, rng: np.random.Generator, _: Settings, jobs: Jobs, *, fixed: Parameters
) -> Optimum:
    """The best alignment of the grid, with its free parameters then fitted off the grid."""
    if space.grown or len(space) > MAX_CANDIDATES:
        raise InputError(
            f"--method pairwise holds a matrix of all pairs of candidates and takes up to "
            f"{MAX_CANDIDATES:,} of them, with {LARGEST_LISTED} nodes at most: "
            "use the default method."
        )
    table = space.part(0)
    axes = {"sigma": space.model.sigma0 + np.linspace(0.3, 3, 10), "mu": np.linspace(0.5, 5, 10)}
    values = ([fixed[name]] if name in fixed else axis.tolist() for name, axis in axes.items())
    points = [dict(zip(axes, point, strict=True)) for point in itertools.product(*values)]
    job = partial(_point, table, couplings(table), points, int(rng.integers(1 << 62)))
    groups = jobs.map("Searching the grid", job, len(points))
    best = refit(table.model, max(groups, key=lambda group: group.score), fixed)
    return Optimum((best,) if len(best.members) else ())


def _point(table: Table, matrix: Any, points: list[Parameters], entropy: int, index: int) -> Group:
    rng = np.random.default_rng([entropy, index])
    return rescore(table.model, anneal_spins(table, matrix, points[index], rng))

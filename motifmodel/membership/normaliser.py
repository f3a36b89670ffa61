"""The normaliser of `QCopies` on a grid, so that a step of the sampler need not sum it anew."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from motifmodel.ensembles.copies import Placements
from motifmodel.ensembles.independent import row_log_z

REACH = np.array([9.0, 9.0, 1.5])
"""From the centre, in the field on the template's links, the field on others, and γ."""
_STEPS = np.array([0.5, 0.5, 0.1])
_STENCIL = np.arange(-2, 4)  # Lagrange's rule on six points errs by about 1e-4 at these steps
_HALF = np.round(REACH / _STEPS).astype(int) + 3


class Normaliser(NamedTuple):
    centre: Any  # (3,)
    table: Any

    @staticmethod
    def of(
        possible: Placements, log_chance: Any, template: NDArray[np.bool_], centre: Any
    ) -> Normaliser:
        """A copy's gain is a product over the three axes, so the sum is a product of matrices."""
        axes = [
            at + step * np.arange(-k, k + 1)
            for at, step, k in zip(centre, _STEPS, _HALF, strict=True)
        ]
        logs = []
        for where, fields in zip((template, ~template), axes, strict=False):
            w, links = possible.w[:, where].astype(np.float32), possible.c[:, where].sum(axis=1)
            logs.append(np.array([links * x - row_log_z(w, np.expm1(x)) for x in fields]))
        absent = np.where(possible.c, 0, np.log1p(-possible.w)).sum(axis=1)
        logs.append(axes[2][:, None] * possible.hubs + log_chance + absent)
        tops = [x.max(axis=1) for x in logs]
        on, off, rest = (np.exp(x - top[:, None]) for x, top in zip(logs, tops, strict=True))
        sums = np.stack([(on * row) @ off.T for row in rest], axis=-1)
        return Normaliser(centre, np.log(sums.clip(1e-300)) + sum(np.ix_(*tops)))

    def log_z(self, point: Array) -> Array:
        """Within `REACH` of the centre."""
        place = jnp.clip(point - self.centre, -REACH, REACH) / _STEPS + _HALF
        cell = jnp.floor(place).astype(int)
        apart = _STENCIL[:, None] - _STENCIL
        factors = ((place - cell)[:, None, None] - _STENCIL) / np.where(apart, apart, 1)
        weights = jnp.where(apart != 0, factors, 1).prod(axis=2)
        block = lax.dynamic_slice(self.table, cell + _STENCIL[0], (len(_STENCIL),) * 3)
        return jnp.sum(block * weights[0, :, None, None] * weights[1, :, None] * weights[2])

"""The normaliser of `QCopies` on a grid, so that a step of the sampler need not sum it anew."""

from __future__ import annotations

from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from motifmodel.ensembles.copies import Placements
from motifmodel.ensembles.independent import row_log_z

REACH = np.array([9.0, 9.0, 1.8, 1.8])
"""From the centre, in the field on the template's links, the field on others, and both γ."""
_STEPS = np.array([0.75, 0.75, 0.2, 0.2])
_ROWS = 4096  # copies that are scaled alike
_FAINT = 1e-150  # smaller factors are raised to it: their products would be slow, or vanish
_STENCIL = np.arange(-2, 4)  # Lagrange's rule on six points errs by about 1e-3 at these steps
_HALF = np.round(REACH / _STEPS).astype(int) + 3


class Normaliser(NamedTuple):
    centre: Any  # (4,)
    table: Any

    @staticmethod
    def of(
        possible: Placements, log_chance: Any, template: NDArray[np.bool_], centre: Any
    ) -> Normaliser:
        """A copy's gain is a product over the axes, so the sum is a product of matrices."""
        each = zip(centre, _STEPS, _HALF, strict=True)
        axes = [at + step * np.arange(-half, half + 1) for at, step, half in each]
        order = np.argsort(possible.c.sum(axis=1), kind="stable")
        table = np.array(-np.inf)
        for rows in np.array_split(order, 1 + len(order) // _ROWS):
            part = possible.take(rows)
            on, off = map(_link_gains, (part, part), (template, ~template), axes)
            out, into = (axis[:, None] * x for axis, x in zip(axes[2:], part.hubs.T, strict=True))
            absent = np.where(part.c, 0, np.log1p(-part.w)).sum(axis=1)
            middle = on[_HALF[0]] + off[_HALF[1]]
            left, right = on[:, None] + off - middle, out[:, None] + into
            table = np.logaddexp(
                table, _log_product(left, right + middle + absent + log_chance[rows])
            )
        return Normaliser(centre, table)

    def log_z(self, point: Array) -> Array:
        """Within `REACH` of the centre."""
        place = jnp.clip(point - self.centre, -REACH, REACH) / _STEPS + _HALF
        cell = jnp.floor(place).astype(int)
        apart = _STENCIL[:, None] - _STENCIL
        factors = ((place - cell)[:, None, None] - _STENCIL) / np.where(apart, apart, 1)
        weights = jnp.where(apart != 0, factors, 1).prod(axis=2)
        block = lax.dynamic_slice(self.table, cell + _STENCIL[0], (len(_STENCIL),) * len(REACH))
        return block @ weights[3] @ weights[2] @ weights[1] @ weights[0]


def _link_gains(copies: Placements, slots: NDArray[np.bool_], fields: Any) -> NDArray[np.float64]:
    """log(P_σ / P_0) on these slots, for each field and copy."""
    w, links = copies.w[:, slots], copies.c[:, slots].sum(axis=1)
    return np.array([links * field - row_log_z(w, np.expm1(field)) for field in fields])


def _log_product(*logs: NDArray[np.float64]) -> NDArray[np.float64]:
    """log Σ e^(left + right) over the last axis, for each pair of entries of the two others."""
    tops = [x.max(axis=-1, keepdims=True) for x in logs]
    left, right = (
        np.exp((x - top).clip(np.log(_FAINT))) for x, top in zip(logs, tops, strict=True)
    )
    return np.log(np.tensordot(left, right, (-1, -1))) + tops[0][..., None] + tops[1][..., 0]

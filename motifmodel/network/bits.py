"""Sets of a few nodes, held as the bits of a number."""

from __future__ import annotations

from motifmodel.runtime.kernels import kernel


@kernel
def ones(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count

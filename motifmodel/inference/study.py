"""One network at one size: its model, its candidates, and those of its randomised copies."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from motifmodel.ensembles import Slots
from motifmodel.errors import InputError
from motifmodel.inference.budget import capacity
from motifmodel.inference.likelihood import SIGMA_RANGE
from motifmodel.network.graph import Network
from motifmodel.network.patterns import link_codes
from motifmodel.network.probabilities import LinkProbabilities, link_probabilities
from motifmodel.network.randomise import randomise
from motifmodel.network.sampling import estimate_candidates, sample_candidates, sampling_seconds
from motifmodel.search.space import Space
from motifmodel.search.subgraphs import Layout, Model
from motifmodel.terms import EmptyRoles, Signs, Term

_SIGMA0_NETWORKS = (2, 20)
_SIGMA0_SECONDS = 1.0  # as planned in steps, so the number of networks does not vary by machine
_SIGMA0_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Study:
    """Everything random is drawn from the seed, a stream's name and an index in that stream."""

    network: Network
    probabilities: LinkProbabilities
    model: Model
    seed: int
    share: float = 1.0
    """The share of the candidates that is searched, in the real and the randomised networks."""
    candidates: int = 0
    """How many the real network has; an estimate if ``share`` is below 1."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "real"}

    def rng(self, stream: str, index: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(stream.encode()), index])

    @cached_property
    def real(self) -> Space:
        return self.space(self.network, self.rng("real"))

    def null(self, stream: str, index: int, *, keep_structure: bool = True) -> Space:
        """The candidates of a randomised copy. It is the same copy at every size."""
        rng = self.rng(stream, index)
        return self.space(self.randomised(rng, keep_structure), rng)

    def randomised(self, rng: np.random.Generator, keep_structure: bool) -> Network:
        keep_types = keep_structure and Signs() in self.model.terms
        return randomise(self.network, rng, keep_structure=keep_structure, keep_types=keep_types)

    def space(self, network: Network, rng: np.random.Generator) -> Space:
        parts = [sample_candidates(network, n, self.share, rng) for n in _sizes(self.model.layout)]
        if len(parts) > 1:
            parts[1] = np.pad(parts[1], ((0, 0), (0, 1)), constant_values=-1)
        nodes = np.concatenate(parts) if len(parts) > 1 else parts[0]
        return Space(network, self.probabilities, self.model, nodes)


def _sizes(layout: Layout) -> list[int]:
    """An instance with an empty role is a candidate of one node fewer."""
    size = layout.slots.size
    return [size, size - 1] if EmptyRoles() in layout.terms else [size]


def prepare(
    network: Network,
    size: int,
    *,
    terms: tuple[Term, ...] = (),
    sigma0: float | None = None,
    seed: int = 0,
    link_model: str = "auto",
    budget: float = 4e9,
    nulls: bool = True,
    guided: bool = False,
) -> Study:
    """List the candidates, or as many as ``budget`` bytes hold, and find σ₀ unless it is given.

    ``nulls`` says that randomised copies will be searched too, and must also fit.
    ``guided`` is for a search that compares with such copies as it goes: it holds all their
    candidates as tables, and takes σ₀ from copies that keep self-links and mutual pairs.
    """
    if size == 3 and EmptyRoles() in terms:
        raise InputError("--empty-roles needs 4 nodes or more: two nodes are not a candidate.")
    layout = Layout(Slots(size, network.directed, network.allows_self_links), terms)
    bases = tuple(_base(term, network) for term in terms)
    study = Study(network, link_probabilities(network, link_model), Model(layout, 0.0, bases), seed)

    def estimate(network: Network) -> float:
        return sum(estimate_candidates(network, n) for n in _sizes(layout))

    most = capacity(budget, layout.slots, guided)
    real = estimate(network)
    largest = max(real, estimate(study.randomised(study.rng("survey"), True)) if nulls else 0)
    study = replace(study, share=min(1.0, most / max(largest, 1)))
    space = study.real
    if sigma0 is None:
        sigma0 = _fit_sigma0(study, guided)
    model = study.model._replace(sigma0=sigma0)
    study = replace(study, model=model, candidates=len(space) if study.share == 1 else round(real))
    vars(study)["real"] = replace(space, model=model)
    return study


def _base(term: Term, network: Network) -> NDArray[np.float64]:
    names, levels = term.read(network)
    levels = np.asarray(levels)
    length = len(network.source) if term.on == "links" else network.node_count
    valid = levels.shape == (length,) and levels.dtype.kind in "iub" and len(names) < 1 << 15
    if not valid or ((levels < -1) | (levels >= len(names))).any():
        raise InputError(
            f"The term {term.name!r} must read one whole number from -1 to {len(names) - 1} "
            f"for each of the {length} {term.on}."
        )
    # A level that nothing has keeps a trace of weight, so that its logarithm is finite.
    return np.maximum(term.base(levels.astype(int), max(len(names), 1)), 1e-12)


def _fit_sigma0(study: Study, keep_structure: bool) -> float:
    """The σ at which the real candidates expect as many links as randomised candidates have."""
    slots, network = study.model.slots, study.network
    nodes = study.real.nodes
    nodes = nodes[:: 1 + len(nodes) // _SIGMA0_ROWS]
    nodes = nodes[nodes[:, -1] >= 0]
    if not len(nodes):
        return 0.0
    mask = sum(1 << int(bit) for bit in slots.rows * slots.size + slots.columns)
    links = found = seconds = 0.0
    for index in range(_SIGMA0_NETWORKS[1]):
        rng = study.rng("sigma0", index)
        null = study.randomised(rng, keep_structure)
        share = min(1.0, _SIGMA0_ROWS / max(estimate_candidates(null, slots.size), 1))
        codes = link_codes(null, sample_candidates(null, slots.size, share, rng))
        links += np.bitwise_count(codes & np.uint64(mask)).sum() / share
        found += len(codes) / share
        seconds += sampling_seconds(null, slots.size, share) + 4e-6 * len(network.source)
        if seconds > _SIGMA0_SECONDS and index + 1 >= _SIGMA0_NETWORKS[0]:
            break
    # With no randomised candidate to go by, take the fewest links that a candidate can have.
    wanted = links / found if found else slots.size
    return solve_sigma(slots.vector(study.probabilities.between(nodes)), wanted)


def solve_sigma(w: NDArray[np.float64], links: float) -> float:
    """The σ at which subgraphs (rows of ``w``) expect this many links, on average, under P_σ."""
    odds = w[w > 0] / (1 - w[w > 0])
    # Where every possible link is wanted the root is infinite: stop just short of it.
    links = min(links, 0.98 * len(odds) / len(w))

    def excess(sigma: float) -> float:
        return float(np.sum(1 / (1 + np.exp(-sigma) / odds))) / len(w) - links

    low, high = SIGMA_RANGE
    if excess(low) * excess(high) >= 0:
        return low if excess(low) >= 0 else high
    return float(brentq(excess, low, high, xtol=1e-9))

"""One network at one size, beside its null."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from motifmodel.arguments import LARGEST_LISTED
from motifmodel.errors import InputError
from motifmodel.inference.budget import capacity
from motifmodel.inference.sigma0 import fit_sigma0
from motifmodel.model.likelihood import Model
from motifmodel.network.graph import Network
from motifmodel.network.sampling import estimate_candidates
from motifmodel.nulls import Degrees, Null
from motifmodel.nulls.copies import draw
from motifmodel.nulls.joint import like_the_paper
from motifmodel.search.space import Space, candidate_sizes


@dataclass(frozen=True, eq=False)
class Study:
    """The real candidates, and where randomised ones come from."""

    real: Space
    null: Null
    seed: int

    @property
    def network(self) -> Network:
        return self.real.network

    @property
    def model(self) -> Model:
        return self.real.model

    @property
    def total(self) -> int:
        """The real network's candidates: an estimate if they are not listed, or 0 if unknown."""
        if not self.real.grown:
            return len(self.real)
        return round(_estimate(self.network, self.model)) if self.size <= LARGEST_LISTED else 0

    @property
    def rows(self) -> int:
        """About how many subgraphs of one network are held at a time."""
        return 3 * self.network.link_count if self.real.grown else len(self.real)

    @property
    def size(self) -> int:
        return self.model.slots.size

    def like_the_paper(self) -> Study:
        return replace(self, null=like_the_paper(self.null, self.network))

    def copy(self, name: str, index: int) -> Network:
        """A randomised network of the stream ``name``. It is the same at every size."""
        return draw(self.null, self.network, self.seed, name, index)

    def randomised(self, name: str, index: int) -> Space:
        copy, w = self.copy(name, index), self.real.probabilities
        if not np.array_equal(copy.degrees(), self.network.degrees()):  # a user's null may not
            w = self.null.link_probabilities(copy, "maxent" if w.model == "maxent" else "auto")
        return replace(self.real, network=copy, probabilities=w)

    def scored_by(self, model: Model) -> Study:
        return replace(self, real=replace(self.real, model=model))


def _estimate(network: Network, model: Model) -> float:
    return sum(estimate_candidates(network, n) for n in candidate_sizes(model))


def prepare(
    network: Network,
    model: Model,
    *,
    null: Null | None = None,
    sigma0: float | str = "paper",
    seed: int = 0,
    link_model: str = "auto",
    budget: float = 4e9,
    randomised: bool = True,
    listed: float = np.inf,
    loose: bool = False,
) -> Study:
    """List the candidates, or grow matches if there are more than ``listed`` or ``budget`` holds.

    The choice is made once, for the real network and for those that are ``randomised``, if any
    will be searched. ``loose`` matches need not be candidates, and are always grown. ``sigma0``
    is a number, or whose networks decide it: those of the ``"paper"`` or the ``"null"``.
    """
    if min(candidate_sizes(model)) < 3:
        raise InputError("--empty-roles needs 4 nodes or more: two nodes are not a candidate.")
    null, most = null or Degrees(), min(listed, capacity(budget, model.slots))
    grown = loose or model.slots.size > LARGEST_LISTED or _estimate(network, model) > most
    if randomised and not grown:
        grown = _estimate(draw(null, network, seed, "survey", 0), model) > most
    w = null.link_probabilities(network, link_model)
    study = Study(Space(network, w, model, grown), null, seed)
    if isinstance(sigma0, str):
        source = study.like_the_paper() if sigma0 == "paper" else study
        sigma0 = fit_sigma0(study.real, lambda index: source.copy("sigma0", index), loose=loose)
    return study.scored_by(replace(model, sigma0=float(sigma0)))

"""The paper's two tests. They describe a motif, from its links alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, logit

from motifmodel.inference.best_alignment import best_score
from motifmodel.inference.ranks import null_test
from motifmodel.inference.study import Study
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Group, Parameters, Subgraphs
from motifmodel.records import NullTest
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream
from motifmodel.search.matching import Table
from motifmodel.search.space import Space


def paper_tests(study: Study, groups: list[Group], samples: int, jobs: Jobs) -> Iterator[Any]:
    """Both tests of each group, by name."""
    for number, group in enumerate(groups, 1):
        which, sigma = f", motif {number}" * (len(groups) > 1), group.parameters["sigma"]
        yield {
            "link_number": link_number_test(study, sigma, samples, jobs, f"Link number{which}"),
            "similarity": similarity_test(study, group, samples, jobs, f"Similarity{which}"),
        }


def link_number_test(study: Study, sigma: float, samples: int, jobs: Jobs, label: str) -> NullTest:
    """Test (i): the best score at μ = 0, in the real and in randomised networks."""
    study = _plain(study, study.model.sigma0).like_the_paper()
    scores = jobs.map(label, partial(_link_number, study, sigma), samples + 1, keep=True)
    return null_test(scores[0], scores[1:])


def similarity_test(study: Study, group: Group, samples: int, jobs: Jobs, label: str) -> NullTest:
    """Test (ii): the best score at σ₀ = σ, against that among redrawn members."""
    parameters = {name: group.parameters[name] for name in ("sigma", "mu")}
    members = replace(group.members, levels=())
    job = partial(_similarity, _plain(study, parameters["sigma"]), members, parameters)
    scores = jobs.map(label, job, samples + 1, keep=True)
    return null_test(scores[0], scores[1:])


def _plain(study: Study, sigma0: float) -> Study:
    return study.scored_by(Model(study.model.slots, float(sigma0)))


def _link_number(study: Study, sigma: float, index: int) -> float:
    space = study.randomised("link number", index) if index else study.real
    rng = stream(study.seed, "link number search", index)
    return _short_search(space, {"sigma": sigma, "mu": 0.0}, rng, 3)


def _similarity(study: Study, members: Subgraphs, parameters: Parameters, index: int) -> float:
    rng = stream(study.seed, "similarity", index)
    if not index:
        return _short_search(study.real, parameters, rng, 12)
    links = rng.random(members.w.shape) < expit(logit(members.w) + study.model.sigma0)
    table = Table(study.model, replace(members, links=links.astype(np.uint8)))
    return best_score(table, parameters, rng, 4)


def _short_search(space: Space, at: Parameters, rng: np.random.Generator, starts: int) -> float:
    return best_score(space, at, rng, starts) if len(space) else 0.0

"""The parameters of Q_t for a given template."""

from __future__ import annotations

from collections.abc import Container
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.nn import logsumexp

from motifmodel.ensembles.padding import size_class
from motifmodel.inference.excess import Cut, best_cut
from motifmodel.inference.guides import Proposals, dangling_floors
from motifmodel.inference.optimiser import Estimate, estimates, hessian, maximise
from motifmodel.inference.study import Study
from motifmodel.model.alignments import alignments
from motifmodel.model.likelihood import Model
from motifmodel.model.subgraphs import Parameters, Subgraphs
from motifmodel.runtime.jobs import Jobs
from motifmodel.search.template_hits import Template, kernel_rows, log_ratios, matches

_ROUNDS = 3  # of choosing and fitting: the parameters hardly move after them
_LEAST_EXCESS = 2.0  # about two standard deviations
_PRIOR_WIDTH = 3.0  # covers the σ and μ that real motifs have
_MOST_ENTRIES = 1 << 19  # subgraphs × alignments in one fit, which bounds its time


class TemplateFit(NamedTuple):
    template: Template
    estimates: dict[str, Estimate]
    converged: bool = True
    basis: int = 0
    """The number of matches that the parameters were fitted to."""


def fit_template(
    study: Study, template: Template, fixed: Container[str], jobs: Jobs
) -> TemplateFit:
    """Alternate between choosing matches and maximising their likelihood.

    A term of which the template says nothing also takes its consensus from those matches.
    """
    fit = TemplateFit(template, {name: Estimate(x) for name, x in template.parameters.items()})
    model, found = study.model, None
    most = max(_MOST_ENTRIES // len(alignments(model.slots).orders), 32)
    for _ in range(0 if all(name in fixed for name in template.parameters) else _ROUNDS):
        if found is None or study.real.grown:
            found = Proposals.of(study, [fit.template.wanted(model)], jobs)
        members = _evidence(study, found, fit.template)
        if not len(members):
            break
        members = members[:: -(-len(members) // most)]
        each = zip(template.shares, members.level_counts(model), strict=True)
        shares = tuple(given if given.any() else counts / len(members) for given, counts in each)
        fit = maximum(model, template._replace(shares=shares), members, fixed)
    if found is None or template.dangling == -np.inf:
        return fit
    cut, wanted = _cut(found, fit.template)[0], fit.template.wanted(model)
    if cut.excess <= _LEAST_EXCESS:
        return fit
    (floor,) = dangling_floors(study, [wanted._replace(floor=cut.cost)], [cut], jobs)
    return fit._replace(template=fit.template._replace(dangling=floor))


def _cut(found: Proposals, template: Template) -> tuple[Cut, Subgraphs]:
    real, null = found.shared([template.wanted(found.real.model)])
    cut = best_cut(real.gains(0), null.gains(0), found.networks, wide=True)
    return cut, real.members(0, cut.count)


def _evidence(study: Study, found: Proposals, template: Template) -> Subgraphs:
    """The disjoint matches that stand out from chance, or all of them if under three do.

    Chance matches are many and loose: fitted along with the rest, they would drag μ to zero.
    """
    hits, (cut, members) = matches(study.real, template, found.real), _cut(found, template)
    standing = np.isin(hits.ids, members.ids)
    clear = cut.excess > _LEAST_EXCESS and standing.sum() >= 3
    return study.real.subgraphs((hits.take(standing) if clear else hits.disjoint()).nodes)


def maximum(
    model: Model, template: Template, members: Subgraphs, fixed: Container[str] = ()
) -> TemplateFit:
    """The parameters that make ``members`` likeliest, summed over their alignments.

    If one has no finite estimate, the template gets the most probable values under a normal prior
    around its present ones. Those far out on a ridge would shut out every other kind of mismatch.
    """
    free = np.array([name not in fixed for name in model.ranges])
    with jax.enable_x64(True):
        data = template.arrays(model), kernel_rows(members, size_class(len(members), 32))
        solve = partial(_maximum, model, *data, len(members), template.parameters, free)
        best, converged, curvature = jax.device_get(solve(0.0))
        found = estimates(model.ranges, best, curvature, fixed)
        if any(estimate.value is None for estimate in found.values()):
            best = solve(_PRIOR_WIDTH**-2)[0]
    best = {name: float(value) for name, value in best.items()}
    return TemplateFit(template._replace(parameters=best), found, bool(converged), len(members))


@jax.jit
def _maximum(
    model: Model, arrays: Any, rows: Any, p: Array, start: Parameters, free: Array, precision: Array
) -> Any:
    def total(theta: Parameters) -> Array:
        scores = logsumexp(log_ratios(model, arrays, theta, rows)[0], axis=1)
        prior = precision * sum((theta[name] - start[name]) ** 2 for name in start) / 2
        return jnp.where(jnp.arange(len(scores)) < p, scores, 0).sum() - prior

    best, _, converged = maximise(lambda theta: total(theta) / p, model.ranges, start, free)
    return best, converged, hessian(total, model.ranges, best)

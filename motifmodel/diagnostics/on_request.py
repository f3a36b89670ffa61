"""The checks as functions of a finished result. Each returns a `Check`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from motifmodel.arguments import whole
from motifmodel.diagnostics import calibration, curves, default_checks, predictive, scores
from motifmodel.diagnostics.alignment import fitted_motif, read_alignment
from motifmodel.diagnostics.landscape import Landscape
from motifmodel.ensembles import Ensemble
from motifmodel.errors import InputError
from motifmodel.inference.study import Study, prepare
from motifmodel.model.building import build_model
from motifmodel.model.subgraphs import Group, Subgraphs
from motifmodel.nulls import Degrees
from motifmodel.nulls.choice import NAMES, choose
from motifmodel.readers import read_network
from motifmodel.records import Check, Motif, Record
from motifmodel.runtime.jobs import Jobs
from motifmodel.runtime.streams import stream
from motifmodel.search.space import PART_ROWS
from motifmodel.terms import BUILT_IN, EmptyRoles, Term
from motifmodel.terms.base import MAX_PENALTY

_OTHER_NETWORK = (
    "This is not the network of the result ({}): give the same one, through read_network if the "
    "fit had options for reading it."
)


def one_point(result: Record, *, motif: int = 0) -> Check:
    """The frequency of links against their probability under Q_σμ (figure 3b, top)."""
    return calibration.one_point(read_alignment(result, motif))


def two_point(result: Record, *, motif: int = 0) -> Check:
    """The same for the presence of a link in two instances at once (figure 3b, bottom)."""
    return calibration.two_point(read_alignment(result, motif))


def mixture(result: Record, *, motif: int = 0) -> Check:
    """Whether links come and go in sets, as they do when several motifs are fitted as one."""
    return predictive.together(read_alignment(result, motif))


def distinct_patterns(result: Record, *, motif: int = 0) -> Check:
    """The number of distinct aligned patterns, against draws with the same consensus."""
    return predictive.distinct(read_alignment(result, motif))


def links_per_instance(result: Record, *, motif: int = 0) -> Check:
    """The standard deviation of the link number, against draws with the same consensus."""
    return predictive.spread(read_alignment(result, motif))


def saddle_point_gap(result: Record, *, motif: int = 0) -> Check:
    """The exact log Z minus the saddle-point one, for each link slot."""
    return scores.saddle_gap(read_alignment(result, motif))


def instance_scores(result: Record, *, motif: int = 0) -> Check:
    """The instances' scores, best first. In a fit they add up to the motif's score."""
    return scores.contributions(fitted_motif(result, motif))


def chain_agreement(result: Record) -> Check:
    """The score, of all motifs together, that each independent start of the search reached."""
    return scores.chains(fitted_motif(result, 0))


def link_frequency(result: Record, network: Any, *, motif: int = 0, **given: Any) -> Check:
    """The frequency of links in all candidates against w, with the best P_σ curve (figure 3a).

    ``given`` is as in `score_against_p`.
    """
    found = fitted_motif(result, motif)
    empty = [EmptyRoles()] if any(term.name == EmptyRoles.name for term in found.terms) else []
    return default_checks.link_frequency(_study(result, found, network, empty, **given))


def score_against_p(
    result: Record,
    network: Any,
    *,
    motif: int = 0,
    points: int = 30,
    effort: int = 1,
    terms: Sequence[Term] = (),
    **given: Any,
) -> Check:
    """Score and fuzziness of the best alignment with each number of instances (figure 2a).

    Args:
        result: Of `fit`. Its σ and μ are held fixed.
        network: The network that was fitted.
        motif: Its index. The other motifs stay as they are.
        points: The most values of p to try.
        effort: Multiplies the search at each point.
        terms: Your own terms, if the fit had any.
        **given: The fit's ``ensemble``, ``blocks``, ``positions`` or ``null`` object, likewise.
    """
    landscape = _landscape(result, network, motif, points, effort, terms, **given)
    return curves.size_scan(landscape, points, Jobs())


def score_surface(
    result: Record,
    network: Any,
    *,
    motif: int = 0,
    points: int = 7,
    effort: int = 1,
    terms: Sequence[Term] = (),
    **given: Any,
) -> Check:
    """The best score S*(σ, μ) on a grid around the fit, with ``points`` a side (figure 2b).

    The other arguments are those of `score_against_p`.
    """
    return curves.surface(
        _landscape(result, network, motif, points, effort, terms, **given), points, Jobs()
    )


def mu_scan(
    result: Record,
    network: Any,
    *,
    motif: int = 0,
    points: int = 14,
    effort: int = 1,
    terms: Sequence[Term] = (),
    **given: Any,
) -> Check:
    """Consensus, p* and fuzziness at ``points`` values of μ up to 20 (figures 4a, b and d).

    The other arguments are those of `score_against_p`.
    """
    return curves.mu_scan(
        _landscape(result, network, motif, points, effort, terms, **given), points, Jobs()
    )


def _study(
    result: Record,
    motif: Motif,
    network: Any,
    terms: Sequence[Term],
    ensemble: Any = None,
    null: Any = None,
    blocks: Any = None,
    positions: Any = None,
) -> Study:
    read, saved, settings = read_network(network), result.network, result.settings
    for fact, here, there in (
        ("nodes", read.node_count, saved.nodes),
        ("links", len(read.source), saved.links + saved.self_links),
        ("directed", read.directed, saved.directed),
        ("self-links allowed", read.allows_self_links, saved.allows_self_links),
    ):
        if here != there:
            raise InputError(_OTHER_NETWORK.format(f"{fact}: {here}, not {there}"))
    if null is None and settings.get("null") in NAMES:
        null = settings["null"]
    elif null is None and "null" not in settings:  # earlier releases knew nothing of sides
        null = Degrees(structure=False)
    rng = stream(settings["seed"], "blocks")
    study = prepare(
        read,
        build_model(read, len(motif.consensus), tuple(terms), ensemble),
        null=choose(read, null, blocks=blocks, positions=positions, rng=rng),
        sigma0=motif.sigma0,
        seed=settings["seed"],
        link_model=settings["link_model"],
        budget=settings["max_memory"],
        randomised=False,
        listed=0 if result.proposers.get(str(len(motif.consensus))) == "grown" else PART_ROWS,
    )
    _members(study, motif)  # refuses another network of the same size
    return study


def _members(study: Study, motif: Motif) -> Subgraphs:
    """The instances in this network, with ids that are not those of any candidate."""
    number: dict[str | None, int] = {name: i for i, name in enumerate(study.network.names)}
    number[None] = -1
    if missing := [node for each in motif.instances for node in each if node not in number]:
        raise InputError(_OTHER_NETWORK.format(f"it has no node {missing[0]!r}"))
    nodes = np.array([[number[node] for node in each] for each in motif.instances], np.int32)
    members = study.real.subgraphs(nodes)
    patterns = [each.pattern for each in motif.instances]
    if not np.array_equal(study.model.slots.matrix(members.links), patterns):
        raise InputError(_OTHER_NETWORK.format("the instances have other links in it"))
    w = [each.link_probabilities for each in motif.instances]
    if not np.allclose(study.model.slots.matrix(members.w), w, rtol=1e-3):
        raise InputError(
            "The instances have other link probabilities here: give the network of the result, "
            "and any blocks, positions or null object that the fit had."
        )
    return members


def _landscape(
    result: Record,
    network: Any,
    index: int,
    points: int,
    effort: int,
    own: Sequence[Term],
    **given: Any,
) -> Landscape:
    motif = fitted_motif(result, index)
    if result.command != "fit":
        raise InputError("This check maximises the score, as only fit does: give a result of fit.")
    whole("points", points, 2)
    effort = whole("effort", effort, 1)
    known = {term.name: term for term in (*BUILT_IN, *own)}
    if missing := [term.name for term in motif.terms if term.name not in known]:
        raise InputError(f"The fit had your own term {missing[0]!r}: pass it in terms=[...].")
    if motif.ensemble and motif.ensemble.name != (given.get("ensemble") or Ensemble).name:
        raise InputError(f"The fit had your own ensemble {motif.ensemble.name!r}: pass it in too.")
    study = _study(result, motif, network, [known[term.name] for term in motif.terms], **given)
    groups = []
    for each in result.motifs:
        at = dict(zip(("sigma", "mu"), each.evaluated_at, strict=True))
        at |= {x.name: MAX_PENALTY if x.penalty is None else x.penalty for x in each.terms}
        groups.append(
            Group(_members(study, each), each.ensemble.evaluated_at if each.ensemble else at)
        )
    fixed = [name for name, value in result.settings.items() if value is not None]
    return Landscape.of(study, groups, index, fixed, effort)

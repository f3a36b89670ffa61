"""Growth against the list, which holds every candidate."""

from dataclasses import replace

import numpy as np
import pytest
from planting import FAN, matrix, planted, theta

from motifmodel.inference.excess import share_out
from motifmodel.inference.study import prepare
from motifmodel.model.alignments import nearby_orders
from motifmodel.model.building import build_model
from motifmodel.model.likelihood import Field
from motifmodel.model.subgraphs import Group
from motifmodel.network import anchoring
from motifmodel.network.packing import overlapping
from motifmodel.network.patterns import dangling_roles, is_connected, set_ids
from motifmodel.search import grown
from motifmodel.search.grown import Wanted
from motifmodel.terms import EmptyRoles, Labels, Signs

LAYERS = matrix("AB AC AD AE BC BD BE CD")


def spaces(pattern=LAYERS, terms=(), link_model="auto", loops=0, **options):
    signs = np.where(pattern, (-1) ** np.arange(len(pattern)), 0)
    network = planted(pattern, nodes=200, links=400, noise=0.1, signs=signs, **options).network
    ends = np.unique(
        np.r_[
            np.c_[network.source, network.target],
            [[k, k] for k in range(loops)] or np.empty((0, 2), int),
        ],
        axis=0,
        return_index=True,
    )
    network = replace(
        network,
        source=ends[0][:, 0].astype(np.int32),
        target=ends[0][:, 1].astype(np.int32),
        signs=np.resize(network.signs, len(ends[1]))[ends[1]],
        labels=tuple("xyz"[k % 3] if k % 7 else None for k in range(network.node_count)),
    )
    model = build_model(network, len(pattern), terms)
    listed = prepare(network, model, sigma0=2.5, link_model=link_model).real
    return listed, replace(listed, grown=True)


def field_of(space, pattern=LAYERS):
    rng, model = np.random.default_rng(0), space.model
    positions = [model.slots.count if x.on == "links" else model.slots.size for x in model.terms]
    levels = (rng.normal(0, 0.5, (n, len(b))) for n, b in zip(positions, model.bases, strict=True))
    return Field(model.slots.vector(1.5 + 5.0 * pattern), tuple(levels))


CASES = [
    {},
    {"directed": False, "link_model": "maxent"},
    {"terms": (Signs(), Labels()), "loops": 60},
]


@pytest.mark.parametrize("by_gain", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_the_kernel_scores_as_the_model_does(case, by_gain, monkeypatch):
    _, space = spaces(**case)
    field, found = field_of(space), []

    def packed(*arguments):
        found.append(anchoring.packed_matches(*arguments))
        return found[0]

    monkeypatch.setattr(grown, "packed_matches", packed)
    space.unlisted([Wanted(field)], by_gain=by_gain)
    table = space.table(found[0].nodes)
    expected = field.log_ratio(table.subgraphs) - by_gain * table.null_ratio
    assert len(expected) > 50
    np.testing.assert_allclose(found[0].score, expected, atol=1e-3)


@pytest.mark.parametrize("case", [*CASES, {"terms": (EmptyRoles(),)}])
def test_growth_finds_the_best_disjoint_matches_of_the_list(case):
    listed, space = spaces(**case)
    wanted = [Wanted(field_of(space))]
    nodes = space.unlisted(wanted)
    assert np.isin(set_ids(nodes), set_ids(listed.nodes)).all()
    assert np.isin(set_ids(space.nodes), set_ids(listed.nodes)).all()
    assert (nodes < 0).any() == (space.nodes < 0).any() == (EmptyRoles() in space.model.terms)
    best, ours = (share_out(x, wanted).gains(0)[:20] for x in (listed.part(0), space.table(nodes)))
    assert ours.sum() > 0.99 * best.sum()  # of orders with equal links, growth may take a better


def test_a_floor_and_taken_pairs_are_respected():
    listed, space = spaces()
    wanted = Wanted(field_of(space))
    best = share_out(listed.part(0), [wanted])
    floor = float(best.gains(0)[12]) - 0.01
    table = space.table(space.unlisted([wanted._replace(floor=floor)]))
    assert wanted.field.log_ratio(table.subgraphs).min() > floor - 0.51
    assert np.isin(best.members(0, 13).ids, table.subgraphs.ids).all()
    rest = space.unlisted([wanted], taken=(taken := best.members(0, 10).nodes))
    assert not overlapping(rest, taken).any()
    assert best.members(0, 11).ids[-1] in set_ids(rest)


def test_a_dangling_node_is_allowed_only_on_a_candidate_and_above_its_own_floor():
    listed, _ = spaces()
    table = listed.table(listed.unlisted([Wanted(field := field_of(listed), dangling=20.0)]))
    assert len(table) > 5
    assert field.log_ratio(table.subgraphs).min() > 19.49
    for pattern in listed.model.slots.matrix(table.subgraphs.links):
        (core,) = np.nonzero(~dangling_roles(pattern))
        assert is_connected(pattern)
        assert len(core) == 4 and not dangling_roles(pattern[np.ix_(core, core)]).any()


def test_a_fit_is_offered_its_members_and_new_candidates():
    listed, space = spaces(FAN)
    group = Group(listed.part(0).subgraphs[[0]], theta(4, 2))
    ids = space.around([group]).subgraphs.ids
    assert ids[0] == group.members.ids[0]
    assert len(set(ids)) == len(ids) > 20


def test_nearby_orders_are_those_that_move_few_nodes():
    every = build_model(planted().network, 6).slots.orders
    np.testing.assert_array_equal(nearby_orders(6, 3), every[(every != every[0]).sum(axis=1) <= 3])

"""Two regulators with many common targets have one disjoint bi-fan, and hundreds in all."""

from dataclasses import replace

import numpy as np
import pytest

import motifmodel as mm


@pytest.fixture(scope="module")
def planted():
    network = mm.simulate(nodes=400, links=700, copies=0).network
    a, b, *targets = np.flatnonzero(network.degrees()[0] == 0)[:22]
    new = [(regulator, target) for regulator in (a, b) for target in targets]
    links = np.unique(np.vstack([np.c_[network.source, network.target], new]), axis=0)
    source, target = links.T.astype(np.int32)
    names = [network.names[node] for node in (a, b, *targets)]
    return replace(network, source=source, target=target), names


@pytest.mark.parametrize("task", ["discover", "scan"])
def test_they_are_enriched_and_named_whole(planted, task, tmp_path):
    network, (a, b, *targets) = planted
    result = getattr(mm, task)(network, "bifan" if task == "scan" else 4, null_networks=19)
    motif, counts = result.motifs[0], mm.census(network, 4, null_networks=0).classes
    assert (motif.name, motif.enrichment.p_value, motif.explained_by) == ("bi-fan", 0.05, ())
    assert [motif.enrichment.exact_matches] == [x.count for x in counts if x.name == "bi-fan"]
    assert motif.enrichment.all_matches > 3 * motif.enrichment.all_expected
    assert motif.bundles[0].roles == ((a,), (b,), tuple(targets), tuple(targets))
    assert (motif.bundles[0].matches, motif.bundles[0].q_value <= 1 / 19) == (190, True)
    assert "bi-fan" in result.verdict
    assert mm.load(result.save(tmp_path, report=False)) == result
    if task == "discover":
        assert motif.enrichment.matches == len(motif.instances)
        assert {a, b} < set(motif.instances[0])
        assert max(each.q_value for each in motif.instances) <= 0.25

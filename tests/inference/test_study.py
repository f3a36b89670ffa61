import pickle
from dataclasses import replace

import numpy as np
import pytest
from planting import RING, planted, study_of

from motifmodel import InputError, InputWarning, simulate
from motifmodel.ensembles import PSigma, Slots
from motifmodel.inference.budget import capacity, parse_memory
from motifmodel.network.patterns import is_connected
from motifmodel.network.sampling import connected_sets
from motifmodel.nulls import Degrees
from motifmodel.runtime.checkpoint import Checkpoint
from motifmodel.runtime.jobs import Jobs


@pytest.mark.parametrize(
    ("source", "null"), [("paper", Degrees(structure=False)), ("null", Degrees())]
)
def test_sigma0_expects_the_link_number_of_randomised_candidates(source, null):
    study = study_of(planted(RING, nodes=150).network, 4, sigma0=source)
    expected = (
        PSigma(study.real.part(0).subgraphs.w, study.model.sigma0).expected_links().sum(axis=1)
    )
    copies = [replace(study, null=null).randomised("sigma0", index) for index in range(20)]
    links = np.concatenate([copy.part(0).subgraphs.links.sum(axis=1) for copy in copies])
    assert expected.mean() == pytest.approx(links.mean(), abs=1e-4)


def test_real_and_null_networks_are_grown_alike_beyond_the_budget():
    network = simulate(nodes=300, links=2500, copies=0).network
    whole, study = study_of(network, 4), study_of(network, 4, budget=0.72e9)
    assert not (whole.real.grown or whole.randomised("any", 0).grown)
    assert study.real.grown and study.randomised("any", 0).grown
    assert study.total == len(whole.real) > len(study.real)
    assert study.model.sigma0 == pytest.approx(whole.model.sigma0, abs=0.01)


def test_sigma0_of_large_sizes_expects_the_links_of_random_connected_sets():
    study = study_of(planted(nodes=150).network, 10, sigma0="null")
    real, null = study.real, study.randomised("any", 0)
    w = real.subgraphs(connected_sets(real.network, 10, 3000, 1)).w
    rows = connected_sets(null.network, 10, 3000, 1)
    assert all(len(set(row)) == 10 for row in rows.tolist())
    assert all(map(is_connected, study.model.slots.matrix(null.links(rows[:200]))))
    expected = PSigma(w, study.model.sigma0).expected_links().sum(axis=1).mean()
    assert expected == pytest.approx(null.links(rows).sum(axis=1).mean(), rel=0.03)


def test_a_study_travels_without_its_candidates():
    study = study_of(simulate(nodes=300, links=2500, copies=0).network, 4)
    study.real.part(0)
    sent = pickle.dumps(study)
    assert len(sent) < study.real.nodes.nbytes / 2
    np.testing.assert_array_equal(pickle.loads(sent).real.nodes, study.real.nodes)


def test_memory_sizes():
    sizes = [parse_memory(given) for given in ("4GB", "900 mb", "2g", "1GiB", 1.5, "3")]
    assert sizes == [4e9, 9e8, 2e9, 2**30, 1.5e9, 3e9]
    for bad in ("", "lots", "-1GB", "4000000000", float("nan")):
        with pytest.raises(InputError, match="such as 4GB"):
            parse_memory(bad)
    with pytest.raises(InputError, match=r"at least 0\.8 GB"):
        capacity(1e8, Slots(5))


def test_a_checkpoint_keeps_finished_jobs_of_its_own_run(tmp_path):
    path, ran = tmp_path / "kept", []

    def job(index):
        ran.append(index)
        if len(ran) == 4:
            raise KeyboardInterrupt
        return index / 7

    with pytest.raises(KeyboardInterrupt):
        Jobs(checkpoint=Checkpoint(path, "a", resume=False)).map("step", job, 6, keep=True)
    path.write_bytes(path.read_bytes() + b'\n["a", "step", 3, 0.4')
    with pytest.warns(InputWarning, match="starting afresh"):
        Checkpoint(path, "another run", resume=True)
    results = Jobs(checkpoint=Checkpoint(path, "a", resume=True)).map("step", job, 6, keep=True)
    assert results == [index / 7 for index in range(6)]
    assert ran == [0, 1, 2, 3, 3, 4, 5]


def test_a_finished_run_removes_only_its_own_jobs(tmp_path):
    first, second = (Checkpoint(tmp_path / "kept", run, resume=False) for run in "ab")
    first.add("step", 0, 1.5)
    second.add("step", 0, 2.5)
    second.finish()
    assert Checkpoint(first.path, "a", resume=True).done == {("step", 0): 1.5}
    first.finish()
    assert not list(tmp_path.iterdir())


def test_a_checkpoint_never_writes_into_another_file(tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a checkpoint"):
        Checkpoint(path, "a", resume=False)

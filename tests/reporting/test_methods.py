from dataclasses import replace

import motifmodel as mm
from motifmodel.reporting import membership
from motifmodel.reporting.methods import paragraph, references


def test_every_result_has_a_paragraph_with_its_sources(any_result):
    text = paragraph(any_result)
    assert f"the command {any_result.command}" in text and "None" not in text
    assert references(any_result)


def test_it_says_what_the_run_did_and_with_which_versions():
    result = mm.census("demo", 3, null="blocks", null_networks=19, seed=7)
    text = paragraph(result)
    for fact in (f"motifmodel {mm.__version__}", "NumPy", "seed 7", "19 randomised networks"):
        assert fact in text
    assert "keep degrees, self-links" in text
    assert "No test" in paragraph(mm.census("demo", 3, null_networks=0))
    assert "version not recorded" in paragraph(replace(result, versions={}))


def test_nodes_are_not_called_likely_without_evidence_for_the_motif(make):
    fit = replace(make.sampled.motifs[0].membership_fit, log_evidence=60.0, log_evidence_error=1.0)
    assert membership.likely_nodes(fit) and "do not cite" not in membership.evidence(fit)
    for weak in (replace(fit, log_evidence=-2.0), replace(fit, log_evidence_error=30.0)):
        assert not membership.likely_nodes(weak) and "do not cite" in membership.evidence(weak)


def test_it_gives_all_that_a_users_null_keeps_even_without_a_motif():
    class Operons(mm.nulls.Degrees):
        def keeps(self, network):
            return "the operons of E. coli"

    network = mm.simulate(nodes=40, links=80, copies=0).network
    for command in (mm.census, mm.discover):
        result = command(network, 3, null=Operons(), null_networks=19)
        assert not result.motifs and "keep the operons of E. coli." in paragraph(result)

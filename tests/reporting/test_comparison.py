from dataclasses import replace
from xml.etree import ElementTree

import motifmodel as mm
from motifmodel.records import TermFit
from motifmodel.reporting.comparison import differences, newick
from motifmodel.reporting.methods import paragraph
from motifmodel.tasks.verdicts import compare_verdict


def test_labels_stay_text_in_every_file(make, tmp_path):
    folder = make.compared.save(tmp_path)
    assert mm.load(folder) == make.compared
    assert make.names[0] not in (folder / "report.html").read_text("utf-8")
    assert make.names[0] not in make.compared._repr_html_()
    for name in ("heat-map", "tree", "motif-1-by-network"):
        drawing = ElementTree.parse(folder / "figures" / f"{name}.svg").getroot()
        assert make.names[3] in drawing.itertext()
    for name in ("networks", "differences", "changes", "distances", "bundles"):
        text = (folder / f"{name}.csv").read_text("utf-8-sig")
        assert "\"'=SUM(A1)" in text and '"=SUM' not in text


def test_the_summary_and_the_methods_say_what_was_compared(make):
    text = " ".join(make.compared.summary().split())
    assert "Link A->B differs between the networks (p = 0.001)" in text
    assert "10% of 10 in =SUM(A1)" in text and "support 97%" in text
    assert "searched jointly" in paragraph(replace(make.compared, settings={"null_networks": 19}))


def test_newick(make):
    found = replace(make.compared.comparison, labels=("a", "b c", "it's"))
    assert newick(found) == "((a:0.1000,'b c':0.1000)97:0.3000,'it''s':0.4000);\n"


def test_nodes_of_one_name_in_two_networks_stay_apart(make):
    (motif,) = make.compared.motifs
    twice = tuple(replace(motif.instances[0], network=label) for label in "xy")
    graph = replace(make.compared, motifs=(replace(motif, instances=twice),)).instance_graph()
    assert len(graph) == 8 and {label for _, label in graph.nodes(data="network")} == {"x", "y"}


def test_what_was_not_tested_is_not_called_alike(make):
    (motif,) = make.compared.motifs
    lone = [replace(x, differs=False, matches=(9, 0, 0)) for x in motif.differences]
    signs = TermFit(name="signs", on="links", levels=("activation",), penalty=1.0)
    motif = replace(motif, differences=tuple(lone), terms=(signs,))
    verdict = compare_verdict([motif], make.compared.comparison, 0.05, 0.01)
    for text in (verdict, " ".join(differences(make.compared, motif))):
        assert "too few matches" in text and "shown to differ" not in text
        assert "Differences in signs were not tested." in text

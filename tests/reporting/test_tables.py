import csv
import io
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest

from motifmodel.reporting.tables import instances_csv, instances_graphml


def rows(result):
    return list(csv.DictReader(io.StringIO(instances_csv(result).decode("utf-8-sig"))))


def graph(result):
    return nx.read_graphml(io.BytesIO(instances_graphml(result)), force_multigraph=True)


def test_a_row_for_each_instance_or_pattern(any_result):
    expected = sum(len(motif.instances) for motif in any_result.motifs) + len(any_result.patterns)
    assert len(rows(any_result)) == expected


def test_columns(make):
    first, last = rows(make.discover)[0], rows(make.discover)[-1]
    assert (first["role_C"], first["role_D"], first["links"]) == ("gene2", "", "A->B A->C B->C")
    assert (last["motif"], last["instance"]) == ("2", "24")
    assert float(first["q_value"]) == 0.1 / 9
    assert rows(make.scan)[0]["missing"] == "gene1 -> gene3"
    assert "A->B: repression" in rows(make.terms)[0]["signs"]
    assert rows(make.grow)[0]["subgraphs"] == "18"


@pytest.mark.parametrize("name", ["=SUM(A1)", "+1", "-x", "@x", " =1", "\t=1", "\r=1"])
def test_no_cell_is_a_formula(make, name):
    motif = make.motif(count=1, names=[name])
    instance = replace(motif.instances[0], score=-2.0, extra=((name, "b"),))
    (row,) = rows(make.result(replace(motif, instances=(instance,))))
    assert row["role_A"][0] in "'\\" and row["extra"][0] in "'\\"
    assert row["score"] == "-2.0"


def test_other_names_are_kept(make):
    names = [row["role_A"] for row in rows(make.hostile)]
    assert {"007", "遺伝子", make.names[1]} <= set(names)
    assert instances_csv(make.hostile).startswith(b"\xef\xbb\xbfmotif,")
    assert instances_csv(make.fit).startswith(b"motif,")


def test_graphml_holds_every_link_of_every_instance(any_result):
    directed = any_result.network.directed
    members = [i for motif in any_result.motifs for i in motif.instances] + [*any_result.patterns]
    patterns = [member.pattern if directed else np.triu(member.pattern) for member in members]
    read = graph(any_result)
    assert read.is_directed() == directed
    assert read.number_of_edges() == sum(np.sum(pattern) for pattern in patterns)
    assert len(read) == len({node for member in members for node in member.nodes} - {None})


def test_a_node_in_two_instances_lists_both(make):
    read = graph(make.fit)
    expected = {"name": "gene4", "motif": "1|1", "instance": "1|2", "role": "E|A", "instances": 2}
    assert read.nodes["gene4"] == expected
    (link,) = read["gene4"]["gene6"].values()
    assert (link["motif"], link["instance"], link["role"]) == (1, 2, "A->C")


def test_a_second_reader_agrees(make, tmp_path):
    (path := tmp_path / "instances.graphml").write_bytes(instances_graphml(make.terms))
    read = igraph.Graph.Read_GraphML(str(path))
    assert (read.vcount(), read.ecount()) == (len(graph(make.terms)), graph(make.terms).size())
    assert read.vs.find(name="gene1")["labels"] == "transport"
    assert set(read.es["signs"]) == set(make.terms.motifs[0].terms[0].levels)


def test_a_name_is_not_merged_with_its_escape(make):
    assert len(graph(make.result(make.motif(count=2, names=["a\x01", "a\\x01"])))) == 10

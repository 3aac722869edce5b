"""Node-link JSON of networkx and D3."""

import json

import pytest

from arcbench.errors import InputError
from formats.graph_writers import arcs_of


def document(nodes, *links, **more):
    return json.dumps({"nodes": nodes, "links": [{"source": u, "target": v} for u, v in links], **more})


@pytest.mark.parametrize(
    ("text", "n", "arcs"),
    [
        (document([{"id": "a"}, {"id": "b"}, {"id": "c"}], ("b", "a")), 3, "b>a"),
        (document([{"id": "a"}, {"id": "b"}], ("b", "a"), directed=False), 2, "a>b b>a"),
        (document([{"name": "a"}, {"name": "b"}], (1, 0)), 2, "b>a"),
        (document([{"name": "a"}, {"name": "b"}], ("a", "b")), 2, "a>b"),
        (document([{"id": "a"}, {"id": "b"}], (0, 1)), 2, "a>b"),
        (document([{}, {}, {}], (2, 0)), 3, "2>0"),
        (document([{"id": 1}, {"id": 0}], (1, 0.0), multigraph=False), 2, "1>0"),
        (document([{"id": "a"}, {"id": "b"}], ({"id": "a", "x": 1.5}, {"id": "b"})), 2, "a>b"),
        (document([{"id": [0, 1]}, {"id": [1, 1]}], ([0, 1], [1, 1])), 2, "(0, 1)>(1, 1)"),
        ('{"edges": [{"from": "a", "to": "b"}]}', 2, "a>b"),
        (document([{"id": 1}, {"id": 0}], (1, 0)), 2, "1>0"),
        (document([{"id": 1}, {"id": 2}], (0, 1)), 2, "1>2"),
        (document([{"key": "a"}, {"key": "b"}], ("a", "b"), options={"type": "undirected"}), 2, "a>b b>a"),
        (document([]), 0, ""),
    ],
)
def test_links_find_their_nodes(read, text, n, arcs):
    file = read(text)
    assert (file.format, file.graph.n, arcs_of(file.graph)) == ("json", n, arcs)
    assert [note for note in file.notes if "--undirected" not in note] == []


def test_another_attribute_may_name_the_vertices(read):
    text = document([{"id": 5, "town": "Ayr"}, {"id": 6, "town": "Ely"}], (5, 6))
    assert arcs_of(read(text, labels="town").graph) == "Ayr>Ely"
    with pytest.raises(InputError, match="do not each have a 'county'"):
        read(text, labels="county")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document([{"id": "a"}], ("a", "b")), "the node 'b'"),
        (document([{"id": 1}, {"id": 2}], (0, 1), multigraph=False), "the node '0'"),
        (document([{"id": "a"}, {"id": "a"}], ("a", "a")), "a second node has the id 'a'"),
        (document([{"id": "a"}], ("a", None)), "link 1 lacks"),
        (document([], directed="no"), "true or false"),
        (document([{"id": "\ud800"}]), "not read"),
        ('{"nodes": [],\n"links": [', "line 2: .*truncated"),
        ('{"links": [{"source": 1, "target": 2, "target": 3}]}', "two values for the key 'target'"),
        ('{"links": [], "edges": [{"source": 1, "target": 2}]}', "both"),
        ('{"elements": {"nodes": [], "edges": []}}', "node_link_data"),
        ('{"source": 1, "target": 2}\n{"source": 2, "tar', "line 2: .*truncated"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)

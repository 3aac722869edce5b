"""Public files, against the sizes in their folder's manifest."""

import csv

import arcelim
from arcbench import read_graph
from arcbench.graphs.building import find_vertex
from arcbench.graphs.formats import ReadOptions, read_file


def test_sizes_match_the_manifest(public_graphs):
    with (public_graphs / "MANIFEST.tsv").open(encoding="utf-8") as manifest:
        entries = [entry for entry in csv.DictReader(manifest, delimiter="\t") if entry["n"]]
    found = {}
    for entry in entries:
        options = ReadOptions(undirected="--undirected" in entry["flags"])
        graph = read_file(public_graphs / entry["file"], options).graph
        found[entry["file"]] = graph.n, graph.m
    assert found and found == {entry["file"]: (int(entry["n"]), int(entry["m"])) for entry in entries}


def test_bfs_gives_the_depths_that_graphalytics_publishes(public_graphs):
    graph = read_graph(public_graphs / "example-directed.e")
    distance = arcelim.bfs(graph, find_vertex(graph, "1")).distance
    published = dict(line.split() for line in (public_graphs / "example-directed-BFS").read_text().splitlines())
    depths = [str(depth if depth >= 0 else 2**63 - 1) for depth in distance.tolist()]
    assert dict(zip(map(str, graph.labels), depths, strict=True)) == published

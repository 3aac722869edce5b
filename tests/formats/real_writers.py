"""Random graphs, saved by networkx, pandas, NumPy and SciPy with their usual options.

A writer takes a graph, a path without an extension and a source of chance. It returns the file and what it holds.
"""

import csv
import json
from pathlib import Path
from random import Random

import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
from scipy import sparse

from formats.advice import content

WORDS = ["oak", "Mill", "ford", "East", "gate", "Zoë", "river", "New", "york", "pine", "東京", "Ann", "elm", "hill"]


def word(number: int) -> str:
    rest, last = divmod(number, len(WORDS))
    return WORDS[last] + (word(rest - 1).lower() if rest else "")


LABELS = {
    "from 0": lambda at, chance: at,
    "from 1": lambda at, chance: at + 1,
    "large numbers": lambda at, chance: 1000 * (at + 7) + chance.randrange(1000),
    "words": lambda at, chance: word(at),
    "ids": lambda at, chance: f"n{at}",
    "two words": lambda at, chance: f"{chance.choice(WORDS)} {word(at)}",
    "phrases": lambda at, chance: " ".join([*chance.sample(WORDS, chance.randrange(3)), word(at)]),
    "with commas": lambda at, chance: f"{word(at)}, {chance.choice(WORDS)}",
    "word and number": lambda at, chance: f"Room {at}",
    "tuples": lambda at, chance: divmod(at, 7),
    "tuples of text": lambda at, chance: (word(at % 5), at // 5),
}


def random_graph(chance: Random, labels: str, n: int) -> nx.DiGraph:
    m = chance.randint(max(1, n // 2), min(n * (n - 1), 4 * n))
    graph = nx.gnm_random_graph(n, m, seed=chance.randrange(2**32), directed=True)
    if chance.random() < 0.2:  # A ring, a tree or a star has columns that count, or that never change.
        graph = chance.choice([nx.cycle_graph(n, nx.DiGraph), nx.gn_graph(n, seed=m), nx.bfs_tree(nx.star_graph(n), 0)])
    weight = chance.choice([None, None, lambda: chance.randint(1, 9), lambda: round(chance.uniform(0.1, 9), 2)])
    for _, _, data in graph.edges(data=True) if weight else ():
        data["weight"] = weight()
    return nx.relabel_nodes(graph, {at: LABELS[labels](at, chance) for at in graph})


def numbered(graph):
    return graph if all(isinstance(label, int) for label in graph) else nx.convert_node_labels_to_integers(graph)


def named(stem: Path, chance: Random, *extensions: str) -> Path:
    return stem.with_suffix(chance.choice([*extensions, ".txt"]))


def networkx_edges(graph, stem, chance):
    path, delimiter = named(stem, chance, ".edgelist", ".edgelist.gz"), chance.choice("   ,\t;")
    if chance.random() < 0.3:
        for _, _, data in graph.edges(data=True):
            data["kind"] = chance.choice(["old friend", "foe"])
    nx.write_edgelist(graph, path, delimiter=delimiter, data=chance.choice([True, False, ["weight"]]))
    return path, content(graph.edges)


def networkx_adjacency(graph, stem, chance):
    path, delimiter = named(stem, chance, ".adjlist"), chance.choice("   ,\t")
    write = chance.choice([nx.write_adjlist, nx.write_adjlist, nx.write_multiline_adjlist, None])
    if write:
        write(graph, path, delimiter=delimiter)
    else:
        path.write_text("\n".join(nx.generate_adjlist(graph, delimiter)), encoding="utf-8")
    return path, content(graph.edges, graph)


def networkx_markup(graph, stem, chance):
    graph = nx.relabel_nodes(chance.choice([graph, graph.to_undirected()]), str)
    chance.choice([nx.write_gexf, nx.write_graphml, nx.write_gml, nx.write_pajek])(graph, stem)
    return stem, content(graph.to_directed().edges, graph)


def networkx_json(graph, stem, chance):
    graph = chance.choice([graph, graph.to_undirected(), nx.MultiDiGraph(graph)])
    document = nx.node_link_data(graph, edges=chance.choice(["links", "edges"]))
    path = named(stem, chance, ".json")
    path.write_text(json.dumps(document, indent=chance.choice([None, 2])), encoding="utf-8")
    return path, content(graph.to_directed().edges(), graph)


def pandas_binary(graph, stem, chance):
    frame = nx.to_pandas_edgelist(nx.relabel_nodes(graph, lambda label: str(label) if type(label) is tuple else label))
    frame = frame[chance.sample(list(frame), frame.shape[1])]
    if chance.random() < 0.3:
        frame = frame.sample(frac=1, random_state=1)
    if chance.random() < 0.7:
        frame = frame.set_index("source") if chance.random() < 0.3 else frame
        frame.to_parquet(path := stem.with_suffix(".parquet"))
    else:
        frame.to_excel(path := stem.with_suffix(".xlsx"), index=chance.random() < 0.5)
    return path, content(graph.edges)


def _to_csv(frame, stem, chance, **options):
    path, quoting = named(stem, chance, ".csv"), chance.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_NONNUMERIC])
    frame.to_csv(path, sep=chance.choice(",,,;\t "), quoting=quoting, **options)
    return path


def pandas_edges(graph, stem, chance):
    frame = nx.to_pandas_edgelist(graph)
    names = chance.choice([["source", "target"], ["from", "to"], ["left", "right"], None])
    frame.columns = [*names, *frame.columns[2:]] if names else range(frame.shape[1])
    header = chance.random() < 0.75
    if header and names and names[0] != "left":
        frame = frame[chance.sample(list(frame), frame.shape[1])]
    if chance.random() < 0.2 and len(frame) > 3:  # Filtering and sorting leave an index that no longer counts.
        frame = frame.sample(frac=1, random_state=1)
    return _to_csv(frame, stem, chance, header=header, index=chance.random() < 0.5), content(graph.edges)


def pandas_matrix(graph, stem, chance):
    index, header = chance.choice([(True, True), (True, True), (False, True), (True, False), (False, False)])
    graph = nx.relabel_nodes(graph, str) if index or header else nx.convert_node_labels_to_integers(graph)
    frame = nx.to_pandas_adjacency(graph, dtype=float if nx.is_weighted(graph) else chance.choice([int, float, bool]))
    return _to_csv(frame, stem, chance, header=header, index=index), content(graph.edges, graph)


def _savetxt(array, stem, chance, **options):
    whole = np.all(array == array.astype(int))
    path, fmt = named(stem, chance, ".csv"), chance.choice(["%.18e", "%d" if whole else "%.2f", "%f"])
    np.savetxt(path, array, fmt, **{"delimiter": chance.choice("  ,\t")} | options)
    return path


def numpy_edges(graph, stem, chance):
    graph = numbered(graph)
    array = np.array([(u, v, *data.values()) for u, v, data in graph.edges(data=True)])
    delimiter, names = chance.choice("  ,\t"), ["source", "target", "weight"][: array.shape[1]]
    header = chance.choice(["", "", delimiter.join(names)])
    return _savetxt(array, stem, chance, delimiter=delimiter, header=header), content(graph.edges)


def edge_index(graph, stem, chance):
    graph = numbered(graph)
    array = np.array(graph.edges).T
    if chance.random() < 0.5:
        return _savetxt(array, stem, chance), content(graph.edges)
    margins = {"header": chance.random() < 0.5}
    margins["index"] = margins["header"] and chance.random() < 0.5
    return _to_csv(pd.DataFrame(array), stem, chance, **margins), content(graph.edges)


def numpy_matrix(graph, stem, chance):
    graph = nx.convert_node_labels_to_integers(graph)
    return _savetxt(nx.to_numpy_array(graph), stem, chance), content(graph.edges, graph)


def scipy_matrix(graph, stem, chance):
    graph = chance.choice([graph, graph.to_undirected()])
    matrix, first = nx.to_scipy_sparse_array(graph), chance.randrange(2)
    if first:
        scipy.io.mmwrite(path := stem.with_suffix(".mtx"), chance.choice([matrix, matrix.toarray()]))
    else:
        storage = chance.choice(["csr", "csc", "coo", "bsr"] + ["dia"] * (len(graph) < 50))
        sparse.save_npz(path := stem.with_suffix(".npz"), matrix.asformat(storage))
    graph = nx.convert_node_labels_to_integers(graph, first)
    return path, content(graph.to_directed().edges, graph)


WRITERS = [
    *(networkx_edges, networkx_adjacency, networkx_markup, pandas_edges, pandas_matrix),
    *(numpy_edges, edge_index, numpy_matrix, scipy_matrix, networkx_json, pandas_binary),
]

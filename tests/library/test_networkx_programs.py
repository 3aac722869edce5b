"""Random programs give the same output with the backend as without it.

A program interleaves searches, half-read searches, changes, direct edits of rows and exceptions on one graph and its
views. Its seed fixes it. ARCELIM_PROGRAMS=2000 runs more than the quick default, from the seed ARCELIM_FIRST_PROGRAM.
"""

import inspect
import os
import random
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from types import GeneratorType

import networkx as nx
import numpy as np
import pytest

from _nx_arcelim import DERIVED, SEARCHES, policy, search

PROGRAMS = int(os.environ.get("ARCELIM_PROGRAMS", "25"))
FIRST_PROGRAM = int(os.environ.get("ARCELIM_FIRST_PROGRAM", "0"))
SERVED = sorted([*SEARCHES, *DERIVED])
GENERATORS = [
    *("bfs_edges", "bfs_layers", "bfs_layers", "bfs_predecessors", "bfs_successors"),
    *("dfs_edges", "dfs_postorder_nodes", "dfs_preorder_nodes"),
    *("connected_components", "strongly_connected_components", "weakly_connected_components"),
]
PARAMETERS = {name: set(inspect.signature(getattr(nx, name)).parameters) for name in SERVED}
# Multiples of 64 collide in a set, so that its order shows how it was filled.
LABELS = [int, lambda i: i * 64, lambda i: f"v{i}", lambda i: (i // 16, i % 16), np.int64]


def described(value):
    """The value with its types, and with the order of each set and dictionary."""
    if isinstance(value, nx.Graph):
        return repr((type(value), list(value), list(value.edges)))
    return repr((type(value), value))


class Program:
    def __init__(self, seed, backend):
        self.rng = rng = random.Random(seed)
        self.backend, self.output, self.open, self.recent = backend, [], [], []
        self.n, self.label = rng.randint(220, 300), rng.choice(LABELS)
        self.G = G = rng.choice([nx.Graph, nx.DiGraph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])()
        G.add_nodes_from(map(self.label, rng.sample(range(self.n), self.n)))
        G.add_edges_from(self.pairs(int(self.n * rng.choice([0.7, 1.5, 2, 4]))))
        self.add_edges_from = G.add_edges_from
        self.shown = nx.filters.show_nodes(list(G)[5:])
        views = [
            nx.subgraph_view(G, filter_node=self.shown),
            nx.restricted_view(G, [self.node()], []),
            G.reverse(copy=False) if G.is_directed() else G.to_directed(as_view=True),
            G.to_undirected(as_view=True),
        ]
        self.graphs = [G, G, rng.choice(views)] if rng.random() < 0.3 else [G]

    def run(self):
        steps = [self.search] * 5 + [self.start] * 3 + [self.read] * 5 + [self.change, self.bulk_change] * 2
        steps += [self.change_while_reading, self.end_a_search] + [self.edit_a_row, self.rewire] * 2
        for step in [self.search] * 3 + self.rng.choices(steps, k=25):
            self.attempt(step)
        for results in self.open:
            self.attempt(self.log_all, results)
        self.log(self.G)
        return self.output

    def attempt(self, step, *arguments):
        try:
            step(*arguments)
        except (nx.NetworkXException, KeyError, RuntimeError, TypeError, ValueError) as error:
            self.output.append(f"{step.__name__} raised {error!r}")

    def log(self, value):
        self.output.append(described(value))

    def log_all(self, results):
        read = []
        try:
            read.extend(results)
        finally:
            self.log(read)
            self.remember(read)

    def remember(self, results):
        """Keep the nodes of the last results, since a change matters most near the place where a search has paused."""
        for result in results[-3:]:
            parts = list(result) if isinstance(result, tuple | list | set) and result not in self.G else [result]
            self.recent = [*self.recent[-5:], *(part for part in parts[:2] if part in self.G)]

    def node(self):
        """A node, which may be missing, and now and then an equal object of another type."""
        if self.recent and self.rng.random() < 0.3:
            return self.rng.choice(self.recent)
        node = self.label(self.rng.randrange(self.n + 3))
        return np.int32(node) if type(node) is int and self.rng.random() < 0.0005 else node

    def pairs(self, size):
        return [(self.node(), self.node()) for _ in range(size)]

    def edges(self, size):
        edges = list(self.G.edges())
        return self.rng.sample(edges, min(size, len(edges)))

    def call(self, names):
        rng = self.rng
        graph = rng.choice(self.graphs)
        fitting = [name for name in names if "connected" not in name or ("ly_conn" in name) == graph.is_directed()]
        name, source = rng.choice(fitting), self.node()
        if type(source) is int and rng.random() < 0.2:
            source = rng.choice([np.int64, float])(source)
        values = {
            "source": None if name.startswith("dfs") and rng.random() < 0.3 else source,
            "n": source,
            "target": self.node(),
            "sources": rng.choice([source, [self.node() for _ in range(3)]]),
            "reverse": rng.random() < 0.3,
            "distance": rng.randrange(5),
            **dict.fromkeys(["depth_limit", "cutoff"], rng.choice([None, None, None, 2, 6])),
        }
        arguments = {key: value for key, value in values.items() if key in PARAMETERS[name]}
        named = self.backend if rng.random() < 0.5 else None
        self.output.append(f"{name} {arguments}")
        return getattr(nx, name)(graph, **arguments, backend=named)

    def search(self):
        result = self.call(SERVED)
        self.log(type(result))
        (self.log_all if isinstance(result, Iterator) else self.log)(result)

    def start(self):
        self.open.append(self.call(GENERATORS))
        assert isinstance(self.open[-1], GeneratorType)
        self.log_all(islice(self.open[-1], self.rng.choice([0, 1, 2, 5, 50])))

    def read(self):
        """Read on in a search, and perhaps change the last thing that it gave."""
        if self.open:
            results = list(islice(self.rng.choice(self.open), self.rng.choice([1, 1, 3, 20, 150])))
            self.log(results)
            self.remember(results)
            last = results[-1] if results and self.rng.random() < 0.5 else None
            if isinstance(last, list):
                self.rng.choice([last.reverse, last.pop, last.clear, lambda: last.append(self.node())])()
            elif isinstance(last, set):
                last.clear()

    def end_a_search(self):
        if self.open:
            results = self.rng.choice(self.open)
            self.rng.choice([results.close, lambda: results.throw(ValueError("thrown"))])()

    def change(self):
        G, rng = self.G, self.rng
        u, v = self.node(), self.node()

        def move_an_edge():
            for edge in self.edges(1):
                G.remove_edge(*edge)
                G.add_edge(*edge)

        def change_the_filter():
            self.shown.nodes.discard(u)
            self.shown.nodes.add(v)

        changes = [
            lambda: G.add_edge(u, v),
            lambda: G.add_node(u, colour="red"),
            lambda: G.remove_node(u),
            lambda: G.remove_edge(*rng.choice([(u, v), *self.edges(3)])),
            lambda: G.add_edge(self.label(self.n + rng.randrange(50)), None),
            lambda: nx.set_node_attributes(G, 1, "weight"),
            lambda: G.update(edges=self.pairs(3)),
            move_an_edge,
            change_the_filter,
        ]
        rng.choice([G.clear, G.clear_edges] if rng.random() < 0.02 else changes)()

    def edit_a_row(self):
        """Add to a row or delete from it, as a rule at both ends of the edge, and leave the cache as it is."""
        G, rng, u = self.G, self.rng, self.node()
        forward, backward = dict(G.adjacency()), G._pred if G.is_directed() else G._adj
        deleting = rng.random() < 0.5 and forward[u]
        v, data = rng.choice(list(forward[u])) if deleting else self.node(), {0: {}} if G.is_multigraph() else {}
        for rows, tail, head in [(forward, u, v), (backward, v, u)][: rng.choice([1, 2, 2, 2])]:
            rows[tail].pop(head) if deleting else rows[tail].setdefault(head, data)

    def rewire(self):
        """Exchange the ends of edges in two changes that fail, so that no row's length and no cache shows it."""
        G, rng = self.G, self.rng
        old = [(u, v) for u in {self.node(): 0, self.node(): 0} for v in rng.sample(list(G[u]), min(len(G[u]), 1))]
        new = [(u, v) for (u, _), (_, v) in zip(old, reversed(old), strict=True)]
        for method, edges in ((G.remove_edges_from, old), (G.add_edges_from, new)):
            with suppress(TypeError):
                method([*edges, None])

    def bulk_change(self):
        """Change many things in one call, which may search or read on between them, and may raise half-way."""
        G, rng = self.G, self.rng
        method, items = rng.choice(
            [
                (G.add_edges_from, self.pairs(5)),
                (self.add_edges_from, self.pairs(5)),
                (G.add_weighted_edges_from, [(u, v, 1) for u, v in self.pairs(5)]),
                (G.remove_edges_from, self.edges(5)),
                (G.add_nodes_from, [self.node() for _ in range(5)]),
                (G.remove_nodes_from, [self.node() for _ in range(3)]),
            ]
        )
        between, fails = rng.choice([self.search, self.start, self.read, lambda: None]), rng.random() < 0.5

        def feed():
            for item in items:
                yield item
                self.attempt(between)
            if fails:
                raise ValueError("half-way")

        method(feed())

    def change_while_reading(self):
        """Cut off what lies behind some node, as a program that prunes its search does."""
        place, read = self.rng.randrange(40), []
        try:
            for i, result in enumerate(self.call(["dfs_preorder_nodes", "dfs_postorder_nodes"])):
                read.append(result)
                if i == place:
                    with suppress(nx.NetworkXError):
                        self.G.remove_edges_from(list(self.G.edges(result)))
        finally:
            self.log(read)


def output(seed, backend):
    with nx.config(backend_priority=[backend] if backend else []), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lines = Program(seed, backend).run()
    return lines + [f"{warning.category.__name__} in {warning.filename}" for warning in caught]


@pytest.fixture
def compiled_searches(monkeypatch):
    """A counter of compiled searches. The policy's clock is made to run fast, and the same way in each run."""
    started, walk = count(), search.ResumableSearch
    monkeypatch.setattr(search, "ResumableSearch", lambda *arguments: (next(started), walk(*arguments))[1])
    monkeypatch.setattr(policy, "monotonic", count().__next__)
    monkeypatch.setattr(policy, "_next_token", 0.0)
    return started


def first_difference(seed):
    ours, theirs = output(seed, "arcelim"), output(seed, None)
    for place, (our_line, their_line) in enumerate(zip([*ours, "the end"], [*theirs, "the end"], strict=False)):
        if our_line != their_line:
            return f"program {seed}, line {place}, after {theirs[place - 1][:200]}:\n{our_line}\n{their_line}"
    return None


def test_programs_give_networkxs_output(compiled_searches):
    for seed in range(FIRST_PROGRAM, FIRST_PROGRAM + PROGRAMS):
        assert first_difference(seed) is None
    assert next(compiled_searches) > 3 * PROGRAMS

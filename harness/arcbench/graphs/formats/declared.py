"""Collect the nodes and edges of GraphML, GEXF and GML, where an edge may come before its nodes."""

from array import array

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.source import Arcs, Source, quote


class Declarations:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: dict[str, int] = {}
        self._mentions: dict[str, int] = {}
        self._first_offsets = array("q")
        self._ends = array("i")

    def node(self, offset: int, name: str | None) -> None:
        if name is None:
            raise self.source.error(offset, "a node has no id")
        if name in self.nodes:
            raise self.source.error(offset, f"a second node has the id {quote(name)}")
        self.nodes[name] = len(self.nodes)

    def edge(self, offset: int, tail: str | None, head: str | None) -> None:
        for name in (tail, head):
            if name is None:
                raise self.source.error(offset, "an edge lacks its source or its target")
            if name not in self._mentions:
                self._mentions[name] = len(self._mentions)
                self._first_offsets.append(offset)
            self._ends.append(self._mentions[name])

    def arcs(self, directed: bool | None) -> Arcs:
        for name, offset in zip(self._mentions, self._first_offsets, strict=True):
            if name not in self.nodes:
                raise self.source.error(offset, f"an edge names the node {quote(name)}, which is not declared")
        vertices = np.array([self.nodes[name] for name in self._mentions], np.int32)
        ends = vertices[np.frombuffer(self._ends, np.int32)]
        names = labels.from_text(list(self.nodes))
        return Arcs(len(names), ends[0::2], ends[1::2], names, directed, directed is False)

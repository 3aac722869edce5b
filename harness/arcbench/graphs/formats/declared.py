"""Collect the nodes and edges of GraphML, GEXF and GML, where an edge may come before its nodes."""

from array import array

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote


class Declarations:
    """The nodes and edges of a file so far. Edges are matched with nodes only at the end."""

    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.nodes: dict[str, int] = {}
        self._mentions: dict[str, int] = {}
        self._first_offsets = array("q")
        self._ends = array("i")

    def node(self, offset: int, name: str | None) -> None:
        if name is None:
            raise self.file.error(offset, "a node has no id")
        if name in self.nodes:
            raise self.file.error(offset, f"a second node has the id {quote(name)}")
        self.nodes[name] = len(self.nodes)

    def edge(self, offset: int, tail: str | None, head: str | None) -> None:
        for name in (tail, head):
            if name is None:
                raise self.file.error(offset, "an edge lacks its source or its target")
            if name not in self._mentions:
                self._mentions[name] = len(self._mentions)
                self._first_offsets.append(offset)
            self._ends.append(self._mentions[name])

    def arcs(self, directed: bool | None) -> Arcs:
        """Number the nodes in the order declared, and refuse an edge that names any other."""
        for name, offset in zip(self._mentions, self._first_offsets, strict=True):
            if name not in self.nodes:
                raise self.file.error(offset, f"an edge names the node {quote(name)}, which is not declared")
        vertices = np.array([self.nodes[name] for name in self._mentions], np.int32)
        ends = vertices[np.frombuffer(self._ends, np.int32)]
        names = labels.from_text(list(self.nodes))
        return Arcs(len(names), ends[0::2], ends[1::2], names, directed, directed is False)

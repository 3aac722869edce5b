"""Collect the nodes and edges of GraphML, GEXF, GML and JSON, where an edge may come before its nodes."""

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote
from arcbench.graphs.formats.options import advice


class Declarations:
    """The nodes and edges of a file so far. Edges are matched with nodes only at the end."""

    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.nodes: dict[str, dict[str, str]] = {}  # the attributes, by id
        self._mentions: dict[str, tuple[int, int | None]] = {}  # a number for each id in an edge, and its first offset
        self._ends: list[int] = []
        self._directed: list[bool | None] = []

    def node(self, offset: int | None, name: str | None) -> dict[str, str]:
        """Declare a node, and return its attributes for the caller to fill."""
        if name is None:
            raise self.file.error(offset, "a node has no id")
        if name in self.nodes:
            raise self.file.error(offset, f"a second node has the id {quote(name)}")
        return self.nodes.setdefault(name, {})

    def edge(self, offset: int | None, tail: str | None, head: str | None, directed: bool | None = None) -> None:
        """Declare an edge. Without a direction of its own, it has the graph's."""
        if tail is None or head is None:
            raise self.file.error(offset, "an edge lacks its source or its target")
        self._ends += [self._mentions.setdefault(name, (len(self._mentions), offset))[0] for name in (tail, head)]
        self._directed.append(directed)

    def arcs(self, directed: bool | None, attribute: str | None = None) -> Arcs:
        """Number the nodes in the order declared. They go by `attribute` if its values are distinct, or else by id."""
        vertex = {name: at for at, name in enumerate(self.nodes)}
        for name, (_, offset) in self._mentions.items():
            if name not in vertex:
                raise self.file.error(offset, f"an edge names the node {quote(name)}, which is not declared")
        ends = np.array([vertex[name] for name in self._mentions], np.int32)[self._ends]
        wanted = self.file.options.labels
        names = [node.get(wanted or attribute or "", "").strip() for node in self.nodes.values()]
        if wanted == "id" or not all(names) or len(set(names)) < len(names):
            if wanted not in (None, "id"):
                cause = f"the nodes do not each have a {quote(str(wanted))} of their own"
                raise self.file.error(None, cause, advice("for their ids", "labels", "id"))
            if not wanted and any(names):
                self.file.notes.append("some labels are missing or repeated, so vertices go by their ids")
            names = list(self.nodes)
        mirror = np.array([(directed if own is None else own) is False for own in self._directed], np.bool_)
        if any(own is not None for own in self._directed):
            directed = not mirror.all()
        return Arcs(len(names), ends[0::2], ends[1::2], labels.from_text(names), directed, mirror)

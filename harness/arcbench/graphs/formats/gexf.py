"""GEXF, as Gephi and networkx write it, in any of its namespaces."""

from typing import ClassVar

from arcbench.graphs.formats.input_file import Arcs, InputFile
from arcbench.graphs.formats.xml_graph import XmlGraph


def read(file: InputFile) -> Arcs:
    """Read a GEXF file. Vertices go by their labels if those are distinct."""
    reader = _Reader(file)
    arcs = reader.read()
    if file.options.labels is None and not reader.relabel(arcs, "label") and reader.names.get("label"):
        file.note("some labels are missing or repeated, so vertices go by their ids")
    return arcs


class _Reader(XmlGraph):
    structure: ClassVar = {
        "": ("gexf",),
        "gexf": ("graph",),
        "graph": ("attributes", "nodes", "edges"),
        "attributes": ("attribute",),
        "nodes": ("node",),
        "node": ("attvalues", "nodes", "edges"),
        "attvalues": ("attvalue",),
        "edges": ("edge",),
    }

    def __init__(self, file: InputFile) -> None:
        super().__init__(file)
        self.nodes: list[str] = []  # the open ones
        self.of_nodes = False  # whether the open <attributes> are those of nodes
        self.key: str | None = None  # of the attribute that the option `labels` names

    def enter(self, name: str, attributes: dict[str, str]) -> None:
        wanted = self.file.options.labels
        if name == "graph":
            self.begin_graph(self.direction(attributes.get("defaultedgetype"), False))
            if attributes.get("mode") == "dynamic":
                self.file.note("the graph changes over time, and the edges of all times were read")
        elif name == "node":
            self.found.node(self.offset, attributes.get("id"))
            self.nodes.append(attributes["id"])
            if "label" in attributes:
                self.names.setdefault("label", {})[self.nodes[-1]] = [attributes["label"]]
        elif name == "edge":
            self.edge(attributes, self.direction(attributes.get("type"), self.outermost[0]))
        elif name == "attributes":
            self.of_nodes = attributes.get("class") == "node"
        elif name == "attribute" and self.of_nodes and wanted and attributes.get("title") == wanted:
            self.key = attributes.get("id")
        elif name == "attvalue" and wanted and self.key and attributes.get("for") == self.key:
            self.names.setdefault(wanted, {})[self.nodes[-1]] = [attributes.get("value", "")]

    def leave(self, name: str) -> None:
        if name == "node":
            self.nodes.pop()

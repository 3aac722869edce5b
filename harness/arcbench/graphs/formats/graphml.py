"""GraphML. networkx would lose the order of edges and refuse a mixed graph."""

from typing import ClassVar

from arcbench.graphs.formats.input_file import Arcs, InputFile, quote
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.xml_graph import XmlGraph

_NAMING = ("name", "label")  # where igraph and Cytoscape, and Gephi, keep what their users call a vertex


def read(file: InputFile) -> Arcs:
    """Read a GraphML file. Vertices go by their ids, unless the option `labels` names an attribute."""
    reader = _Reader(file)
    arcs = reader.read()
    for attribute in _NAMING if file.options.labels is None else ():
        if (names := reader.distinct_names(attribute)) and names != list(reader.found.nodes):
            other = f"for their {attribute}s, such as {quote(names[0])}, use {setting('labels', attribute)}"
            file.note(f"vertices go by their ids; {other}")
            break
    return arcs


class _Reader(XmlGraph):
    structure: ClassVar = {
        "": ("graphml",),
        "graphml": ("key", "graph"),
        "graph": ("node", "edge", "hyperedge"),
        "node": ("graph", "data"),
        "edge": ("graph",),
    }

    def __init__(self, file: InputFile) -> None:
        super().__init__(file)
        self.defaults: list[bool | None] = []  # of the open graphs
        self.nodes: list[str] = []  # the open ones
        self.keys: dict[str | None, str] = {}  # the attribute of each key whose values are kept

    def enter(self, name: str, attributes: dict[str, str]) -> None:
        if name == "graph":
            default = self.direction(attributes.get("edgedefault"), self.defaults[-1] if self.defaults else None)
            if not self.defaults:
                self.begin_graph(default)
            self.defaults.append(default)
        elif name == "node":
            self.found.node(self.offset, attributes.get("id"))
            self.nodes.append(attributes["id"])
        elif name == "edge":
            self.edge(attributes, self.direction(attributes.get("directed"), self.defaults[-1]))
        elif name == "hyperedge":
            raise self.error("a hyperedge, which a graph of arcs cannot hold")
        elif name == "key":
            if (attribute := attributes.get("attr.name", attributes.get("id", ""))) in (
                *_NAMING,
                self.file.options.labels,
            ):
                self.keys[attributes.get("id")] = attribute
        elif name == "data" and attributes.get("key") in self.keys:
            values, node = self.names.setdefault(self.keys[attributes.get("key")], {}), self.nodes[-1]
            self.parser.CharacterDataHandler = values.setdefault(node, []).append

    def leave(self, name: str) -> None:
        if name == "graph":
            self.defaults.pop()
        elif name == "node":
            self.nodes.pop()
        elif name == "data":
            self.parser.CharacterDataHandler = None

"""GraphML and GEXF, streamed through expat. networkx would lose the order of edges and refuse a mixed graph."""

from xml.parsers import expat

from arcbench.graphs.formats.declared import Declarations
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote

_DIRECTED = {"directed": True, "true": True, "1": True} | dict.fromkeys(("undirected", "mutual", "false", "0"), False)
_STRUCTURE = {  # the elements that matter, by the one that holds them
    "": ("graphml", "gexf"),
    "graphml": ("key", "graph"),
    "gexf": ("graph",),
    "graph": ("node", "edge", "hyperedge", "attributes", "nodes", "edges"),
    "attributes": ("attribute",),
    "nodes": ("node",),
    "edges": ("edge",),
    "node": ("graph", "data", "attvalues", "nodes", "edges"),
    "edge": ("graph",),
    "attvalues": ("attvalue",),
}


def read(file: InputFile) -> Arcs:
    """Read either format. Vertices go by their ids, but in GEXF by their labels if those are distinct."""
    reader = _Reader(file)
    try:
        reader.parser.Parse(file.data[reader.start :], True)
    except expat.ExpatError as error:
        cause = f"the XML is truncated or malformed: {expat.ErrorString(error.code)}"
        raise file.error(reader.offset, cause) from None
    if len(reader.defaults) < 2:
        raise file.error(None, "there is no <graph> inside <graphml> or <gexf>")
    return reader.found.arcs(reader.defaults[1], "label" if reader.is_gexf else None)


class _Reader:
    def __init__(self, file: InputFile) -> None:
        self.file, self.found, self.is_gexf = file, Declarations(file), False
        self.start = len(file.data) - len(file.data.lstrip())  # An XML declaration must come first.
        self.open = [""]  # the open elements; whatever is not structure is "other"
        self.nodes: list[dict[str, str]] = []  # the attributes of the open nodes
        self.defaults: list[bool | None] = [None]  # whether edges are directed: outside, and in each open graph
        self.titles: dict[str | None, str] = {}  # of the nodes' attributes, by key
        self.of_edges = False  # whether the open <attributes> are those of edges
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._enter, self._leave
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self._refuse_declaration

    @property
    def offset(self) -> int:
        return self.start + self.parser.CurrentByteIndex

    def _enter(self, tag: str, given: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self.open.append(name := name if name in _STRUCTURE.get(self.open[-1], ()) else "other")
        if name == "edge":
            directed = self._direction(given.get("type" if self.is_gexf else "directed"))
            self.found.edge(self.offset, given.get("source"), given.get("target"), directed)
        elif name == "node":
            self.nodes.append(self.found.node(self.offset, given.get("id")))
            self.nodes[-1].update(given)
        elif name == "gexf":
            self.is_gexf, self.defaults = True, [False]
        elif name == "graph":
            if len(self.defaults) > 1 and self.open.count("graph") == 1:
                raise self.file.error(self.offset, "a second graph; save each in a file of its own")
            self.defaults.append(self._direction(given.get("edgedefault", given.get("defaultedgetype"))))
            if given.get("mode") == "dynamic":
                self.file.notes.append("the graph changes over time, and the edges of all times were read")
        elif name == "hyperedge":
            raise self.file.error(self.offset, "a hyperedge, which a graph of arcs cannot hold")
        elif name == "attributes":
            self.of_edges = given.get("class") == "edge"
        elif name in ("key", "attribute") and not self.of_edges:
            self.titles[given.get("id")] = given.get("attr.name") or given.get("title") or given.get("id", "")
        elif (title := self.titles.get(given.get("key", given.get("for")))) and name in ("data", "attvalue"):
            node = self.nodes[-1]
            node[title] = given.get("value", "")
            if title == self.file.options.labels:
                self.parser.CharacterDataHandler = lambda text: node.update({title: node[title] + text})

    def _leave(self, _: str) -> None:
        name = self.open.pop()
        if name == "node":
            self.nodes.pop()
        elif name == "graph" and len(self.defaults) > 2:
            self.defaults.pop()
        elif name in ("data", "attvalue"):
            self.parser.CharacterDataHandler = None

    def _direction(self, word: str | None) -> bool | None:
        """Whether an attribute says directed. Without one, the open graph's default holds."""
        if word is not None and word.strip().lower() not in _DIRECTED:
            raise self.file.error(self.offset, f"{quote(word)} says neither directed nor undirected")
        return self.defaults[-1] if word is None else _DIRECTED[word.strip().lower()]

    def _refuse_declaration(self, *_: object) -> None:
        cause = "the file declares an XML entity or attribute list, which can expand without bound"
        raise self.file.error(self.offset, cause)

"""GraphML, streamed through expat. networkx would lose the order of edges and refuse a mixed graph."""

from array import array
from xml.parsers import expat

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats.declared import Declarations
from arcbench.graphs.formats.source import Arcs, Source, quote

_DIRECTED = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}
_STRUCTURE = {
    "": ("graphml",),
    "graphml": ("graph",),
    "graph": ("node", "edge", "hyperedge"),
    "node": ("graph",),
    "edge": ("graph",),
}


def read(source: Source) -> Arcs:
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.found = source, Declarations(source)
        self.open = [""]  # the open elements; whatever is not structure is "data"
        self.defaults: list[bool | None] = []  # of the open graphs
        self.outermost: list[bool | None] = []
        self.two_way = array("b")
        self.stated = False
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._refuse_entity

    def read(self) -> Arcs:
        # An XML declaration must come first, so blank lines above it are left out.
        self.skipped = len(self.source.data) - len(text := self.source.data.lstrip())
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            offset = self.skipped + self.parser.ErrorByteIndex
            cause = f"the XML is truncated or malformed: {expat.ErrorString(error.code)}"
            raise self.source.error(offset, cause) from None
        if not self.outermost:
            raise self.source.error(None, "there is no <graph> inside <graphml>; other XML is not read")
        arcs = self.found.arcs(self.outermost[0])
        if self.stated:
            arcs.mirror = np.frombuffer(self.two_way, np.bool_)
            arcs.directed = not arcs.mirror.all()
        return arcs

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, offset = tag.rpartition(":")[2], self.skipped + self.parser.CurrentByteIndex
        if name not in _STRUCTURE.get(self.open[-1], ()):
            name = "data"
        if name == "graph":
            default = self._direction(attributes.get("edgedefault"), self.defaults[-1] if self.defaults else None)
            if not self.defaults:
                if self.outermost:
                    raise self._error("a second graph; save each in a file of its own")
                self.outermost.append(default)
            self.defaults.append(default)
        elif name == "node":
            self.found.node(offset, attributes.get("id"))
        elif name == "edge":
            self.found.edge(offset, attributes.get("source"), attributes.get("target"))
            directed = self._direction(attributes.get("directed"), self.defaults[-1])
            self.two_way.append(directed is False)
            self.stated |= directed is not None
        elif name == "hyperedge":
            raise self._error("a hyperedge, which a graph of arcs cannot hold")
        self.open.append(name)

    def _end(self, _tag: str) -> None:
        if self.open.pop() == "graph":
            self.defaults.pop()

    def _direction(self, word: str | None, default: bool | None) -> bool | None:
        if word is None:
            return default
        if word.strip().lower() not in _DIRECTED:
            raise self._error(f"{quote(word)} says neither directed nor undirected")
        return _DIRECTED[word.strip().lower()]

    def _refuse_entity(self, *_: object) -> None:
        raise self._error("the file declares an XML entity; these can expand without bound, and are refused")

    def _error(self, cause: str) -> InputError:
        return self.source.error(self.skipped + self.parser.CurrentByteIndex, cause)

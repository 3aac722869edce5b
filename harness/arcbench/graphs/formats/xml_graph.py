"""What GraphML and GEXF share. Both are streamed through expat, which keeps the order of edges."""

from abc import ABC, abstractmethod
from array import array
from typing import ClassVar
from xml.parsers import expat

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import labels
from arcbench.graphs.formats.declared import Declarations
from arcbench.graphs.formats.options import setting
from arcbench.graphs.formats.source import Arcs, Source, quote

_DIRECTED = {"directed": True, "true": True, "1": True}
_DIRECTED |= dict.fromkeys(("undirected", "mutual", "false", "0"), False)


class XmlGraph(ABC):
    structure: ClassVar[dict[str, tuple[str, ...]]]  # the elements that matter, by the one that holds them

    def __init__(self, source: Source) -> None:
        self.source, self.found = source, Declarations(source)
        self.open = [""]  # the open elements; whatever is not structure is "other"
        self.outermost: list[bool | None] = []  # whether the graph is directed, once it has begun
        self.names: dict[str, dict[str, str]] = {}  # by attribute and by node, those that may serve as labels
        self.two_way = array("b")
        self.stated = False
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self.leave(self.open.pop())
        self.parser.EntityDeclHandler = self._refuse_entity

    @abstractmethod
    def enter(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def leave(self, name: str) -> None: ...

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
            raise self.source.error(None, f"there is no <graph> inside <{self.structure[''][0]}>")
        arcs = self.found.arcs(self.outermost[0])
        if self.stated:
            arcs.mirror = np.frombuffer(self.two_way, np.bool_)
            arcs.directed = not arcs.mirror.all()
        if (wanted := self.source.options.labels) not in (None, "id") and not self.relabel(arcs, str(wanted)):
            cause = f"the nodes do not each have a {quote(str(wanted))} of their own"
            raise self.source.error(None, f"{cause}; for their ids, use {setting('labels', 'id')}")
        return arcs

    def distinct_names(self, attribute: str) -> list[str] | None:
        """The nodes' values of an attribute, if each has one and no two are the same."""
        names = [self.names.get(attribute, {}).get(node, "").strip() for node in self.found.nodes]
        return names if all(names) and len(set(names)) == len(names) else None

    def relabel(self, arcs: Arcs, attribute: str) -> bool:
        if (names := self.distinct_names(attribute)) is not None:
            arcs.labels = labels.from_text(names)
        return names is not None

    def begin_graph(self, directed: bool | None) -> None:
        if self.outermost:
            raise self.error("a second graph; save each in a file of its own")
        self.outermost.append(directed)

    def edge(self, attributes: dict[str, str], directed: bool | None) -> None:
        self.found.edge(self.offset, attributes.get("source"), attributes.get("target"))
        self.two_way.append(directed is False)
        self.stated |= directed is not None

    def direction(self, word: str | None, default: bool | None) -> bool | None:
        if word is None:
            return default
        if word.strip().lower() not in _DIRECTED:
            raise self.error(f"{quote(word)} says neither directed nor undirected")
        return _DIRECTED[word.strip().lower()]

    @property
    def offset(self) -> int:
        return self.skipped + self.parser.CurrentByteIndex

    def error(self, cause: str) -> InputError:
        return self.source.error(self.offset, cause)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name in self.structure.get(self.open[-1], ()):
            self.enter(name, attributes)
        else:
            name = "other"
        self.open.append(name)

    def _refuse_entity(self, *_: object) -> None:
        raise self.error("the file declares an XML entity; these can expand without bound, and are refused")

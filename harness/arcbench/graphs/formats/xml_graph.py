"""What GraphML and GEXF share. Both are streamed through expat, which keeps the order of edges."""

from abc import ABC, abstractmethod
from array import array
from typing import ClassVar
from xml.parsers import expat

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import labels
from arcbench.graphs.formats.declared import Declarations
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote
from arcbench.graphs.formats.options import setting

_DIRECTED = {"directed": True, "true": True, "1": True}
_DIRECTED |= dict.fromkeys(("undirected", "mutual", "false", "0"), False)


class XmlGraph(ABC):
    """A streaming reader. A subclass says which elements matter, and what to do as each opens and closes."""

    structure: ClassVar[dict[str, tuple[str, ...]]]  # the elements that matter, by the one that holds them

    def __init__(self, file: InputFile) -> None:
        self.file, self.found = file, Declarations(file)
        self.open = [""]  # the open elements; whatever is not structure is "other"
        self.outermost: list[bool | None] = []  # whether the graph is directed, once it has begun
        self.names: dict[str, dict[str, list[str]]] = {}  # the pieces of possible labels, by attribute and node
        self.two_way = array("b")
        self.stated = False
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self.leave(self.open.pop())
        self.parser.EntityDeclHandler = self.parser.AttlistDeclHandler = self._refuse_declaration

    @abstractmethod
    def enter(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def leave(self, name: str) -> None: ...

    def read(self) -> Arcs:
        """Parse the whole file, and return its arcs."""
        # An XML declaration must come first, so blank lines above it are left out.
        self.skipped = len(self.file.data) - len(text := self.file.data.lstrip())
        try:
            self.parser.Parse(text, True)
        except expat.ExpatError as error:
            offset = self.skipped + self.parser.ErrorByteIndex
            cause = f"the XML is truncated or malformed: {expat.ErrorString(error.code)}"
            raise self.file.error(offset, cause) from None
        if not self.outermost:
            raise self.file.error(None, f"there is no <graph> inside <{self.structure[''][0]}>")
        arcs = self.found.arcs(self.outermost[0])
        if self.stated:
            arcs.mirror = np.frombuffer(self.two_way, np.bool_)
            arcs.directed = not arcs.mirror.all()
        if (wanted := self.file.options.labels) not in (None, "id") and not self.relabel(arcs, str(wanted)):
            cause = f"the nodes do not each have a {quote(str(wanted))} of their own"
            raise self.file.error(None, f"{cause}; for their ids, use {setting('labels', 'id')}")
        return arcs

    def distinct_names(self, attribute: str) -> list[str] | None:
        """The nodes' values of an attribute, if each has one and no two are the same."""
        names = ["".join(self.names.get(attribute, {}).get(node, ())).strip() for node in self.found.nodes]
        return names if all(names) and len(set(names)) == len(names) else None

    def relabel(self, arcs: Arcs, attribute: str) -> bool:
        """Name the vertices by an attribute, and return whether its values allow that."""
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
        """Whether an attribute says directed, or `default` if there is no such attribute."""
        if word is None:
            return default
        if word.strip().lower() not in _DIRECTED:
            raise self.error(f"{quote(word)} says neither directed nor undirected")
        return _DIRECTED[word.strip().lower()]

    @property
    def offset(self) -> int:
        return self.skipped + self.parser.CurrentByteIndex

    def error(self, cause: str) -> InputError:
        return self.file.error(self.offset, cause)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name in self.structure.get(self.open[-1], ()):
            self.enter(name, attributes)
        else:
            name = "other"
        self.open.append(name)

    def _refuse_declaration(self, *_: object) -> None:
        raise self.error("the file declares an XML entity or attribute list, which can expand without bound")

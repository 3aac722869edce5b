"""Pajek: `*Vertices n`, perhaps a line for each, then any number of sections of arcs and edges."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, is_natural, is_number, quote
from arcbench.graphs.formats.integers import scan_indices

_HEADING = re.compile(rb"^[ \t]*+\*[ \t]*+([A-Za-z]*+)(.*)", re.MULTILINE)
_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"|(\S*))')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_ATTACHMENTS = ("partition", "vector", "permutation", "cluster", "hierarchy")  # in a .paj project


class _Section(NamedTuple):
    kind: str
    words: list[str]
    offset: int
    start: int
    end: int


def read(file: InputFile) -> Arcs:
    """Read a Pajek network. Each section of links has its own direction."""
    vertices, *links = _sections(file)
    n = file.natural(vertices.offset, "".join(vertices.words[:1]), "the number of vertices")
    file.check_size(vertices.offset, n, 0)
    if not links:
        raise file.error(len(file.data), "there is no *Arcs or *Edges section; is the file truncated?")
    names = _names(file, vertices, n)
    parts = []
    for section in links:
        if section.kind == "matrix":
            parts.append(_matrix(file, section, n, vertices.words[1:2]))
        else:
            parts.append((_lists if section.kind.endswith("list") else _pairs)(file, section, n))
    tails, heads = (np.concatenate(side) for side in zip(*parts, strict=True))
    two_mode = len(vertices.words) > 1 and is_natural(vertices.words[1])
    two_way = [link.kind.startswith("edges") or (link.kind == "matrix" and two_mode) for link in links]
    mirror = np.repeat(two_way, [part[0].size for part in parts])
    return Arcs(n, tails, heads, names, not (mirror.all() if mirror.size else all(two_way)), mirror)


def _sections(file: InputFile) -> list[_Section]:
    """Split the file at its headings, into the section of vertices and then those of links."""
    headings = list(_HEADING.finditer(file.data))
    ends = [heading.start() for heading in headings[1:]] + [len(file.data)]
    sections: list[_Section] = []
    attached = False
    for heading, end in zip(headings, ends, strict=False):
        kind, offset = heading[1].decode().lower(), heading.start()
        if kind == "network" or kind in _ATTACHMENTS:
            attached = kind != "network"
        elif kind == "vertices" and attached:
            continue
        elif kind == "vertices" and sections:
            raise file.error(offset, "a second network; save each in a file of its own")
        elif kind == "vertices" or (kind in _LINKS and sections):
            sections.append(_Section(kind, heading[2].decode().split(), offset, file.after(offset), end))
        else:
            expected = "*Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix" if sections else "*Vertices"
            raise file.error(offset, f"expected {expected}, not {quote(heading[0].decode())}")
    if not sections:
        raise file.error(None, "there is no *Vertices line")
    return sections


def _names(file: InputFile, section: _Section, n: int) -> Sequence[Any] | Array:
    given = {}
    for offset, line in file.lines(section.start, section.end, "%#"):
        number, quoted, bare = next(_VERTEX.finditer(line)).groups()
        vertex = file.vertex(offset, number, 1, n)
        if vertex in given:
            raise file.error(offset, f"vertex {vertex} is listed twice; is an *Arcs or *Edges line missing?")
        given[vertex] = quoted or bare
    if any(given.values()):
        names = [given.get(vertex) or str(vertex) for vertex in range(1, n + 1)]
        if len(set(names)) == n:
            return labels.from_text(names)
        file.notes.append("some labels are repeated, so vertices go by their numbers")
    return range(1, n + 1)


def _pairs(file: InputFile, section: _Section, n: int) -> tuple[Array, Array]:
    tails, heads = scan_indices(file, section.start, 1, (n, n), end=section.end)
    if len(section.words) == 1 and is_natural(section.words[0]) and tails.size < int(section.words[0]):
        file.check_count(section.offset, int(section.words[0]), tails.size, section.kind)
    return tails, heads


def _lists(file: InputFile, section: _Section, n: int) -> tuple[Array, Array]:
    tails, heads = [], []
    for offset, line in file.lines(section.start, section.end, "%#"):
        tail, *others = (file.vertex(offset, word.removeprefix("-"), 1, n) for word in line.split())
        tails += [tail] * len(others)
        heads += others
    return np.array(tails, np.int64) - 1, np.array(heads, np.int64) - 1


def _matrix(file: InputFile, section: _Section, n: int, first_mode: list[str]) -> tuple[Array, Array]:
    """Read a *Matrix section. In a two-mode network, the rows are the first mode and the columns the second."""
    shift = file.vertex(section.offset, first_mode[0], 0, n) if first_mode else 0
    height, width = shift or n, n - shift
    nonzero = bytearray()
    for offset, line in file.lines(section.start, section.end, "%#"):
        if not all(map(is_number, words := line.split())):
            raise file.error(offset, f"expected numbers, but found {quote(line)}")
        nonzero.extend(float(word.replace(",", ".")) != 0 for word in words)
    file.check_count(section.offset, height * width, len(nonzero), "values")
    rows, columns = np.nonzero(np.frombuffer(nonzero, np.bool_).reshape(height, width))
    return rows, columns + shift

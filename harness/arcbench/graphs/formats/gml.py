"""GML: nested lists of keys and values. A graph is undirected unless it says `directed 1`."""

import html
import re
from collections.abc import Iterator

from arcbench.graphs.formats.declared import Declarations
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote

_TOKEN = re.compile(rb'#[^\n]*|"[^"]*+"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(rb"[A-Za-z_\x80-\xff]")
_ENTITY = re.compile(r"&#?\w{1,10};")
_DIRECTED = {"0": False, "1": True, "false": False, "true": True}


def read(file: InputFile) -> Arcs:
    """Read a GML file. Vertices go by their labels if those are distinct."""
    found, directed = Declarations(file), None
    for offset, path, values in _lists(file):
        if path == ["graph", "node"]:
            attributes = {key: _ENTITY.sub(lambda name: html.unescape(name[0]), text) for key, text in values.items()}
            found.node(offset, values.get("id")).update(attributes)
        elif path == ["graph", "edge"]:
            found.edge(offset, values.get("source"), values.get("target"))
        elif path == ["graph"]:
            if directed is not None:
                raise file.error(offset, "a second graph; save each in a file of its own")
            word = values.get("directed", "0")
            if (directed := _DIRECTED.get(word.lower())) is None:
                raise file.error(offset, f"directed must be 0 or 1, not {quote(word)}")
    if directed is None:
        raise file.error(None, "there is no 'graph [ ... ]'")
    return found.arcs(directed, "label")


def _lists(file: InputFile) -> Iterator[tuple[int, list[str], dict[str, str]]]:
    """Each list of the two outer levels as it closes: its offset, the keys that lead to it, its values."""
    path: list[str] = []
    stack: list[tuple[int, dict[str, str]]] = [(0, {})]
    key = None
    for match in _TOKEN.finditer(file.data):
        token, offset = match[0], match.start()
        if token.startswith(b"#") and (key is None or len(token.split()) > 1):
            continue
        if token == b'"':
            raise file.error(offset, "a quotation mark is not closed")
        if key is not None:
            if token == b"]":
                raise file.error(offset, f"{quote(key)} has no value")
            if token == b"[":
                path.append(key)
                stack.append((offset, {}))
            elif key in ("id", "source", "target") and key in stack[-1][1] and len(path) == 2:
                raise file.error(offset, f"a second {key} in one {path[-1]}")
            else:
                stack[-1][1][key] = token.strip(b'"').decode()
            key = None
        elif token == b"]" and path:
            start, values = stack.pop()
            if len(path) <= 2:
                yield start, path.copy(), values
            path.pop()
        elif _KEY.match(token):
            key = token.decode().lower()
        else:
            raise file.error(offset, f"expected a key, but found {quote(token.decode())}")
    if path:
        cause = f"the file ends before the list of line {file.line_number(stack[-1][0])} is closed"
        raise file.error(len(file.data), f"{cause}; is it truncated?")

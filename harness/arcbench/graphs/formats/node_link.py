"""JSON: a list of records, or a list of nodes and one of links, as networkx, D3 and graphology write them."""

import json
from functools import partial
from typing import Any

from arcbench.graphs.formats.declared import Declarations
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote
from arcbench.graphs.formats.table.headings import known_columns

_NAMING = ("id", "name", "key", "label")  # the attributes by which a link may name a node, the likeliest first
_WAY_OUT = "save the graph with networkx.node_link_data, or write a CSV row for each arc, with its source and target"


def parse(file: InputFile) -> Any:
    """The file's value, or the list of its values if each stands on a line of its own."""
    loads, start = partial(json.loads, object_pairs_hook=partial(_object, file)), 0
    try:
        try:
            document = loads(file.data)
            return (
                [document]
                if isinstance(document, dict) and "nodes" not in document and known_columns([*document])
                else document
            )
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        records = []
        for start, line in file.lines():  # noqa: B007  (the handler names the line)
            records.append(loads(line))
        return records
    except json.JSONDecodeError as error:
        offset = start + len(error.doc[: error.pos].encode())
        raise file.error(offset, f"the JSON is truncated or malformed: {error.msg}", _WAY_OUT) from None
    except RecursionError:
        raise file.error(None, "the JSON is nested too deeply") from None


def _object(file: InputFile, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object as a dict. Python would silently keep the last of two values under one key."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if (kept := found.setdefault(key, value)) is not value and kept != value:
            raise file.error(None, f"an object has two values for the key {quote(key)}")
    return found


def read(file: InputFile, document: dict[str, Any]) -> Arcs:
    """Read nodes and links. Links name their ends by id or name, or else by position, as in older D3."""
    links = document.get("links", document.get("edges"))
    if not isinstance(links, list) or not isinstance(document.get("nodes", []), list):
        raise file.error(None, 'this is JSON without lists of "nodes" and of "links" or "edges"', _WAY_OUT)
    if document.get("edges", links) != links:
        raise file.error(None, 'there are both "links" and "edges"; remove the list that is not meant')
    kind = document["options"].get("type") if isinstance(document.get("options"), dict) else None
    directed = document.get("directed", kind == "directed" if kind in ("directed", "undirected") else None)
    if not isinstance(directed, bool | None):
        raise file.error(None, f'"directed" must be true or false, not {quote(json.dumps(directed))}')
    ends = [end for number, link in enumerate(links, 1) for end in _ends(file, number, link)]
    texts = [_text(end) for end in ends]
    nodes = [node if isinstance(node, dict) else {"id": node} for node in document.get("nodes", dict.fromkeys(texts))]
    named = [{key: _text(value) for key, value in node.items() if value is not None} for node in nodes]
    keys = [key for key in _NAMING if any(key in node for node in named)] or ["id"]
    key = next((key for key in keys if {node.get(key) for node in named}.issuperset(texts)), None)
    # networkx, which writes the key "multigraph", never gives positions.
    numbers = "multigraph" not in document and all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    positions = numbers and not key
    found = Declarations(file)
    for position, node in enumerate(named):
        found.node(None, str(position) if positions else node.get(key or keys[0])).update(node)
    for link, tail, head in zip(links, texts[0::2], texts[1::2], strict=True):
        found.edge(None, tail, head, False if link.get("undirected") is True else None)
    return found.arcs(directed, keys[0] if positions else None)


def _ends(file: InputFile, number: int, link: Any) -> list[Any]:
    for keys in (("source", "target"), ("from", "to")) if isinstance(link, dict) else ():
        # A running D3 layout replaces each end with its node.
        ends = [_node_name(end) if isinstance(end := link.get(key), dict) else end for key in keys]
        if None not in ends:
            return ends
    raise file.error(None, f'link {number:,} lacks its "source" or its "target"')


def _node_name(node: dict[str, Any]) -> Any:
    return next((node[key] for key in ("id", "index", *_NAMING) if key in node), None)


def _text(name: Any) -> str:
    """A node's name as Python prints it. JSON has made a list of a tuple, and does not tell 2.0 from 2."""
    return str(_restored(name)).encode().decode()  # Encoding refuses what could never be printed.


def _restored(name: Any) -> Any:
    if isinstance(name, list):
        return tuple(map(_restored, name))
    return int(name) if isinstance(name, float) and name.is_integer() else name

"""Node-link JSON, as networkx's node_link_data and D3's force layouts have it: a list of nodes and one of links."""

import json
from typing import Any

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, InputFile, quote
from arcbench.graphs.formats.options import setting

_LINK_LISTS = ("links", "edges")
_ENDS = (("source", "target"), ("from", "to"))
_NAMING = ("id", "name", "key", "label")  # the attributes by which a link may name a node, the likeliest first
_WAY_OUT = "save the graph with networkx.node_link_data, or write a CSV row for each arc, with its source and target"


def read(file: InputFile) -> Arcs:
    """Read the graph. Links name their ends by id, or else by position in the list of nodes, as in older D3."""
    try:
        return _read(file, json.loads(file.data, object_pairs_hook=lambda pairs: _object(file, pairs)))
    except json.JSONDecodeError as error:
        offset = len(error.doc[: error.pos].encode())
        raise file.error(offset, f"the JSON is truncated or malformed: {error.msg}; {_WAY_OUT}") from None
    except RecursionError:
        raise file.error(None, "the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError as error:  # an integer of thousands of digits, or half of a surrogate pair
        raise file.error(None, f"the JSON holds a value that is not read ({quote(str(error))})") from None


def _object(file: InputFile, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object as a dict. Python would silently keep the last of two values under one key."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if (kept := found.setdefault(key, value)) is not value and kept != value:
            raise file.error(None, f"an object has two values for the key {quote(key)}")
    return found


def _read(file: InputFile, document: Any) -> Arcs:
    keys = [key for key in _LINK_LISTS if isinstance(document, dict) and isinstance(document.get(key), list)]
    if not keys:
        raise file.error(None, f'this is JSON without a list of "links" or "edges", which is not read; {_WAY_OUT}')
    if len(keys) > 1 and document["links"] != document["edges"]:
        raise file.error(None, 'there are both "links" and "edges"; remove the list that is not meant')
    directed = document.get("directed")
    if not isinstance(directed, bool | None):
        raise file.error(None, f'"directed" must be true or false, not {quote(json.dumps(directed))}')
    ends = [end for number, link in enumerate(document[keys[0]], 1) for end in _ends(file, number, link)]
    nodes = document["nodes"] if "nodes" in document else list({_text(end): end for end in ends}.values())
    if not isinstance(nodes, list):
        raise file.error(None, f'"nodes" must be a list; {_WAY_OUT}')
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    vertices, names = _vertices(file, nodes, ends, by_networkx="multigraph" in document)
    if (wanted := file.options.labels) not in (None, "id") and (names := _distinct(nodes, str(wanted))) is None:
        cause = f"the nodes do not each have a {quote(str(wanted))} of their own"
        raise file.error(None, f"{cause}; for their ids, use {setting('labels', 'id')}")
    pairs = np.array(vertices, np.int32)
    known_as = range(len(nodes)) if names is None else labels.from_text(names)
    return Arcs(len(nodes), pairs[0::2], pairs[1::2], known_as, directed, directed is False)


def _ends(file: InputFile, number: int, link: Any) -> list[Any]:
    for keys in _ENDS if isinstance(link, dict) else ():
        # A running D3 layout replaces each end with its node.
        ends = [_node_name(end) if isinstance(end := link.get(key), dict) else end for key in keys]
        if None not in ends:
            return ends
    raise file.error(None, f'link {number:,} lacks its "source" or its "target"')


def _node_name(node: dict[str, Any]) -> Any:
    return next((node[key] for key in ("id", "index", *_NAMING) if key in node), None)


def _vertices(
    file: InputFile, nodes: list[dict[str, Any]], ends: list[Any], by_networkx: bool
) -> tuple[list[int], list[str] | None]:
    """The vertex at each end of a link, and the nodes' names if they have distinct ones."""
    namings = [names for key in _NAMING if (names := _distinct(nodes, key)) is not None]
    texts = [_text(end) for end in ends]
    are_positions = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    for names in namings:
        vertex = {name: at for at, name in enumerate(names)}
        if all(text in vertex for text in texts):
            vertices = [vertex[text] for text in texts]
            if are_positions and vertices != ends and not by_networkx:
                file.note("links were taken to hold the nodes' ids; if they hold positions, remove the ids")
            return vertices, names
    ids = [node["id"] for node in nodes if node.get("id") is not None]
    if are_positions and not any(type(name) is int for name in ids):
        if not namings and any(key in node for node in nodes for key in _NAMING):
            file.note("some names are missing or repeated, so vertices go by their positions")
        return ends, namings[0] if namings else None
    raise file.error(None, _mismatch(nodes, texts))


def _mismatch(nodes: list[dict[str, Any]], ends: list[str]) -> str:
    """Why the links cannot be matched with the nodes."""
    key = next((key for key in _NAMING if any(key in node for node in nodes)), None)
    names: set[str] = set()
    for position, node in enumerate(nodes):
        if key and node.get(key) is None:
            return f"node {position + 1:,} has no {key}"
        if (name := _text(node[key] if key else position)) in names:
            return f"a second node has the {key} {quote(name)}"
        names.add(name)
    at = next((at for at, end in enumerate(ends) if end not in names), 0)
    return f"link {at // 2 + 1:,} names the node {quote(ends[at])}, which is not declared"


def _distinct(nodes: list[dict[str, Any]], key: str) -> list[str] | None:
    """The nodes' values of an attribute, if each has one and no two are the same."""
    names = [_text(node[key]) for node in nodes if node.get(key) is not None]
    return names if len(set(names)) == len(nodes) else None


def _text(name: Any) -> str:
    """A node's name as Python prints it. JSON has made a list of a tuple, and does not tell 2.0 from 2."""
    return str(_restored(name)).encode().decode()  # Encoding refuses what could never be printed.


def _restored(name: Any) -> Any:
    if isinstance(name, list):
        return tuple(map(_restored, name))
    return int(name) if isinstance(name, float) and name.is_integer() else name

"""LDBC Graphalytics: edges in NAME.e, vertices in NAME.v, and the direction in NAME.properties."""

import re

import numpy as np

from arcbench.graphs.formats import labels
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, quote
from arcbench.graphs.formats.integers import scan_indices

COMPANIONS = ("v", "properties")
_PROPERTY = re.compile(r"(?:graph\.(.+?)\.)?(directed|meta\.vertices|meta\.edges)\s*[=:]\s*(.*)")


def read(file: InputFile) -> Arcs:
    """Read an .e file, together with the .v and .properties files beside it."""
    tails, heads = scan_indices(file, 0, 0, (2**63 - 1,) * 2)
    directed, promised = _properties(file)
    if "edges" in promised and promised["edges"] != tails.size:
        cause = f"the .properties file promises {promised['edges']:,} edges, but there are {tails.size:,}"
        raise file.error(len(file.data), cause)
    listing = file.sibling("v")
    if listing is not None:
        ids = _vertex_ids(listing)
        tails, heads = _look_up(file, ids, tails), _look_up(file, ids, heads)
        names = labels.compact(ids)
    elif tails.size:
        file.notes.append("there is no .v file beside it, so isolated vertices are missing")
        tails, heads, names = labels.number_ids(tails, heads)
    else:
        raise file.error(None, "the file holds no arcs, and there is no .v file beside it")
    if promised.get("vertices", len(names)) != len(names):
        cause = f"the .properties file promises {promised['vertices']:,} vertices, but there are {len(names):,}"
        raise (listing or file).error(None, cause + ("" if listing else "; the .v file is missing"))
    return Arcs(len(names), tails, heads, names, directed, directed is False)


def _properties(file: InputFile) -> tuple[bool | None, dict[str, int]]:
    directed, promised = None, {}
    if (settings := file.sibling("properties")) is None:
        return None, {}
    settings.decode()
    found = [(offset, match) for offset, line in settings.lines() if (match := _PROPERTY.match(line))]
    own = [(offset, match) for offset, match in found if match[1] == file.filename.rpartition(".")[0]]
    for offset, match in own or found:
        if match[2] != "directed":
            promised[match[2].removeprefix("meta.")] = settings.natural(offset, match[3], match[2])
        elif match[3].lower() in ("true", "false"):
            directed = match[3].lower() == "true"
        else:
            raise settings.error(offset, f"directed must be true or false, not {quote(match[3])}")
    return directed, promised


def _vertex_ids(listing: InputFile) -> Array:
    listing.decode()
    ids = (listing.vertex(offset, line.split()[0], 0, 2**63 - 1) for offset, line in listing.lines(comments="#%"))
    return np.unique(np.fromiter(ids, np.int64))


def _look_up(file: InputFile, ids: Array, given: Array) -> Array:
    import pandas as pd

    vertices = pd.Index(ids).get_indexer(given)
    if (unknown := np.flatnonzero(vertices < 0)).size:
        lines = enumerate(file.lines(comments="#%"))
        offset = next((offset for row, (offset, _) in lines if row == unknown[0]), None)
        raise file.error(offset, f"vertex {given[unknown[0]]} is not in the .v file")
    return vertices

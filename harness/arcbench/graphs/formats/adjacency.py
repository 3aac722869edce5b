"""The formats that list each vertex's neighbours in turn: METIS, and Ligra's AdjacencyGraph."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from arcbench.errors import InputError
from arcbench.graphs.formats.input_file import Arcs, Array, InputFile, quote
from arcbench.graphs.formats.integers import locate_token, scan_tokens

METIS_HEADER = re.compile(r"([0-9]{1,40})\s+([0-9]{1,40})(?:\s+0*([01]{1,3})(?:\s+([0-9]{1,6}))?)?$")
LIGRA_BANNER = re.compile(r"(Weighted)?AdjacencyGraph\b", re.IGNORECASE)


def read_metis(file: InputFile) -> Arcs:
    """Read a METIS file, whose line i lists the neighbours of vertex i."""
    offset, line = next(file.lines(comments="%"), (0, ""))
    header = METIS_HEADER.match(line)
    if not header:
        raise file.error(offset, f"a METIS file starts with 'n m [fmt [ncon]]', not {quote(line)}")
    if header[3] == "100":
        # In the DIMACS10 collection this marks a multigraph, and there are no vertex sizes.
        with suppress(InputError):
            trial = replace(file, notes=[])
            arcs = _metis_rows(trial, offset, header, "0")
            if not trial.notes:
                return arcs
    return _metis_rows(file, offset, header, header[3] or "0")


def _metis_rows(file: InputFile, offset: int, header: re.Match[str], fmt: str) -> Arcs:
    n, m, start = int(header[1]), int(header[2]), file.after(offset)
    file.check_size(offset, n, 2 * m)
    has_size, has_weights, has_edge_weights = map(int, fmt.zfill(3))
    lead, step = has_size + has_weights * max(1, int(header[4] or 1)), 1 + has_edge_weights

    values, row_ends = scan_tokens(file, start)
    lines = row_ends.size
    row_ends = row_ends[:n]
    if (used := int(row_ends[-1]) if row_ends.size else 0) < values.size:
        extra = locate_token(file, start, used)[0]
        raise file.error(extra, f"the METIS header promises {n:,} vertices, but there are more lines")
    # Editors strip blank lines from the end, so without vertex weights the count of edges decides.
    if lines < n and (lead or values.size != 2 * m * step):
        file.check_count(offset, n, lines, "vertex lines")
    if lines < n - 1:
        file.notes.append(f"the last {n - lines:,} vertices have no line, and were taken to be isolated")
    widths = np.diff(row_ends, prepend=0)
    if (wrong := np.flatnonzero((widths < lead) | ((widths - lead) % step != 0))).size:
        place = locate_token(file, start, int(row_ends[wrong[0]] - widths[wrong[0]]))[0]
        raise file.error(place, f"vertex {wrong[0] + 1} lacks a weight that fmt {fmt} announces")

    degrees = (widths - lead) // step
    tails = np.repeat(np.arange(degrees.size), degrees)
    places = step * np.arange(tails.size) + lead * (tails + 1)
    heads = _vertices(file, start, values, places, 1, n)
    symmetric = np.array_equal(np.sort(tails * n + heads), np.sort(heads * n + tails))
    if tails.size == m and m:
        if lines < n:
            file.check_count(offset, n, lines, "vertex lines")
        file.notes.append("the METIS header was taken to count arcs, not edges")
        return Arcs(n, tails, heads, range(1, n + 1), not symmetric)
    if tails.size + np.count_nonzero(tails == heads) != 2 * m:  # a loop may be listed once
        file.check_count(offset, 2 * m, tails.size, "neighbours (two for each edge)")
    if not symmetric:
        lone = np.flatnonzero(~np.isin(heads * n + tails, tails * n + heads))
        if lone.size:
            u, v = tails[lone[0]] + 1, heads[lone[0]] + 1
            place = locate_token(file, start, int(places[lone[0]]))[0]
            raise file.error(place, f"vertex {u} lists {v}, but {v} does not list {u} as METIS requires")
    return Arcs(n, tails, heads, range(1, n + 1), False)


def read_ligra(file: InputFile) -> Arcs:
    """Read Ligra's AdjacencyGraph: n, m, an offset for each vertex, and then the targets."""
    offset, line = next(file.lines())
    banner = LIGRA_BANNER.match(line)
    if not banner:
        raise file.error(offset, f"a Ligra file starts with 'AdjacencyGraph', not {quote(line)}")
    start = file.data.index(banner[0].encode(), offset) + banner.end()
    n, m = (file.natural(*locate_token(file, start, at), name) for at, name in enumerate("nm"))
    file.check_size(offset, n, m)
    values, _ = scan_tokens(file, start)
    file.check_count(offset, n + m * (2 if banner[1] else 1), values.size - 2, "numbers")
    offsets = np.append(values[2 : 2 + n], m)
    degrees = np.diff(offsets)
    if offsets[0] != 0 or np.any(degrees < 0):
        at = 0 if offsets[0] != 0 else min(n - 1, int(np.argmax(degrees < 0)) + 1)
        place, token = locate_token(file, start, 2 + at)
        raise file.error(place, f"the offsets must rise from 0 to at most {m}, which {quote(token)} breaks")
    heads = _vertices(file, start, values, np.arange(2 + n, 2 + n + m), 0, n)
    return Arcs(n, np.repeat(np.arange(n, dtype=np.int32), degrees), heads, range(n), True)


def _vertices(file: InputFile, start: int, values: Array, places: Array, low: int, n: int) -> Array:
    """The tokens at `places` as vertices that count from 0."""
    vertices = values[places] - low
    if (wrong := np.flatnonzero((vertices < 0) | (vertices >= n))).size:
        offset, token = locate_token(file, start, int(places[wrong[0]]))
        raise file.error(offset, f"{quote(token)} is not a vertex from {low} to {n - 1 + low}")
    return vertices

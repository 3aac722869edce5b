"""Write a graph in each format, without the readers' code, and say what reading it back must give."""

import io
import json
import struct
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from scipy import sparse

from arcelim import Graph

Pairs = list[tuple[int, int]]


class Writer(NamedTuple):
    filename: str
    format: str
    write: Callable[[int, Pairs], str | bytes]
    label: Callable[[int], object] = lambda u: u + 1
    undirected: bool = False
    states_n: bool = True
    states_m: bool = True


def lines(template: str, pairs: Pairs, base: int = 1) -> str:
    return "".join(template.format(u + base, v + base) + "\n" for u, v in pairs)


def neighbours(n: int, pairs: Pairs, undirected: bool = False) -> list[list[int]]:
    rows = [[] for _ in range(n)]
    for u, v in pairs:
        rows[u].append(v)
        if undirected:
            rows[v].append(u)
    return rows


def csr(n: int, pairs: Pairs) -> tuple[list[int], list[int]]:
    rows = neighbours(n, pairs)
    return [0, *accumulate(map(len, rows))], [v for row in rows for v in row]


def metis(n: int, pairs: Pairs, weighted: bool = False) -> str:
    header, lead, weight = (" 111 2", "1 5 6 ", " 9") if weighted else ("", "", "")
    rows = (lead + " ".join(f"{v + 1}{weight}" for v in row) + "\n" for row in neighbours(n, pairs, True))
    return f"% a comment\n{n} {len(pairs)}{header}\n" + "".join(rows)


def ligra(n: int, pairs: Pairs, weighted: bool = False) -> str:
    offsets, targets = csr(n, pairs)
    numbers = [n, len(pairs), *offsets[:-1], *targets, *([-3] * len(pairs) if weighted else [])]
    return "Weighted" * weighted + "AdjacencyGraph\n" + "".join(f"{number}\n" for number in numbers)


def serialised(n: int, pairs: Pairs) -> bytes:
    halves = (csr(n, arcs) for arcs in (pairs, [(v, u) for u, v in pairs]))
    body = b"".join(struct.pack(f"<{n + 1}q{len(pairs)}i", *offsets, *targets) for offsets, targets in halves)
    return struct.pack("<?qq", True, len(pairs), n) + body


def npz(n: int, pairs: Pairs) -> bytes:
    offsets, targets = csr(n, pairs)
    file = io.BytesIO()
    sparse.save_npz(file, sparse.csr_array(([0.0] * len(pairs), targets, offsets), (n, n)), compressed=False)
    return file.getvalue()


def matrix_market(kind: str, template: str) -> Callable[[int, Pairs], str]:
    return lambda n, p: f"%%MatrixMarket matrix coordinate {kind}\n%\n{n} {n} {len(p)}\n" + lines(template, p)


def graphml(n: int, pairs: Pairs) -> str:
    nodes = "".join(f'<node id="n{u + 1}"><data key="d">x</data></node>\n' for u in range(n))
    edges = lines('<edge source="n{}" target="n{}"/>', pairs)
    return f'<?xml version="1.0"?>\n<graphml><graph edgedefault="directed">\n{edges}{nodes}</graph></graphml>'


def gml(n: int, pairs: Pairs) -> str:
    nodes = "".join(f"node [ id {u + 1} graphics [ x 1.5 ] ]\n" for u in range(n))
    return f'Creator "a test"\ngraph\n[\n{nodes}{lines("edge [ source {} target {} ]", pairs)}]'


def pajek(n: int, pairs: Pairs) -> str:
    names = "".join(f'{u + 1} "v {u + 1}" 0.1 0.2\n' for u in range(n))
    first, rest = lines("{} {} 1", pairs[:2]), lines("{} {}", pairs[2:])
    return f"*Vertices {n}\n{names}*Edges\n*Arcs\n{first}*arcs\n{rest}"


def gexf(n, pairs):
    nodes = "".join(f'<node id="{u + 1}"/>' for u in range(n))
    edges = lines('<edge source="{}" target="{}"/>', pairs)
    return f'<gexf><graph defaultedgetype="directed"><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'


def node_link(n: int, pairs: Pairs) -> str:
    links = [{"source": u + 1, "target": v + 1} for u, v in pairs]
    return json.dumps({"directed": True, "nodes": [{"id": u + 1} for u in range(n)], "links": links}, indent=1)


def frame(method: str) -> Callable[[int, Pairs], bytes]:
    def write(n: int, pairs: Pairs) -> bytes:
        table = pd.DataFrame([(0.5, v + 1, u + 1) for u, v in pairs], columns=["weight", "target", "source"])
        getattr(table, method)(file := io.BytesIO())
        return file.getvalue()

    return write


WRITERS = [
    Writer("g.txt", "snap", lambda n, p: f"# Nodes: {n} Edges: {len(p)}\n" + lines("{}\t{}", p), states_n=False),
    Writer(
        "g.edges",
        "snap",
        lambda n, p: "# large ids\n" + lines("92233720368547758{:02} 92233720368547758{:02}", p),
        lambda u: f"92233720368547758{u + 1:02}",
        states_n=False,
        states_m=False,
    ),
    Writer(
        "g.csv",
        "csv",
        lambda n, p: "weight,Target,Source\n" + lines('0.5,"é, {1}","é, {0}"', p),
        lambda u: f"é, {u + 1}",
        states_n=False,
        states_m=False,
    ),
    Writer("g.gexf", "gexf", gexf, states_m=False),
    Writer("g.tsv", "tsv", lambda n, p: "from\tto\n" + lines("{}\t{}", p), states_n=False, states_m=False),
    Writer("out.g", "konect", lambda n, p: f"% asym positive\n% {len(p)} {n} {n}\n" + lines("{} {} 2", p)),
    Writer("g.mtx", "mtx", matrix_market("real general", "{} {} 0")),
    Writer("hermitian", "mtx", matrix_market("complex Hermitian", "{} {} 1e3 -.5"), undirected=True),
    Writer("g.gr", "dimacs", lambda n, p: f"c\np sp {n} {len(p)}\n" + lines("a {} {} 7", p)),
    Writer(
        "g.col",
        "dimacs",
        lambda n, p: f"p edge {n} {len(p)}\n" + lines("e {} {}", p),
        undirected=True,
        states_m=False,
    ),
    Writer("g.graph", "metis", metis, undirected=True),
    Writer("weighted.metis", "metis", lambda n, p: metis(n, p, True), undirected=True),
    Writer("g.wel", "gap", lambda n, p: lines("{} {} 4", p, 0), int, states_n=False, states_m=False),
    Writer("g.sg", "gap-sg", serialised, int),
    Writer("adjacency", "ligra", ligra, int),
    Writer("weighted.adj", "ligra", lambda n, p: ligra(n, p, True), int),
    Writer("g.e", "graphalytics", lambda n, p: lines("{} {} 0.5", p)),
    Writer("g.graphml", "graphml", graphml, lambda u: f"n{u + 1}"),
    Writer("g.gml", "gml", gml, undirected=True),
    Writer("g.net", "pajek", pajek, lambda u: f"v {u + 1}", states_m=False),
    Writer("g.npz", "npz", npz, int),
    Writer("g.json", "json", node_link, states_m=False),
    Writer("g.parquet", "parquet", frame("to_parquet"), states_n=False),
    Writer("g.xlsx", "xlsx", frame("to_excel"), states_n=False),
]


def save(writer: Writer, folder: Path, n: int, pairs: Pairs) -> Path:
    path, content = folder / writer.filename, writer.write(n, pairs)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    if writer.format == "graphalytics":
        (folder / "g.v").write_text("".join(f"{u + 1}\n" for u in range(n)), encoding="utf-8")
        (folder / "g.properties").write_text(
            f"graph.g.directed = true\ngraph.g.meta.edges = {len(pairs)}\n", encoding="utf-8"
        )
    return path


def expected_rows(writer: Writer, n: int, pairs: Pairs) -> dict[str, list[str]]:
    return {
        str(writer.label(u)): [str(writer.label(v)) for v in dict.fromkeys(row) if v != u]
        for u, row in enumerate(neighbours(n, pairs, writer.undirected))
        if row
    }


def labelled_rows(graph: Graph) -> dict[str, list[str]]:
    """The targets of each vertex that has any, in stored order."""
    names = [str(label) for label in graph.labels]
    rows = (graph.indices[start:end] for start, end in zip(graph.indptr, graph.indptr[1:], strict=False))
    return {name: [names[v] for v in row] for name, row in zip(names, rows, strict=True) if row.size}


def arcs_of(graph: Graph) -> str:
    return " ".join(f"{tail}>{head}" for tail, row in labelled_rows(graph).items() for head in row)

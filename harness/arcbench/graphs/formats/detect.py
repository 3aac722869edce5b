"""Tell a file's format: by content where that is decisive, and otherwise by name."""

import re
from dataclasses import replace
from itertools import islice

from arcbench.errors import InputError
from arcbench.graphs.formats import adjacency, dimacs, gap, konect, matrix_market, unpack, unsupported
from arcbench.graphs.formats.input_file import InputFile, is_natural
from arcbench.graphs.formats.options import advice

_GML = re.compile(rb"^[ \t]*+graph\s*+\[|\A\s*+creator\s++\"", re.IGNORECASE | re.MULTILINE)
_XML = re.compile(r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b|gexf\b)")
_PAJEK = re.compile(r"\*\s*(vertices|network)\b", re.IGNORECASE)
_JSON = re.compile(r'[{\[]$|\{\s*"|\[\s*[{\[]|\[.*,.*\]$')
# A comment that is never closed runs to the end, or else each of many would be searched to the end.
_ROOT = re.compile(rb"<!--.*?(?:-->|\Z)|<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", re.DOTALL)


def binary_format(file: InputFile) -> str | None:
    """The format, if the content is not text."""
    data = file.data
    if data.startswith(b"PK\x03\x04"):
        return unpack.zip_format(unpack.members_of(data) or {})
    if data.startswith(b"PAR1\x15"):
        return "parquet"
    if gap.words_per_arc(data) or (file.extension in ("sg", "wsg") and data[:1] in b"\0\1"):
        return "gap-sg"
    unsupported.refuse(file, unsupported.BINARY, [data])
    if file.extension == "graph" and re.search(rb"[\x01-\x08]", data[:4096]):
        raise file.error(None, "this is binary, probably WebGraph's format, and not METIS; export its arcs")
    return None


def text_format(file: InputFile) -> str | None:
    """The format of decoded text, or None for a table."""
    top = [line[:1000] for _, line in islice(file.lines(), 50)]
    body = [line[:1000] for _, line in islice(file.lines(comments="#%"), 50)] or [""]
    if any(map(_JSON.match, body[: 5 if file.extension == "json" else 1])):
        return "json"
    if file.options.layout or file.options.skip:
        return None
    unsupported.refuse(file, unsupported.TEXT, [body[0], "\n".join(body[:2])])
    if any(map(matrix_market.BANNER.match, top)):
        return "mtx"
    if konect.BANNER.match(top[0]):
        return "konect"
    if _XML.match(top[0]):
        root = next((tag[1].decode() for tag in _ROOT.finditer(file.data) if tag[1]), "graphml")
        unsupported.refuse(file, unsupported.XML_ROOTS, [root])
        return root
    if any(map(_PAJEK.match, body[:5])):
        return "pajek"
    if adjacency.LIGRA_BANNER.match(top[0]):
        return "ligra"
    if _GML.search(file.data, 0, 2**16):
        return "gml"
    problem = dimacs.PROBLEM.match(next(file.lines(comments=dimacs.COMMENTS), (0, ""))[1])
    if problem and is_natural(problem[2]):
        return "dimacs"
    if file.options.for_tables or file.extension in ("adjlist", "sif", "lgl"):
        return None
    return _by_name(file, [line.split() for line in body])


def _by_name(file: InputFile, rows: list[list[str]]) -> str | None:
    """The format of rows of bare numbers, told mostly by the extension, or None for a table."""
    extension, first = file.extension, rows[0]
    numeric = len(first) > 1 and is_natural(first[0]) and is_natural(first[1])
    if extension in ("v", "properties") and file.sibling("e"):
        raise file.error(None, "this accompanies a Graphalytics graph; name the .e file instead")
    if extension == "e" and (numeric or not first):
        return "graphalytics"
    if extension in ("el", "wel") and numeric:
        return "gap"
    if extension == "mtx" and numeric and len(first) == 3 and first[0] == first[1]:
        return "mtx"
    if extension in ("gr", "clq", "col", "dimacs") and first[:1] in (["c"], ["p"], ["a"], ["e"]):
        return "dimacs"
    if len(rows) > 1 and all(len(row) > 2 and row[0] in "ae" and is_natural(row[1]) for row in rows):
        return "dimacs"  # without its problem line, which the reader will ask for
    return "metis" if _is_metis(file, rows) else None


def _is_metis(file: InputFile, rows: list[list[str]]) -> bool:
    header = adjacency.METIS_HEADER.match(" ".join(rows[0]))
    if not header or file.data.lstrip().startswith(b"#"):
        return False
    n, table = int(header[1]), len({len(row) for row in rows}) == 1
    if file.extension in ("graph", "metis"):
        return not (table and sum(1 for _ in islice(file.lines(comments="%"), min(n, len(file.data)) + 2)) > n + 1)
    # Under any other name, only a file that keeps every rule of METIS is taken for it.
    if not n or not int(header[2]) or not n <= file.data.count(b"\n") <= n + 1000:
        return False
    trial = replace(file, notes=[])
    try:
        adjacency.read_metis(trial)
    except InputError:
        return False
    if table and not trial.notes:
        ways_out = advice("for METIS", "format", "metis"), advice("for an edge list", "format", "snap")
        raise file.error(None, "this keeps the rules of both METIS and an edge list", *ways_out)
    return not table

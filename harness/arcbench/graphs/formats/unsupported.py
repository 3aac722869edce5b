"""Files that are recognised but not read: what each is, and how to get a file that is."""

import re
from collections.abc import Iterable
from itertools import product
from typing import Any

from arcbench.graphs.formats.input_file import InputFile

_AS_CSV = "save the sheet as xlsx or CSV"
_FROM_NETWORKX = "load it with networkx, and save it with write_graphml"
_FROM_PANDAS = "load it with pandas, and save it with to_parquet or to_csv"
_FROM_SCIPY = "load the matrix, and save it with scipy.sparse.save_npz"
_AS_ARCS = "write a row for each arc, with its source and its target"

BINARY = {
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7-Zip or RAR archive", "unpack it first"),
    rb"\x93NUMPY": ("a dense NumPy array", "save it with numpy.savetxt"),
    rb"MATLAB ": ("a MATLAB file", f"with scipy.io.loadmat, {_FROM_SCIPY}"),
    rb"\x89HDF": ("an HDF5 file", _FROM_SCIPY),
    rb"%PDF": ("a PDF file", "name the file of the graph itself"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "if you trust it, load it and save it with networkx.write_graphml"),
    rb"\xd0\xcf\x11\xe0": ("an Excel spreadsheet of the old kind (xls), or one with a password", _AS_CSV),
    rb"ARROW1\0": ("an Arrow or Feather file", _FROM_PANDAS),
    rb"SQLite format 3\0": ("an SQLite database", "export the table of arcs as CSV"),
    rb"(RD[XA]\d\n)?X\n\0\0\0": ("an R data file", "in R, save it with write.csv or igraph's write_graph"),
    rb"\xe2\x9b\xbe gt": ("graph-tool's binary format", "in graph-tool, save it as GraphML"),
}
TEXT = {
    r"<!doctype html|<html\b|<head\b": ("a web page", "the download may have failed, so check its address"),
    r"version https://git-lfs": ("a Git LFS pointer", "fetch the file with `git lfs pull`"),
    r"(strict\s+)?(di)?graph\b[^\[]*\{|digraph\s*\w*$": (
        "in Graphviz's DOT language",
        "load it with networkx.nx_pydot.read_dot, and save it with networkx.write_graphml",
    ),
    r"dl[\s,]+(\w+\s*=|n[rc]?\s+\d+[\s,]+(n[cm]|format|labels|data)\b)|dl$": (
        "in UCINET's DL format",
        f"in UCINET, export it for Pajek, or {_AS_ARCS}, labelling the two sides of a two-mode network apart",
    ),
    r"nodedef>": ("in the GDF format", "open it in Gephi, and export it as GEXF"),
    r"\(tlp\s": ("in Tulip's format", "open it in Gephi, and export it as GEXF"),
    r">>(di)?(graph|sparse)6<<": ("in the graph6 or sparse6 format", _FROM_NETWORKX),
    r"LEDA\.GRAPH": ("in LEDA's format", _FROM_NETWORKX),
    r"@(prefix|base)\s": ("RDF in Turtle", _AS_ARCS),
    r"t\s+(#\s*)?\d+(\s+\d+)?\nv\s": ("a list of `v` and `e` lines for subgraph matching", _AS_ARCS),
}
XML_ROOTS = {
    "graph$": ("XGMML", "in Cytoscape, export the network as GraphML or SIF"),
    "Workbook$": ("a spreadsheet", _AS_CSV),
    "(?!graphml$|gexf$)": ("XML of an unknown kind", "export the graph as GraphML or GEXF"),
}
MEMBERS = {
    r"xl/workbook\.bin": ("a binary Excel workbook (xlsb)", _AS_CSV),
    r"content\.xml$": ("an OpenDocument spreadsheet", _AS_CSV),
    r"[^/]*/data\.pkl$": ("a PyTorch file", "save its edge index with numpy.savetxt"),
    r"Project_xml$": ("a Gephi project", "in Gephi, export the graph as GEXF"),
    r"CytoscapeSession": ("a Cytoscape session", "in Cytoscape, export the network as GraphML or SIF"),
    r"[^/]*\.npy$": ("an archive of dense NumPy arrays", "use numpy.savetxt or scipy.sparse.save_npz instead"),
}


def refuse(file: InputFile, kinds: dict[Any, tuple[str, str]], texts: Iterable[Any]) -> None:
    """Refuse the file if one of `texts` starts with the mark of one of these kinds."""
    for text, (mark, (kind, way_out)) in product(texts, kinds.items()):
        if re.match(mark, text, re.IGNORECASE if kinds is TEXT else 0):
            raise file.error(None, f"this is {kind}, which is not read; {way_out}")

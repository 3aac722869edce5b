"""Read graph files. docs/graph-files.md describes the formats, the assumptions and the limits."""

from arcbench.graphs.formats.labels import find_vertex
from arcbench.graphs.formats.options import ReadOptions
from arcbench.graphs.formats.reading import FORMATS, GraphFile, companions, read_file, read_graph

__all__ = ["FORMATS", "GraphFile", "ReadOptions", "companions", "find_vertex", "read_file", "read_graph"]

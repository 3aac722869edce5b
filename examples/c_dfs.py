import ctypes
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from arcelim import Graph

# Built on import, so that the gate builds each version from its own source.
with tempfile.TemporaryDirectory() as folder:
    built = Path(folder, "dfs.so")
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-o", built, Path(__file__).with_name("dfs.c")], check=True)
    dfs = ctypes.CDLL(str(built)).dfs
longs, ints = (np.ctypeslib.ndpointer(kind, flags="C") for kind in (np.int64, np.int32))
dfs.argtypes, dfs.restype = [longs, ints, ctypes.c_int32, longs, ints, ints], ctypes.c_int32


class CDfs:
    algorithms = ("dfs",)
    depends = ("dfs.c",)

    def __init__(self, graph: Graph, algorithm: str, threads: int) -> None:
        self.graph = graph

    def run(self, source: int) -> tuple[np.ndarray, np.ndarray]:
        graph = self.graph
        order, parent = np.empty(graph.n, np.int32), np.full(graph.n, -1, np.int32)
        count = dfs(graph.indptr, graph.indices, source, graph.indptr.copy(), order, parent)
        return order[:count], parent

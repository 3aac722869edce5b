"""Methods that fail on purpose."""

import ctypes
import os
import time
import zlib
from pathlib import Path

import numpy as np

import arcelim


class Honest:
    def __init__(self, graph, algorithm, threads):
        self.search = arcelim.prepare(graph, algorithm, "forward")

    def run(self, source):
        print("a method may print")
        return self.search.run(source)


class Hangs(Honest):
    def run(self, source):
        Path("worker.pid").write_text(str(os.getpid()))
        time.sleep(600)


class Segfaults(Honest):
    def run(self, source):
        ctypes.string_at(0)


class Devours(Honest):
    def run(self, source):
        held = []
        for _ in range(400):  # far past the test's limit, but harmless if that is not enforced
            held.append(np.ones(2**20))
            time.sleep(0.002)
        time.sleep(600)


class Lies(Honest):
    def run(self, source):
        found = self.search.run(source)
        order = found.order.copy()
        order[-2:] = order[-2:][::-1]
        return order, found.parent


class LiesAfterAReset(Lies):
    used = False

    def reset(self):
        self.used = True

    def run(self, source):
        return super().run(source) if self.used else self.search.run(source)


class RaisesUntilMended(Honest):
    def run(self, source):
        if not Path("mended").exists():
            raise FileNotFoundError(f"no {Path('mended').absolute()}")
        return super().run(source)


class NeedsAllCores(Honest):
    def __init__(self, graph, algorithm, threads):
        super().__init__(graph, algorithm, threads)
        arcelim.dfs(graph, 0, "elimination")  # starts OpenMP
        assert os.sched_getaffinity(0) == os.sched_getaffinity(os.getppid())


class Diarist(Honest):
    """It notes every search, and its graph."""

    parallel = True

    def __init__(self, graph, algorithm, threads):
        super().__init__(graph, algorithm, threads)
        self.line = f"{os.getpid()} {zlib.crc32(graph.indices)} {graph.m} {threads}"

    def run(self, source):
        with Path("diary").open("a") as diary:
            print(self.line, source, file=diary)
        return self.search.run(source)

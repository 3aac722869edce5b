"""The graphs of a gate run. Each is built once, for all versions and for later runs."""

import inspect
import json
import shutil
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import arcbench
from arcbench.digests import digest, digest_files
from arcbench.errors import InputError
from arcbench.gate import kept
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.shelf import Shelf
from arcelim import Graph

_MOST_KEPT_ARCS = 50_000_000  # a larger graph leaves the disk with the run
_FACTS = "facts.json"


class Built(NamedTuple):
    folder: str
    n: int
    m: int
    sources: dict[str, int]  # the vertex of each label


def _makers() -> str:
    """Of the code that makes a graph and its reference answers."""
    harness = Path(arcbench.__file__).parent
    files = [file for part in ("graphs", "measure/worker") for file in sorted((harness / part).rglob("*.py"))]
    return digest(digest_files([*files, Path(inspect.getfile(Graph))]), metadata.version("numpy"))


def build_graphs(specs: list[GraphSpec], shelf: Shelf, progress: Progress) -> dict[str, Built]:
    """By name."""
    graphs: dict[str, Built] = {}
    makers = _makers()
    for spec in specs:
        name = f"graph-{digest(spec.identity, spec.selection, spec.seed, makers)}"
        if not kept.place(name).exists():
            progress.update(f"Making the graph {spec.name}", len(graphs), len(specs))
            try:
                facts = shelf.make(spec)
            except Failure as failure:
                raise InputError(f"the graph {spec.name} could not be made: {failure.reason}") from None
            built = Built(shelf.folder(spec), facts.n, facts.m, {one.label: one.vertex for one in facts.sources})
            if facts.m > _MOST_KEPT_ARCS:
                graphs[spec.name] = built
                continue
            Path(built.folder, _FACTS).write_text(json.dumps(built[1:]))
        folder = kept.kept_folder(name, lambda tree: shutil.move(shelf.folder(spec), tree))  # noqa: B023
        graphs[spec.name] = Built(str(folder), *json.loads((folder / _FACTS).read_text()))
    shelf.rest()
    return graphs

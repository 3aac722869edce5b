"""The graphs of a run, made once and kept on disk for its workers."""

import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from arcbench.errors import InputError
from arcbench.graphs.spec import GraphSpec
from arcbench.measure.workers import Workers
from arcbench.plan.cases import Version
from arcbench.results.manifest import GraphFacts
from arcbench.system.host import cache_folder
from arcbench.text.digests import digest, seed_from

_SPARE_BYTES = 2**30
_LEAST_SECONDS = 3600  # to make a graph, whatever the limit of a case


class GraphCache:
    """`owner` names its folder in the cache, so that a run clears away what it left there when it was killed."""

    def __init__(self, owner: Path, workers: Workers, time_limit: float) -> None:
        self._root = cache_folder() / "graphs" / digest(str(owner.resolve()))
        self._time_limit = max(time_limit, _LEAST_SECONDS)
        self._made: dict[str, GraphFacts] = {}
        self.workers = workers  # idle between requests, but for memory

    def __enter__(self) -> Self:
        self._clear()
        self._root.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, *_: object) -> None:
        self.workers.close()
        self._clear()

    def folder(self, graph: GraphSpec) -> str:
        return str(self._root / digest(graph.name))

    def make(self, graph: GraphSpec) -> GraphFacts:
        """Make the graph unless it is here, and return its facts. Raises `Failure` if the worker does not survive."""
        if graph.name not in self._made:
            if shutil.disk_usage(self._root).free < 8 * graph.expected_m + _SPARE_BYTES:
                self._clear()  # the others are made again when their turn comes
                self._root.mkdir()
            try:
                facts = self._ask("build", graph, folder=self.folder(graph))
            except InputError as error:
                raise InputError(f"{graph.place}: {error}") from None
            labels = [source["label"] for source in facts["sources"]]
            self._made[graph.name] = GraphFacts(**facts, selections={graph.selection: labels})
        return self._made[graph.name]

    def draw(self, graph: GraphSpec, number: int) -> str:
        """Return the folder of the graph for this round, which lasts until the next call. It must have been made."""
        if number == 1 or not graph.is_redrawn:
            return self.folder(graph)
        folder = str(self._root / "drawn")
        try:
            self._ask("draw", graph, folder=folder, new_seed=seed_from(graph.seed, number))
        except InputError:  # this seed misses the density, or the disk is full
            return self.folder(graph)
        return folder

    def _ask(self, action: str, graph: GraphSpec, **arguments: Any) -> Any:
        return self.workers.ask(Version(), action, self._time_limit, **arguments, **asdict(graph))

    def _clear(self) -> None:
        self._made.clear()
        shutil.rmtree(self._root, ignore_errors=True)

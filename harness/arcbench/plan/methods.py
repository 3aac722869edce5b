"""The methods that a config names, built in or plugged in."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from arcbench import plugins
from arcbench.config.loading import Experiment
from arcbench.config.values import as_list
from arcbench.errors import InputError
from arcbench.measure.worker.plain_calls import PLAIN_CALLS
from arcbench.plan.plugins import Plugin
from arcbench.text import suggest
from arcelim._internal import ALGORITHMS, INSTALL_HINT, REGISTRY


@dataclass(frozen=True)
class MethodSpec:
    name: str
    algorithms: tuple[str, ...]
    ordered: bool
    parallel: bool
    code: str = ""  # what can change its timings, beyond the project's own code
    plugin: str | None = None
    unavailable: str = ""  # why it cannot run here
    most_arcs: int | None = None

    def job(self, algorithm: str, threads: int) -> dict[str, Any]:
        """Return the fields of a worker's `Job`."""
        built_in = None if self.plugin else REGISTRY.get("auto" if self.name in PLAIN_CALLS else self.name)
        return {
            "algorithm": algorithm,
            "method": self.name,
            "threads": threads,
            "ordered": self.ordered,
            "plugin": self.plugin,
            "prange": built_in.prange if built_in else bool(self.plugin),
            "peer": bool(built_in and built_in.package),
            "chooses": bool(built_in and built_in.chooses),
        }


def resolve_methods(experiment: Experiment, loaded: Mapping[str, Plugin]) -> list[MethodSpec]:
    config, error = experiment.config, experiment.document.error
    names = [*REGISTRY, *PLAIN_CALLS, *loaded]
    most_arcs = {name: method.most_arcs for name, method in REGISTRY.items()}
    for name, arcs in config.limits.arcs.items():
        if name.lower() not in names:
            raise error(("limits", "arcs", name), f"unknown method '{name}'. {suggest(name, names)}")
        most_arcs[name.lower()] = arcs

    found = {}
    for index, typed in enumerate(config.methods):
        name = typed.lower()
        if name not in names:
            raise error(("methods", index), f"unknown method '{typed}'. {suggest(name, names)}")
        try:
            limit = most_arcs.get(name)
            found[name] = _plugged_in(loaded[name], limit) if name in loaded else _built_in(name, limit)
        except InputError as cause:
            raise error(("plugins", name), str(cause)) from None
    if not any(set(method.algorithms) & set(config.algorithms) for method in found.values()):
        raise error(("methods",), f"none of these methods has {' or '.join(config.algorithms)}")
    return list(found.values())


def _built_in(name: str, most_arcs: int | None) -> MethodSpec:
    method = REGISTRY["auto" if name in PLAIN_CALLS else name]
    return MethodSpec(
        name,
        method.algorithms,
        method.ordered,
        method.parallel,
        code=metadata.version(method.package) if method.package and method.installed else "",
        unavailable="" if method.installed else f"{name} is not installed; {INSTALL_HINT}",
        most_arcs=most_arcs,
    )


def _plugged_in(plugin: Plugin, most_arcs: int | None) -> MethodSpec:
    kind = plugins.load(plugin.reference)
    if not callable(getattr(kind, "run", None)):
        raise InputError(f"method '{plugin.name}' must be a class with a method run(self, source)")
    algorithms = tuple(as_list(getattr(kind, "algorithms", ALGORITHMS)))
    if not algorithms or not set(algorithms) <= set(ALGORITHMS):
        raise InputError(f"the 'algorithms' of '{plugin.name}' must list 'dfs', 'bfs' or both, not {algorithms}")
    ordered, parallel = bool(getattr(kind, "ordered", True)), bool(getattr(kind, "parallel", False))
    return MethodSpec(plugin.name, algorithms, ordered, parallel, plugin.code, plugin.reference, "", most_arcs)

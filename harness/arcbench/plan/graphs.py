"""Expand a config's graph entries into one recipe for each graph."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from arcbench.config.entries import Entry, FamilyEntry, FileEntry, NetworkxEntry, UrlEntry
from arcbench.config.loading import Experiment
from arcbench.config.values import plain
from arcbench.errors import InputError
from arcbench.graphs.families import NETWORKX_GRAPHS
from arcbench.graphs.spec import GraphSpec
from arcbench.plan.families import WrongKey, built_in_members, plugin_members
from arcbench.plan.files import Files, file_origins
from arcbench.plan.origin import Origin
from arcbench.plan.plugins import Plugin
from arcbench.text.digests import digest, seed_from
from arcbench.text.formatting import file_name_as_text, public_value, suggest

# Lists are crossed, so a short config can ask for more than could be planned in minutes, let alone measured.
_MOST_GRAPHS, _MOST_CASES, _MOST_PARAMETER_CHARACTERS = 20_000, 500_000, 10_000_000


@dataclass
class _Tally:
    """Counts what a config asks for, repeats included, and refuses it as soon as that is too much."""

    cases_a_graph: int
    graphs: int = 0
    characters: int = 0

    def add(self, entry: Entry, origin: Origin) -> None:
        arrangements = len(entry.order or [origin.order]) * len(entry.unreachable)
        self.graphs += arrangements
        self.characters += arrangements * len(repr(origin.parameters))
        if self.graphs > _MOST_GRAPHS:
            excess = f"{_MOST_GRAPHS:,} graphs"
        elif self.graphs * self.cases_a_graph > _MOST_CASES:
            excess = f"{_MOST_CASES:,} cases (graphs times algorithms, methods and thread counts)"
        elif self.characters > _MOST_PARAMETER_CHARACTERS:
            excess = f"{_MOST_PARAMETER_CHARACTERS:,} characters in the parameters of its graphs"
        else:
            return
        raise InputError(f"with this entry the config passes the limit of {excess}. Shorten its lists, or split it.")


def expand_graphs(experiment: Experiment, plugins: Mapping[str, Plugin], methods: int, fetch: bool) -> list[GraphSpec]:
    """Return a recipe for each distinct graph that the config asks for, to be searched by so many methods.

    Without `fetch`, a graph that is not yet downloaded has no path and no size.
    """
    tally = _Tally(methods * len(set(experiment.config.algorithms)) * len(set(experiment.config.threads)))
    files = Files(experiment.folder, fetch)
    origins: list[list[Origin]] = [[] for _ in experiment.config.graphs]
    for index, entry in enumerate(experiment.config.graphs):
        try:
            for origin in _origins(entry, plugins, files):
                tally.add(entry, origin)
                origins[index].append(origin)
        except InputError as error:
            key = [error.key] if isinstance(error, WrongKey) else []
            raise experiment.document.error(("graphs", index, *key), str(error)) from None
    found: dict[tuple[str, str], GraphSpec] = {}
    for index, of_entry in enumerate(origins):
        for spec in _specs(index, of_entry, experiment):
            if (first := found.setdefault((spec.name, spec.identity), spec)).source_labels != spec.source_labels:
                raise InputError(f"{spec.place}: this graph is also at {first.place}. List all its sources there.")
    return _with_distinct_names(list(found.values()))


def _specs(index: int, origins: list[Origin], experiment: Experiment) -> Iterator[GraphSpec]:
    entry, place = experiment.config.graphs[index], experiment.document.place("graphs", index)
    if not origins:  # a plug-in's parameter has an empty list
        raise InputError(f"{place}: this entry makes no graph, since one of its lists is empty")
    varying = [key for key, value in origins[0].shown.items() if any(other.shown[key] != value for other in origins)]
    for origin in origins:
        for order, unreachable in itertools.product(entry.order or [origin.order], entry.unreachable):
            shown = origin.shown | ({"order": order} if order != origin.order else {})
            title = origin.title
            if entry.name:
                # Under the user's name, only what tells the entry's graphs apart is added.
                title = entry.name if origins[0].title == origins[-1].title else f"{entry.name} {title}"
                shown = {key: shown[key] for key in varying}
                shown |= {"order": order} if len(entry.order or ()) > 1 else {}
            suffix = ["+unreachable"] if unreachable and (not entry.name or len(entry.unreachable) > 1) else []
            arranged = {"order": order, "unreachable": unreachable}
            words = {key: f"{key}={plain(public_value(value))}" for key, value in shown.items()}
            seed = seed_from(experiment.config.seed, origin.family, origin.parameters)
            yield GraphSpec(
                name=" ".join([title, *words.values(), *suffix]),
                series=" ".join([title, *(word for key, word in words.items() if key != "density"), *suffix]),
                family=origin.family,
                identity=digest(origin.family, origin.parameters, origin.content, seed, order, unreachable),
                seed=seed,
                parameters=origin.parameters,
                order=order,
                unreachable=unreachable,
                place=place,
                sources=experiment.config.sources,
                source_labels=entry.source or [],
                path=str(origin.path) if origin.path else None,
                plugin=origin.plugin,
                expected_n=origin.size[0] + unreachable,
                expected_m=origin.size[1],
                on_grid=origin.on_grid,
                entry=index,
                published={key: _as_key(value) for key, value in origin.shown.items()} | arranged,
            )


def _as_key(value: object) -> float | str:
    """Return a parameter's value as it can stand in a column and on an axis."""
    value = plain(public_value(value))
    return value if isinstance(value, int | float) and math.isfinite(value) else str(value)


def _with_distinct_names(specs: list[GraphSpec]) -> list[GraphSpec]:
    """Put the folder's name before those of files that share one, and refuse any other repeated name."""
    uses = Counter(spec.name for spec in specs)
    named: dict[str, GraphSpec] = {}
    for spec in specs:
        if uses[spec.name] > 1 and spec.path:
            folder = file_name_as_text(Path(spec.path).parent.name)
            spec = replace(spec, name=f"{folder}/{spec.name}", series=f"{folder}/{spec.series}")
        if (other := named.setdefault(spec.name, spec)) is not spec:
            raise InputError(f"{spec.place}: a graph at {other.place} is also called '{spec.name}'. Set 'name'.")
    return list(named.values())


def _origins(entry: Entry, plugins: Mapping[str, Plugin], files: Files) -> Iterator[Origin]:
    if isinstance(entry, FamilyEntry):
        for name in dict.fromkeys(name.lower() for name in entry.family):
            yield from _family(name, entry, plugins)
    elif isinstance(entry, NetworkxEntry):
        for name in (name.removesuffix("_graph") for name in entry.networkx):
            if name not in NETWORKX_GRAPHS:
                raise WrongKey("networkx", f"unknown graph '{name}'. {suggest(name, NETWORKX_GRAPHS)}")
            yield Origin("networkx", name, {"graph": name}, size=(100, 500))
    elif isinstance(entry, FileEntry | UrlEntry):
        yield from file_origins(entry, files)


def _family(name: str, entry: FamilyEntry, plugins: Mapping[str, Plugin]) -> Iterator[Origin]:
    plugin = plugins.get(name)
    for parameters, shown, on_grid in (
        plugin_members(plugin, entry) if plugin else built_in_members(name, entry, plugins)
    ):
        n = parameters.get("n", 0)
        size = n, round(n * parameters.get("density", 0))
        if plugin:
            yield Origin(
                plugin.name, plugin.name, parameters, shown, plugin.code, None, plugin.reference, size, on_grid=on_grid
            )
        else:
            yield Origin(name, name, parameters, shown, size=size, order="shuffled", on_grid=on_grid)

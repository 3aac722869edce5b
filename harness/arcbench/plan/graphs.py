"""Expand a config's graph entries into one recipe for each graph."""

import glob
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from arcbench.config.entries import Entry, FamilyEntry, FileEntry, NetworkxEntry, Order, ReadEntry, UrlEntry
from arcbench.config.loading import Experiment, with_home
from arcbench.config.values import plain
from arcbench.digests import digest, digest_files, seed_from
from arcbench.errors import InputError
from arcbench.graphs import download
from arcbench.graphs.families import NETWORKX_GRAPHS
from arcbench.graphs.formats import ReadOptions, companions
from arcbench.graphs.formats.reading import checked
from arcbench.graphs.spec import GraphSpec
from arcbench.plan.families import WrongKey, built_in_members, plugin_members
from arcbench.plan.plugins import Plugin
from arcbench.text import file_name_as_text, suggest

_BYTES_AN_ARC_IN_A_FILE = 12
# Lists are crossed, so a short config can ask for more than could be planned in minutes, let alone measured.
_MOST_GRAPHS, _MOST_CASES, _MOST_PARAMETER_CHARACTERS = 20_000, 500_000, 10_000_000


@dataclass(frozen=True)
class _Origin:
    """A graph before its arcs are arranged."""

    family: str
    title: str
    parameters: dict[str, Any] = field(default_factory=dict)
    shown: dict[str, Any] = field(default_factory=dict)  # the parameters that stand in its name
    content: str = ""  # digest of its file or of its plug-in's code
    path: Path | None = None
    plugin: str | None = None
    size: tuple[int, int] = (0, 0)
    order: Order = "stored"
    grid: str = ""


class _Files:
    """Finds, downloads and digests graph files, each only once however often a config names it."""

    def __init__(self, folder: Path, fetch: bool) -> None:
        self.matches = cache(partial(_matches, folder=folder))
        self.download = cache(download.fetch if fetch else download.cached)
        self.digest = cache(lambda path: digest_files([path, *companions(path)]))


@dataclass
class _Tally:
    """Counts what a config asks for, repeats included, and refuses it as soon as that is too much."""

    cases_a_graph: int
    graphs: int = 0
    characters: int = 0

    def add(self, entry: Entry, origin: _Origin) -> None:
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
    files = _Files(experiment.folder, fetch)
    origins: list[list[_Origin]] = [[] for _ in experiment.config.graphs]
    for index, entry in enumerate(experiment.config.graphs):
        try:
            for origin in _origins(entry, plugins, files):
                tally.add(entry, origin)
                origins[index].append(origin)
        except InputError as error:
            key = [error.key] if isinstance(error, WrongKey) else []
            raise experiment.document.error(("graphs", index, *key), str(error)) from None
    found: dict[tuple[str, str], GraphSpec] = {}
    for index, entry in enumerate(experiment.config.graphs):
        for spec in _specs(entry, origins[index], experiment, experiment.document.place("graphs", index)):
            if (first := found.setdefault((spec.name, spec.identity), spec)).source_labels != spec.source_labels:
                raise InputError(f"{spec.place}: this graph is also at {first.place}. List all its sources there.")
    return _with_distinct_names(list(found.values()))


def _specs(entry: Entry, origins: list[_Origin], experiment: Experiment, place: str) -> Iterator[GraphSpec]:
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
            words = {key: f"{key}={plain(value)}" for key, value in shown.items()}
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
                grid=origin.grid,
            )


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


def _origins(entry: Entry, plugins: Mapping[str, Plugin], files: _Files) -> Iterator[_Origin]:
    if isinstance(entry, FamilyEntry):
        for name in dict.fromkeys(name.lower() for name in entry.family):
            yield from _family(name, entry, plugins)
    elif isinstance(entry, NetworkxEntry):
        for name in (name.removesuffix("_graph") for name in entry.networkx):
            if name not in NETWORKX_GRAPHS:
                raise WrongKey("networkx", f"unknown graph '{name}'. {suggest(name, NETWORKX_GRAPHS)}")
            yield _Origin("networkx", name, {"graph": name}, size=(100, 500))
    elif isinstance(entry, FileEntry):
        options = _read_options(entry)
        for path in (path for pattern in entry.file for path in files.matches(pattern)):
            yield _file(options, file_name_as_text(path.name), path, files)
    elif isinstance(entry, UrlEntry):
        title = Path(unquote(urlsplit(entry.url).path)).name or "download"
        yield _file(_read_options(entry), title, files.download(entry.url, entry.sha256), files)


def _family(name: str, entry: FamilyEntry, plugins: Mapping[str, Plugin]) -> Iterator[_Origin]:
    plugin = plugins.get(name)
    for parameters, shown, grid in plugin_members(plugin, entry) if plugin else built_in_members(name, entry, plugins):
        n = parameters.get("n", 0)
        size = n, round(n * parameters.get("density", 0))
        if plugin:
            yield _Origin(
                plugin.name, plugin.name, parameters, shown, plugin.code, None, plugin.reference, size, grid=grid
            )
        else:
            yield _Origin(name, name, parameters, shown, size=size, order="shuffled", grid=grid)


def _matches(pattern: str, folder: Path) -> list[Path]:
    path = folder / with_home(pattern)
    if path.is_file():
        return [path]
    # Each further `**/` in a row would walk every subfolder again, and find nothing new.
    pattern = re.sub(r"(?<![^/])(\*\*/)+", "**/", str(with_home(pattern)))
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
    if files := [folder / name for name in sorted(names) if (folder / name).is_file()]:
        # A glob over a folder also catches the files that only accompany a graph.
        accompanying = {other for file in files for other in companions(file)}
        return [file for file in files if file not in accompanying] or files
    beside = [other.name for other in path.parent.glob("*")]
    hint = suggest(path.name, beside) if beside else ""
    raise WrongKey("file", f"no file matches {path}. {hint if hint.startswith('Did') else ''}".strip())


def _read_options(entry: ReadEntry) -> dict[str, Any]:
    options = entry.model_dump(include=ReadEntry.model_fields.keys() - Entry.model_fields.keys(), exclude_none=True)
    for key, value in options.items():
        try:
            checked(ReadOptions(**{"columns": options.get("columns"), key: value}))
        except InputError as error:
            raise WrongKey(key, str(error)) from None
    # A graph's seed and identity are digests of its options, and those of stored results hold these even if unset.
    return dict.fromkeys(("format", "undirected", "columns", "header", "encoding")) | options


def _file(options: dict[str, Any], title: str, path: Path | None, files: _Files) -> _Origin:
    if options["undirected"]:
        title += " undirected"
    if path is None:
        return _Origin("file", title, options)
    arcs = path.stat().st_size // _BYTES_AN_ARC_IN_A_FILE * (2 if options["undirected"] else 1)
    return _Origin("file", title, options, {}, files.digest(path), path, size=(arcs // 10, arcs))

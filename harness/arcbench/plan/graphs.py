"""Expand a config's graph entries into one recipe for each graph."""

import glob
import itertools
import math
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
from arcbench.config.schema import Config
from arcbench.config.values import as_list, typed
from arcbench.digests import digest, digest_files, seed_from
from arcbench.errors import InputError
from arcbench.graphs import download
from arcbench.graphs.families import FAMILIES, NETWORKX_GRAPHS
from arcbench.graphs.formats import ReadOptions, companions
from arcbench.graphs.formats.reading import checked
from arcbench.graphs.spec import GraphSpec
from arcbench.plan.plugins import Plugin
from arcbench.text import file_name_as_text, suggest

_BYTES_AN_ARC_IN_A_FILE = 12
_COARSE_STEP, _MOST_COARSE_ARCS = 3, 2**22  # every third power of two, while a round takes seconds
# Lists are crossed, so a short config can ask for more than could be planned in minutes, let alone measured.
_MOST_GRAPHS, _MOST_CASES, _MOST_PARAMETER_CHARACTERS = 20_000, 500_000, 10_000_000


class _Wrong(InputError):
    """Bad input at a key of the entry in hand."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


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

    config: Config
    graphs: int = 0
    characters: int = 0

    def __post_init__(self) -> None:
        lists = self.config.algorithms, self.config.methods, self.config.threads
        self._cases_a_graph = math.prod(len(set(values)) for values in lists)

    def add(self, entry: Entry, origin: _Origin) -> None:
        arrangements = len(entry.order or [origin.order]) * len(entry.unreachable)
        self.graphs += arrangements
        self.characters += arrangements * len(repr(origin.parameters))
        if self.graphs > _MOST_GRAPHS:
            excess = f"{_MOST_GRAPHS:,} graphs"
        elif self.graphs * self._cases_a_graph > _MOST_CASES:
            excess = f"{_MOST_CASES:,} cases (graphs times algorithms, methods and thread counts)"
        elif self.characters > _MOST_PARAMETER_CHARACTERS:
            excess = f"{_MOST_PARAMETER_CHARACTERS:,} characters in the parameters of its graphs"
        else:
            return
        raise InputError(f"with this entry the config passes the limit of {excess}. Shorten its lists, or split it.")


def expand_graphs(experiment: Experiment, plugins: Mapping[str, Plugin], fetch: bool) -> list[GraphSpec]:
    """Return a recipe for each distinct graph that the config asks for.

    Without `fetch`, a graph that is not yet downloaded has no path and no size.
    """
    files, tally = _Files(experiment.folder, fetch), _Tally(experiment.config)
    origins: list[list[_Origin]] = [[] for _ in experiment.config.graphs]
    for index, entry in enumerate(experiment.config.graphs):
        try:
            for origin in _origins(entry, plugins, files):
                tally.add(entry, origin)
                origins[index].append(origin)
        except InputError as error:
            key = [error.key] if isinstance(error, _Wrong) else []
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
            words = {key: f"{key}={_plain(value)}" for key, value in shown.items()}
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


def density_grid(n: int, least: float, most: float) -> dict[float, str]:
    """Return the densities of `density: auto`, the powers of two, each marked as "coarse" or "fine"."""
    powers = [2.0**power for power in range(1, 32) if least <= 2**power <= most]
    coarse = powers[:1] + [density for density in powers[::_COARSE_STEP] if n * density <= _MOST_COARSE_ARCS]
    return {density: "coarse" if density in coarse else "fine" for density in powers}


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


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
        plugin = plugins.get(entry.family.lower())
        yield from _plugin_family(entry, plugin) if plugin else _family(entry, list(plugins))
    elif isinstance(entry, NetworkxEntry):
        for name in (name.removesuffix("_graph") for name in entry.networkx):
            if name not in NETWORKX_GRAPHS:
                raise _Wrong("networkx", f"unknown graph '{name}'. {suggest(name, NETWORKX_GRAPHS)}")
            yield _Origin("networkx", name, {"graph": name}, size=(100, 500))
    elif isinstance(entry, FileEntry):
        options = _read_options(entry)
        for path in (path for pattern in entry.file for path in files.matches(pattern)):
            yield _file(options, file_name_as_text(path.name), path, files)
    elif isinstance(entry, UrlEntry):
        title = Path(unquote(urlsplit(entry.url).path)).name or "download"
        yield _file(_read_options(entry), title, files.download(entry.url, entry.sha256), files)


def _family(entry: FamilyEntry, plugins: list[str]) -> Iterator[_Origin]:
    name = entry.family.lower()
    if name not in FAMILIES:
        raise _Wrong("family", f"unknown family '{entry.family}'. {suggest(name, [*FAMILIES, *plugins])}")
    for key in entry.model_extra or {}:
        if key == "undirected":
            undirected = ", ".join(name for name, family in FAMILIES.items() if family.undirected)
            raise _Wrong(key, f"a family's name says whether it is undirected. These are: {undirected}.")
        raise _Wrong(key, f"unknown key '{key}'. {suggest(key, FamilyEntry.model_fields)}")
    if entry.n is None or entry.density is None:
        raise InputError(f"the key '{'n' if entry.n is None else 'density'}' is missing")
    for n, asked in itertools.product(entry.n, entry.density):
        least, most = FAMILIES[name].densities(n)
        least = max(least, 1 / n)
        grid = density_grid(n, least, most) if asked == "auto" else {asked: ""}
        if not grid or not least <= min(grid) <= most:
            raise _Wrong(
                "density",
                f"{name} on {n} vertices cannot have density {_plain(asked)}, only {least:g} to {most:.6g}. "
                "Raise n or change the density.",
            )
        for density, kind in grid.items():
            parameters = {"n": n, "density": density}
            yield _Origin(name, name, parameters, parameters, size=(n, round(n * density)), order="shuffled", grid=kind)


def _plugin_family(entry: FamilyEntry, plugin: Plugin) -> Iterator[_Origin]:
    given = {"n": entry.n, "density": entry.density and [_plain(density) for density in entry.density]}
    choices = {key: values for key, values in given.items() if values}
    choices |= {key: [typed(item) for item in as_list(value)] for key, value in (entry.model_extra or {}).items()}
    if plugin.parameters is not None:
        if "seed" not in plugin.parameters:
            raise _Wrong("family", f"family '{plugin.name}' must be a function that takes 'seed'")
        for key in choices.keys() - plugin.parameters:
            raise _Wrong(key, f"family '{plugin.name}' takes no '{key}'. {suggest(key, plugin.parameters)}")
    if "seed" in choices:
        raise _Wrong("seed", "'seed' belongs at the top of the config")
    for key in set(plugin.required) - {"seed", *choices}:
        raise InputError(f"family '{plugin.name}' needs the key '{key}'")
    for values in itertools.product(*choices.values()):
        parameters: dict[str, Any] = dict(zip(choices, values, strict=True))
        n, asked = parameters.get("n", 0), parameters.get("density", 0)
        if not (grid := density_grid(n, 0, n - 1) if asked == "auto" else {asked: ""}):
            raise _Wrong("density", "'auto' needs an 'n' of at least 3")
        for density, kind in grid.items():
            own = parameters | {"density": _plain(density)} if kind else parameters
            size = n, round(n * density)
            yield _Origin(plugin.name, plugin.name, own, own, plugin.code, None, plugin.reference, size, grid=kind)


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
    raise _Wrong("file", f"no file matches {path}. {hint if hint.startswith('Did') else ''}".strip())


def _read_options(entry: ReadEntry) -> dict[str, Any]:
    options = entry.model_dump(include=ReadEntry.model_fields.keys() - Entry.model_fields.keys(), exclude_none=True)
    for key, value in options.items():
        try:
            checked(ReadOptions(**{"columns": options.get("columns"), key: value}))
        except InputError as error:
            raise _Wrong(key, str(error)) from None
    # A graph's seed and identity are digests of its options, and those of stored results hold these even if unset.
    return dict.fromkeys(("format", "undirected", "columns", "header", "encoding")) | options


def _file(options: dict[str, Any], title: str, path: Path | None, files: _Files) -> _Origin:
    if options["undirected"]:
        title += " undirected"
    if path is None:
        return _Origin("file", title, options)
    arcs = path.stat().st_size // _BYTES_AN_ARC_IN_A_FILE * (2 if options["undirected"] else 1)
    return _Origin("file", title, options, {}, files.digest(path), path, size=(arcs // 10, arcs))

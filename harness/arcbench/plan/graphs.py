"""Expand a config's graph entries into one recipe for each graph."""

import glob
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from arcbench.config.entries import Entry, FamilyEntry, FileEntry, NetworkxEntry, Order, ReadEntry, UrlEntry
from arcbench.config.loading import Experiment
from arcbench.config.values import as_list, typed
from arcbench.digests import digest, digest_files, seed_from
from arcbench.errors import InputError
from arcbench.graphs import download
from arcbench.graphs.families import FAMILIES, NETWORKX_GRAPHS
from arcbench.graphs.formats import ReadOptions, companions
from arcbench.graphs.formats.reading import checked
from arcbench.graphs.spec import GraphSpec
from arcbench.plan.plugins import Plugin
from arcbench.text import suggest

_BYTES_AN_ARC_IN_A_FILE = 12
_MOST_GRAPHS = 100_000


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


def expand_graphs(experiment: Experiment, plugins: Mapping[str, Plugin], fetch: bool) -> list[GraphSpec]:
    """Without `fetch`, a graph that is not yet downloaded has no path and no size."""
    found: dict[tuple[str, str], GraphSpec] = {}
    for index, entry in enumerate(experiment.config.graphs):
        try:
            origins = list(itertools.islice(_origins(entry, experiment.folder, plugins, fetch), _MOST_GRAPHS))
        except InputError as error:
            key = [error.key] if isinstance(error, _Wrong) else []
            raise experiment.document.error(("graphs", index, *key), str(error)) from None
        if len(origins) == _MOST_GRAPHS:
            raise experiment.document.error(("graphs", index), "this entry makes too many graphs")
        for spec in _specs(entry, origins, experiment, experiment.document.place("graphs", index)):
            if (twin := found.setdefault((spec.name, spec.identity), spec)).source_labels != spec.source_labels:
                raise InputError(f"{spec.place}: this graph is also at {twin.place}. List all its sources there.")
    return _with_distinct_names(list(found.values()))


def _specs(entry: Entry, origins: list[_Origin], experiment: Experiment, place: str) -> Iterator[GraphSpec]:
    for origin in origins:
        for order, unreachable in itertools.product(entry.order or [origin.order], entry.unreachable):
            shown = origin.shown | ({"order": order} if order != origin.order else {})
            title = origin.title
            if entry.name:
                # Under the user's name, only what tells the entry's graphs apart is added.
                title = entry.name if origins[0].title == origins[-1].title else f"{entry.name} {title}"
                first = origins[0].shown
                shown = {key: shown[key] for key in first if any(o.shown[key] != first[key] for o in origins)}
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
            )


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _with_distinct_names(specs: list[GraphSpec]) -> list[GraphSpec]:
    """Files of one name are told apart by their folders."""
    uses = Counter(spec.name for spec in specs)
    named: dict[str, GraphSpec] = {}
    for spec in specs:
        if uses[spec.name] > 1 and spec.path:
            folder = Path(spec.path).parent.name
            spec = replace(spec, name=f"{folder}/{spec.name}", series=f"{folder}/{spec.series}")
        if (other := named.setdefault(spec.name, spec)) is not spec:
            raise InputError(f"{spec.place}: a graph at {other.place} is also called '{spec.name}'. Set 'name'.")
    return list(named.values())


def _origins(entry: Entry, folder: Path, plugins: Mapping[str, Plugin], fetch: bool) -> Iterator[_Origin]:
    if isinstance(entry, FamilyEntry):
        plugin = plugins.get(entry.family.lower())
        yield from _plugin_family(entry, plugin) if plugin else _family(entry, list(plugins))
    elif isinstance(entry, NetworkxEntry):
        for name in (name.removesuffix("_graph") for name in entry.networkx):
            if name not in NETWORKX_GRAPHS:
                raise _Wrong("networkx", f"unknown graph '{name}'. {suggest(name, NETWORKX_GRAPHS)}")
            yield _Origin("networkx", name, {"graph": name}, size=(100, 500))
    elif isinstance(entry, FileEntry):
        for pattern in entry.file:
            yield from (_file(entry, path.name, path) for path in _matches(pattern, folder))
    elif isinstance(entry, UrlEntry):
        path = (download.fetch if fetch else download.cached)(entry.url, entry.sha256)
        yield _file(entry, Path(unquote(urlsplit(entry.url).path)).name or "download", path)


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
    for n, density in itertools.product(entry.n, entry.density):
        least, most = FAMILIES[name].densities(n)
        least = max(least, 1 / n)
        if not least <= density <= most:
            raise _Wrong(
                "density",
                f"{name} on {n} vertices cannot have density {density:g}, only {least:g} to {most:.6g}. "
                "Raise n or change the density.",
            )
        parameters = {"n": n, "density": density}
        yield _Origin(name, name, parameters, parameters, size=(n, round(n * density)), order="shuffled")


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
        n = parameters.get("n", 0)
        size = n, round(n * parameters.get("density", 0))
        yield _Origin(plugin.name, plugin.name, parameters, parameters, plugin.code, None, plugin.reference, size)


def _matches(pattern: str, folder: Path) -> list[Path]:
    path = folder / Path(pattern).expanduser()
    if path.is_file():
        return [path]
    names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
    if files := [folder / name for name in sorted(names) if (folder / name).is_file()]:
        # A glob over a folder also catches the files that only accompany a graph.
        accompanying = {other for file in files for other in companions(file)}
        return [file for file in files if file not in accompanying] or files
    beside = [other.name for other in path.parent.glob("*")]
    hint = suggest(path.name, beside) if beside else ""
    raise _Wrong("file", f"no file matches {path}. {hint if hint.startswith('Did') else ''}".strip())


def _file(entry: ReadEntry, title: str, path: Path | None) -> _Origin:
    options = entry.model_dump(include=ReadEntry.model_fields.keys() - Entry.model_fields.keys(), exclude_none=True)
    for key, value in options.items():
        try:
            checked(ReadOptions(**{"columns": options.get("columns"), key: value}))
        except InputError as error:
            raise _Wrong(key, str(error)) from None
    # A graph's seed and identity are digests of its options, and those of stored results hold these even if unset.
    options = dict.fromkeys(("format", "undirected", "columns", "header", "encoding")) | options
    title += " undirected" if entry.undirected else ""
    if path is None:
        return _Origin("file", title, options)
    arcs = path.stat().st_size // _BYTES_AN_ARC_IN_A_FILE * (1 + entry.undirected)
    return _Origin("file", title, options, {}, digest_files([path, *companions(path)]), path, size=(arcs // 10, arcs))

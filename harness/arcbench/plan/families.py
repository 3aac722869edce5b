"""The parameters of each graph that an entry with `family` asks for."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import ValidationError

from arcbench.config.built_in_keys import BuiltInKeys
from arcbench.config.entries import MOST_VERTICES, FamilyEntry
from arcbench.config.explaining import message_of
from arcbench.config.values import crossed, plain
from arcbench.errors import InputError
from arcbench.graphs.families import FAMILIES
from arcbench.plan.plugins import Plugin
from arcbench.text.formatting import suggest

_Densities = Callable[[int], tuple[float, float]]  # the least and the greatest density on n vertices


class WrongKey(InputError):
    """Bad input at a key of the entry in hand."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Member(NamedTuple):
    """One graph of a family."""

    parameters: dict[str, Any]  # of its generator
    shown: dict[str, Any]  # in its name, where m stands for n if the entry gave it so
    on_grid: bool = False  # whether `density: auto` chose its density


def built_in_members(name: str, entry: FamilyEntry, plugins: Mapping[str, Plugin]) -> Iterator[Member]:
    if name not in FAMILIES:
        raise WrongKey("family", f"unknown family '{name}'. {suggest(name, [*FAMILIES, *plugins])}")
    family = FAMILIES[name]
    keys = _built_in_keys(entry.model_extra or {}, name, family.parameters)
    own = keys.model_dump(exclude={"m"}, exclude_none=True)
    for sized, values in itertools.product(_sized(name, entry, keys.m, family.densities), crossed(own)):
        if fault := family.fault(**sized.parameters, **values):
            raise WrongKey(min(values, default="family"), fault)
        yield Member(sized.parameters | values, sized.shown | values, sized.on_grid)


def plugin_members(plugin: Plugin, entry: FamilyEntry) -> Iterator[Member]:
    """Cross the entry's keys. A function that takes `n` and `density` but no `m` can be swept at a fixed m too."""
    own, accepted = dict(entry.model_extra or {}), plugin.parameters
    by_m = "m" in own and accepted is not None and "m" not in accepted and {"n", "density"} <= set(accepted)
    arcs = _built_in_keys({"m": own.pop("m")}, plugin.name, ()).m if by_m else None
    sizes = {key: values for key, values in (("n", entry.n), ("density", entry.density)) if values}
    plugin.check_keys([*sizes, *own, *(["n"] if by_m else [])], given=["seed"], kind="family", error=WrongKey)
    if accepted is not None and "seed" not in accepted:
        raise WrongKey("family", f"family '{plugin.name}' must be a function that takes 'seed'")
    if "seed" in own:
        raise WrongKey("seed", "'seed' belongs at the top of the config")
    members: Iterator[Member] = (Member(each, each) for each in crossed(sizes))
    if by_m or "auto" in (entry.density or ()):
        members = _sized(plugin.name, entry, arcs, lambda n: (0, n - 1))
    for sized in members:
        whole = {key: plain(value) for key, value in sized.parameters.items()}
        for others in crossed(own):
            yield Member(whole | others, sized.shown | others, sized.on_grid)


def _built_in_keys(given: dict[str, Any], name: str, own: tuple[str, ...]) -> BuiltInKeys:
    for key in given:
        if key == "undirected":
            undirected = ", ".join(name for name, family in FAMILIES.items() if family.undirected)
            raise WrongKey(key, f"a family's name says whether it is undirected. These are: {undirected}.")
        if (typed := str(key).lower()) not in ("m", *own):
            owners = " and ".join(other for other, family in FAMILIES.items() if typed in family.parameters)
            if owners:
                raise WrongKey(key, f"{name} takes no '{key}', which is for {owners}. Use an entry for each.")
            raise WrongKey(key, f"unknown key '{key}'. {suggest(key, [*FamilyEntry.model_fields, 'm', *own])}")
    try:
        return BuiltInKeys.model_validate(given)
    except ValidationError as error:
        finding = error.errors()[0]
        raise WrongKey(str(finding["loc"][0]), message_of(finding)) from None


def _sized(name: str, entry: FamilyEntry, arcs: list[int] | None, densities: _Densities) -> Iterator[Member]:
    """Cross the entry's densities with its numbers of vertices, or with these numbers of arcs."""
    if entry.n and arcs:
        raise WrongKey("m", "give either 'n' or 'm', since the density decides the other")
    if not (entry.n or arcs) or not entry.density:
        raise InputError("the key 'density' is missing" if entry.n or arcs else "the key 'n' is missing, or else 'm'")
    key = "m" if arcs else "n"
    for size, asked in itertools.product(arcs or entry.n or (), entry.density):
        if asked != "auto":
            yield _one(name, key, size, asked, densities)
            continue
        grid = []
        for power in range(1, 32):
            with suppress(WrongKey):
                grid.append(_one(name, key, size, 2.0**power, densities))
        if not grid:
            raise WrongKey("density", f"{name} with {key} = {size} cannot have density auto. Raise {key}.")
        yield from (member._replace(on_grid=True) for member in grid)


def _one(name: str, key: str, size: int, density: float, densities: _Densities) -> Member:
    n = size if key == "n" else max(1, round(min(size / density, MOST_VERTICES + 1)))
    if n > MOST_VERTICES:
        raise WrongKey("m", f"{size} arcs at density {plain(density)} need more than {MOST_VERTICES:,} vertices")
    least, most = densities(n)
    if not max(least, 1 / n) <= density <= most:
        raise WrongKey(
            "density",
            f"{name} on {n} vertices cannot have density {plain(density)}, only {max(least, 1 / n):g} to {most:.6g}. "
            f"Raise {key} or change the density.",
        )
    return Member({"n": n, "density": density}, {key: size, "density": density})

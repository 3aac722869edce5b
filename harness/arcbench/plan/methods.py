"""The methods that a config names, built in, plugged in or external."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from arcbench.config.loading import Experiment
from arcbench.config.values import as_list, crossed
from arcbench.errors import InputError
from arcbench.plan.command import Program, filled
from arcbench.plan.plain_calls import PLAIN_CALLS
from arcbench.plan.plugins import Plugin
from arcbench.plan.programs import Executable, load_programs
from arcbench.results.manifest import NOT_VERIFIED, SELF_REPORTED
from arcbench.system import plugins
from arcbench.text.digests import digest, digest_named_files
from arcbench.text.formatting import public_value, suggest
from arcelim._internal import ALGORITHMS, INSTALL_HINT, REGISTRY

_MOST_VARIANTS = 100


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
    parameters: dict[str, Any] = field(default_factory=dict)  # of a plug-in or a program
    program: Program | None = None

    @property
    def caveat(self) -> str:
        """What a reader must know wherever its times appear."""
        if self.program is None:
            return ""
        return SELF_REPORTED if self.program.writes_answer else NOT_VERIFIED

    def job(self, algorithm: str, threads: int) -> dict[str, Any]:
        """Return the fields of a worker's `Job`."""
        built_in = (
            None if self.plugin or self.program else REGISTRY.get("auto" if self.name in PLAIN_CALLS else self.name)
        )
        return {
            "algorithm": algorithm,
            "method": self.name,
            "threads": threads,
            "ordered": self.ordered,
            "plugin": self.plugin,
            "parameters": self.parameters,
            "program": self.program,
            "prange": built_in.prange if built_in else bool(self.plugin),
            "peer": bool(built_in and built_in.package),
            "chooses": bool(built_in and built_in.chooses),
        }


def resolve_methods(experiment: Experiment, loaded: Mapping[str, Plugin]) -> tuple[dict[str, MethodSpec], str]:
    """Return the methods by name, one for each combination of parameters, and the name of the baseline or ""."""
    config, error = experiment.config, experiment.document.error
    own: dict[str, Plugin | Executable] = {**loaded, **load_programs(experiment, loaded)}
    names = [*REGISTRY, *PLAIN_CALLS, *own]

    def known(typed: str, *location: str | int) -> str:
        if typed.lower() not in names:
            raise error(location, f"unknown method '{typed}'. {suggest(typed.lower(), names)}")
        return typed.lower()

    most_arcs = {name: method.most_arcs for name, method in REGISTRY.items()}
    most_arcs |= {known(name, "limits", "arcs", name): arcs for name, arcs in config.limits.arcs.items()}
    parameters = {known(name, "parameters", name): choices for name, choices in config.parameters.items()}
    for name in sorted(parameters.keys() - own.keys()):
        raise error(("parameters", name), f"'{name}' is built in, and only plug-ins and programs have parameters")

    def variants(name: str) -> dict[str, MethodSpec]:
        if name not in own:
            return {name: _built_in(name, most_arcs.get(name))}
        methods = _variants(experiment, own[name], parameters.get(name, {}))
        return {method.name: replace(method, most_arcs=most_arcs.get(name)) for method in methods}

    found: dict[str, MethodSpec] = {}
    for name in dict.fromkeys(known(typed, "methods", index) for index, typed in enumerate(config.methods)):
        found |= variants(name)
    baseline = ""
    if config.baseline:
        stem = re.split(r" \S+=", config.baseline)[0]  # a variant's name has its parameters after its method's
        offered = variants(known(stem, "baseline"))
        spellings = {name: (name.lower(), _name(stem, one.parameters).lower()) for name, one in offered.items()}
        chosen = [name for name in offered if config.baseline.lower() in spellings[name] or stem == config.baseline]
        if len(chosen) != 1:
            raise error(("baseline",), f"the baseline must be one of {', '.join(map(repr, offered))}")
        [baseline] = chosen
        found.setdefault(baseline, offered[baseline])
    if not any(set(method.algorithms) & set(config.algorithms) for method in found.values()):
        raise error(("methods",), f"none of these methods has {' or '.join(config.algorithms)}")
    return found, baseline


def _variants(experiment: Experiment, own: Plugin | Executable, choices: dict[str, Any]) -> list[MethodSpec]:
    """Make a method of a plug-in or a program for each combination of its parameters."""

    def error(key: str, message: str) -> InputError:
        return experiment.document.error(("parameters", own.name, key), message)

    if isinstance(own, Executable):
        own.check_keys(choices, error)
        method = MethodSpec(own.name, own.algorithms, False, own.parallel, own.code, program=own.program)
    else:
        try:
            method = _plugged_in(own)
        except InputError as cause:
            raise experiment.document.error(("plugins", own.name), str(cause)) from None
        if own.parameters:  # the first three take the graph, the algorithm and the threads
            given = own.parameters[:3]
            for key in sorted(choices.keys() & set(given)):
                raise error(key, f"the harness passes '{key}' to '{own.name}', so it cannot be a parameter")
            own.check_keys(choices, given, "method", error)
    if not 0 < math.prod(len(as_list(values)) for values in choices.values()) <= _MOST_VARIANTS:
        raise error("", f"the parameters of '{own.name}' must make from 1 to {_MOST_VARIANTS} combinations")
    found = []
    for values in crossed(choices):
        for key, value in values.items():
            if not isinstance(value, str | int | float) or not f"{key}{value}".isprintable():
                raise error(key, f"'{key}' must be a number, a truth value or a line of text, or a list of those")
        code = digest(method.code, _named_files(method, values, experiment.folder))
        found.append(replace(method, name=_name(method.name, public_value(values)), parameters=values, code=code))
    return found


def _name(method: str, parameters: Mapping[str, Any]) -> str:
    return " ".join([method, *(f"{key}={value}" for key, value in parameters.items())])


def _named_files(method: MethodSpec, parameters: dict[str, Any], folder: Path) -> str:
    """Digest the files that a program's arguments name, or a plug-in's parameters."""
    if method.program is None:
        return digest_named_files(parameters.values(), folder, Path.cwd())
    commands = (filled(method.program.command, parameters | {"algorithm": each}) for each in method.algorithms)
    return digest_named_files((word for command in commands for word in command[1:]), folder)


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


def _plugged_in(plugin: Plugin) -> MethodSpec:
    kind = plugins.load(plugin.reference)
    if not callable(getattr(kind, "run", None)):
        raise InputError(f"method '{plugin.name}' must be a class with a method run(self, source)")
    algorithms, ordered, parallel = plugins.traits(plugin.reference)
    if not algorithms or not set(algorithms) <= set(ALGORITHMS):
        raise InputError(f"the 'algorithms' of '{plugin.name}' must list 'dfs', 'bfs' or both, not {algorithms}")
    return MethodSpec(plugin.name, algorithms, ordered, parallel, plugin.code, plugin.reference)

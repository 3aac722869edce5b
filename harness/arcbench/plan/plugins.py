"""Load the plug-ins that a config names, so that a faulty one is found before anything runs."""

import inspect
from dataclasses import dataclass
from pathlib import Path

from arcbench import plugins
from arcbench.config.loading import Experiment
from arcbench.digests import digest, digest_files
from arcbench.errors import InputError
from arcbench.graphs.families import FAMILIES
from arcelim._registry import REGISTRY


@dataclass(frozen=True)
class Plugin:
    name: str
    reference: str
    files: list[Path]
    code: str
    parameters: list[str] | None  # those it accepts; None for any
    required: list[str]

    @property
    def home(self) -> Path:
        """The folder that its file or its top package lies in."""
        return plugins.home(self.reference)

    def moved_to(self, home: Path) -> str:
        """The reference to a copy."""
        return plugins.moved(self.reference, home)


def load_plugins(experiment: Experiment) -> dict[str, Plugin]:
    """By name in lower case."""
    found = {}
    for name, target in experiment.config.plugins.items():
        try:
            if name.lower() in {*REGISTRY, *FAMILIES, "file", "networkx"} or not name.isprintable():
                raise InputError(f"'{name}' cannot name a plug-in; choose a name that is not built in")
            found[name.lower()] = _inspect(name, plugins.locate(target, experiment.folder))
        except InputError as error:
            raise experiment.document.error(("plugins", name), str(error)) from None
    return found


def _inspect(name: str, reference: str) -> Plugin:
    loaded = plugins.load(reference)
    if not callable(loaded):
        raise InputError(f"'{name}' must be a class or a function, not {type(loaded).__name__}")
    files = plugins.code_files(reference)
    for file in files:
        if not file.is_file():
            raise InputError(f"'{name}' depends on {file}, which is not a file")
    signature = inspect.signature(loaded).parameters.values()
    named = [one for one in signature if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    takes_any = any(one.kind == one.VAR_KEYWORD for one in signature)
    return Plugin(
        name=name,
        reference=reference,
        files=files,
        code=digest(reference.rpartition("\n")[2], digest_files(files)),
        parameters=None if takes_any else [one.name for one in named],
        required=[one.name for one in named if one.default is one.empty],
    )

"""Find and check the external programs that a config names, so that a faulty entry is found before anything runs."""

import shutil
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from arcbench.config import programs
from arcbench.config.loading import Experiment, with_home
from arcbench.errors import InputError
from arcbench.plan.command import Program, placeholders
from arcbench.plan.plain_calls import PLAIN_CALLS
from arcbench.text.digests import digest, digest_files
from arcbench.text.formatting import suggest
from arcelim._internal import REGISTRY

_FILLED_IN = ("graph", "source", "threads", "algorithm", "output")


@dataclass(frozen=True)
class Executable:
    """A program of the config. `code` is a digest of its settings, and of its executable file."""

    name: str
    program: Program
    algorithms: tuple[str, ...]
    parallel: bool
    code: str

    def check_keys(self, keys: Collection[str], error: Callable[[str, str], InputError]) -> None:
        """Refuse parameters unless they are exactly the command's own placeholders."""
        used = placeholders(self.program.command)
        for key in keys:
            if key in _FILLED_IN or key not in used:
                raise error(key, f"the command of '{self.name}' has no {{{key}}} for a parameter to fill")


def load_programs(experiment: Experiment, taken: Collection[str]) -> dict[str, Executable]:
    """Return the programs by name in lower case. `taken` are the names of the plug-ins."""
    found: dict[str, Executable] = {}
    for name, entry in experiment.config.programs.items():
        if name.lower() in {*REGISTRY, *PLAIN_CALLS, *taken, *found} or not name or not name.isprintable():
            message = f"'{name}' cannot name a program; choose a name that no other method has"
            raise experiment.document.error(("programs", name), message)
        found[name.lower()] = _checked(experiment, name, entry)
    return found


def _checked(experiment: Experiment, name: str, entry: programs.Program) -> Executable:
    def error(key: str, message: str) -> InputError:
        return experiment.document.error(("programs", name, key), message)

    config, folder, used = experiment.config, experiment.folder, placeholders(entry.command)
    own = next((keys for method, keys in config.parameters.items() if method.lower() == name.lower()), {})
    for word in sorted(used - {*_FILLED_IN, *own}):
        hint = suggest(word, [*_FILLED_IN, *own])
        raise error("command", f"nothing fills {{{word}}}. {hint} Write {{{{{word}}}}} to pass it on as it is.")
    for word in ("graph", "source"):
        if word not in used:
            raise error("command", f"the command needs {{{word}}}, or it would not run the search that the others run")
    if entry.algorithms is None and len(set(config.algorithms)) > 1 and "algorithm" not in used:
        raise error("command", f"say what '{name}' runs, with 'algorithms: [bfs]' or 'algorithms: [dfs]'")
    first, *arguments = entry.command
    is_path = Path(first).name != first
    if (path := shutil.which(folder / with_home(first) if is_path else first)) is None:
        where = f"in {folder}" if is_path else f"on the PATH. For one beside the config, write ./{first}"
        raise error("command", f"there is no executable file {first} {where}")
    command = [str(Path(path).absolute()), *arguments]
    program = Program(command, str(folder), entry.format, entry.time, entry.first_vertex or 0)
    code = digest(entry.model_dump(), digest_files([Path(path)]))
    return Executable(name, program, tuple(entry.algorithms or config.algorithms), entry.parallel, code)

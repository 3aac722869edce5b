"""Load the plug-ins that a config names, so that a faulty one is found before anything runs."""

import ast
import glob
import inspect
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from arcbench import plugins
from arcbench.config.loading import Experiment
from arcbench.config.values import as_list
from arcbench.digests import digest, digest_files
from arcbench.errors import InputError
from arcbench.graphs.families import FAMILIES
from arcbench.text import suggest
from arcelim._internal import REGISTRY

# Released configs may give their plug-ins the other built-in names, so there the plug-in takes the name.
_RESERVED = {*REGISTRY, *FAMILIES, "file", "networkx"} - {"road", "undirected-uniform", "undirected-rmat"}


@dataclass(frozen=True)
class Plugin:
    name: str
    reference: str
    files: list[Path]
    imports: set[str]  # the names that it imports from its home
    code: str
    parameters: list[str] | None  # those it accepts; None for any
    required: list[str]

    @property
    def home(self) -> Path:
        """The folder that its file or its top package lies in."""
        return plugins.home(self.reference)

    def check_keys(
        self, keys: Collection[str], given: Collection[str], kind: str, error: Callable[[str, str], InputError]
    ) -> None:
        """Refuse a config's keys unless they can be passed to it by name, beside those that the harness has `given`."""
        for key in keys:
            if self.parameters is not None and key not in self.parameters:
                others = [name for name in self.parameters if name not in given]
                raise error(key, f"{kind} '{self.name}' takes no '{key}'. {suggest(key, others)}")
        for key in self.required:
            if key not in keys and key not in given:
                raise error(key, f"{kind} '{self.name}' needs the key '{key}'")

    def moved_to(self, home: Path) -> str:
        """The reference to a copy."""
        return plugins.moved(self.reference, home)


def load_plugins(experiment: Experiment) -> dict[str, Plugin]:
    """By name in lower case."""
    found: dict[str, Plugin] = {}
    for name, target in experiment.config.plugins.items():
        try:
            if name.lower() in _RESERVED or not name.isprintable():
                raise InputError(f"'{name}' cannot name a plug-in; choose a name that is not built in")
            plugin = _inspect(name, plugins.locate(target, experiment.folder))
            for other in found.values():
                if other.home != plugin.home and (shared := other.imports & plugin.imports):
                    raise InputError(
                        f"'{other.name}' and '{name}' each import their own '{min(shared)}', but a process can hold "
                        "only one module of a name. Rename one, or compare two versions with 'arcbench regress'."
                    )
            found[name.lower()] = plugin
        except InputError as error:
            raise experiment.document.error(("plugins", name), str(error)) from None
    return found


def _inspect(name: str, reference: str) -> Plugin:
    loaded = plugins.load(reference)
    if not callable(loaded):
        raise InputError(f"'{name}' must be a class or a function, not {type(loaded).__name__}")
    depends = as_list(getattr(loaded, "depends", None) or [])
    if not all(isinstance(file, str | Path) for file in depends):
        raise InputError(f"the 'depends' of '{name}' must list file names, not {depends}")
    home, entry = plugins.home(reference), plugins.entry(reference)
    _, where, attribute = plugins.parts(reference)
    is_file = where.endswith(".py")
    sources, imports = _with_imports(home, [home / f"{entry}.py"] if is_file else _files_of(home, entry))
    beside = home if is_file else Path(inspect.getfile(loaded)).parent
    files = sorted({*sources, *(beside / file for file in depends)})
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
        imports=imports if is_file else imports | {entry},
        code=digest(attribute, digest_files(files)),
        parameters=None if takes_any else [one.name for one in named],
        required=[one.name for one in named if one.default is one.empty],
    )


def _files_of(home: Path, module: str) -> list[Path]:
    """Of a top-level module or package, if it lies in `home`."""
    patterns = (f"{glob.escape(module)}{rest}" for rest in (".py", ".so", ".*.so", "/**/*.py", "/**/*.so"))
    return [file for pattern in patterns for file in home.glob(pattern)]


def _with_imports(home: Path, files: list[Path]) -> tuple[list[Path], set[str]]:
    """Add all that these files import from `home`. The source is read, since a function may import much later."""
    files, imports = list(files), set[str]()
    for file in files:
        names = []
        with suppress(SyntaxError, ValueError):  # a compiled module, or one that will fail when it is imported
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Import):
                    names += [alias.name for alias in node.names]
                elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
                    names.append(node.module)
        for top in sorted({name.partition(".")[0] for name in names} - imports - {"arcbench", "arcelim"}):
            if local := _files_of(home, top):
                imports.add(top)
                files += [one for one in local if one not in files]
    return files, imports

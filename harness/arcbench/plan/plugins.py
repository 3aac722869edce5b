"""Load the plug-ins that a config names, so that a faulty one is found before anything runs."""

import ast
import glob
import importlib.util
import inspect
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from arcbench.config.loading import Experiment
from arcbench.config.values import as_list
from arcbench.errors import InputError
from arcbench.graphs.families import FAMILIES
from arcbench.system import plugins
from arcbench.text.digests import digest, digest_files
from arcbench.text.formatting import suggest
from arcelim._internal import REGISTRY

_RESERVED = {*REGISTRY, *FAMILIES, "file", "networkx"}
# A run's own digest covers these.
_COVERED = {*plugins.OUR_PACKAGES, "numpy", "numba", "llvmlite", *sys.stdlib_module_names}


@dataclass(frozen=True)
class Plugin:
    name: str
    reference: str
    files: list[Path]  # all whose content its timings depend on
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
    loaded_too = [file for file in plugins.imported_by(reference) if _is_users(file)]
    sources, imports = _with_imports(home, [home / f"{entry}.py"] if is_file else _files_of(home, entry), loaded_too)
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


def _is_users(file: Path) -> bool:
    ours = (folder.name in plugins.OUR_PACKAGES and (folder / "__init__.py").exists() for folder in file.parents)
    return not plugins.is_installed(file) and not any(ours)


def _files_of(home: Path, module: str) -> list[Path]:
    """List the files of a top-level module or package, if it lies in `home`."""
    files = [*home.glob(f"{glob.escape(module)}.*"), *(home / module).rglob("*")]
    return [file for file in files if file.suffix in (".py", *plugins.COMPILED) and file.is_file()]


def _files_on_path(module: str) -> list[Path]:
    """List the files of a top-level module or package, wherever Python would import it from."""
    with suppress(ImportError, ValueError):
        if spec := importlib.util.find_spec(module):
            if spec.submodule_search_locations is None:
                return [Path(spec.origin)] if spec.origin and Path(spec.origin).is_file() else []
            folders = map(Path, spec.submodule_search_locations)
            return [file for folder in folders for file in _files_of(folder.parent, folder.name)]
    return []


def _imports_in(file: Path) -> set[str]:
    """Name the top-level modules that a file imports. The source is read, since a function may import much later."""
    names = []
    with suppress(SyntaxError, ValueError):  # it will fail when it is imported
        for node in ast.walk(ast.parse(file.read_bytes() if file.suffix == ".py" else b"")):
            match node:
                case ast.Import(names=aliases):
                    names += [alias.name for alias in aliases]
                case (
                    ast.ImportFrom(module=str(name), level=0)
                    | ast.Call(
                        func=ast.Attribute(attr="import_module") | ast.Name(id="import_module" | "__import__"),
                        args=[ast.Constant(value=str(name)), *_],
                    )
                ):
                    names.append(name)
    return {top for name in names if (top := name.partition(".")[0]).isidentifier()}


def _with_imports(home: Path, own: list[Path], loaded_too: list[Path]) -> tuple[set[Path], set[str]]:
    """Add the files of all that these import, and name what comes from `home`. Installed packages are not followed."""
    files, local, seen = {*own, *loaded_too}, set[str](), set(_COVERED)
    unread = list(files)
    while unread:
        for top in _imports_in(unread.pop()) - seen:
            seen.add(top)
            if beside := _files_of(home, top):
                local.add(top)
            new = {*beside, *_files_on_path(top)} - files
            files |= new
            unread += [file for file in new if not plugins.is_installed(file)]
    return files, local

"""Users' own methods and graph families. Loading one runs its code."""

import importlib
import importlib.util
import sys
import sysconfig
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from arcbench.errors import InputError
from arcbench.text.digests import digest_files
from arcbench.text.formatting import suggest

OUR_PACKAGES = ("arcelim", "_nx_arcelim", "arcbench")
COMPILED = (".so", ".pyd", ".dylib", ".dll")
_PYTHON = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix, "DLLs")
_imported: dict[tuple[str, str], list[Path]] = {}  # the files of the modules that each plug-in brought in


class NotLoaded(InputError):
    """A plug-in cannot be loaded. `reason` says so without the text of its error, and may be published."""

    def __init__(self, reason: str, details: str) -> None:
        super().__init__(f"{reason}. {details}")
        self.reason = reason


def locate(target: str, folder: Path) -> str:
    """Make `file.py:Name` or `package.module:Name`, relative to `folder`, into a reference for `load`."""
    where, _, name = target.strip().rpartition(":")
    if not where or not name.isidentifier():
        raise InputError(f"'{target}' must look like my_search.py:MySearch or my_package.module:MySearch")
    if where.endswith(".py"):
        path = (folder / Path(where).expanduser()).absolute()
        if not path.is_file():
            raise InputError(f"there is no file {path}")
        folder, where = path.parent, path.name
    return f"{folder.absolute()}\n{where}\n{name}"


def parts(reference: str) -> list[str]:
    """Its folder, its file or module, and the name in that."""
    return reference.rsplit("\n", 2)


def load(reference: str) -> Any:
    folder, where, name = parts(reference)
    try:
        module = _module(folder, where)
    except (Exception, SystemExit) as error:
        raise NotLoaded(f"loading {where} failed: {describe(error)}", " ".join(str(error).split())[:300]) from error
    if not hasattr(module, name):
        public = [known for known in vars(module) if not known.startswith("_")]
        raise NotLoaded(f"{where} defines no '{name}'", suggest(name, public))
    return getattr(module, name)


def traits(reference: str) -> tuple[tuple[str, ...], bool, bool]:
    """Return what a method's class declares: its algorithms, whether it is ordered, and whether it is parallel."""
    kind = load(reference)
    algorithms = getattr(kind, "algorithms", ("dfs", "bfs"))
    listed = tuple(algorithms) if isinstance(algorithms, list | tuple | set | frozenset) else (algorithms,)
    return listed, bool(getattr(kind, "ordered", True)), bool(getattr(kind, "parallel", False))


def imported_by(reference: str) -> list[Path]:
    """List the files of the modules that were first imported while this plug-in was loaded."""
    folder, where, _ = parts(reference)
    return _imported[folder, where]


def is_installed(file: Path) -> bool:
    """Tell whether a file belongs to Python or to an installed package, and not to code that the user edits."""
    return not {"site-packages", "dist-packages"}.isdisjoint(file.parts) or any(map(file.is_relative_to, _PYTHON))


@cache
def _module(folder: str, where: str) -> ModuleType:
    before = set(sys.modules)
    module = _import(folder, where)
    files = (getattr(sys.modules[name], "__dict__", {}).get("__file__") for name in sys.modules.keys() - before)
    _imported[folder, where] = [Path(file) for file in files if isinstance(file, str) and Path(file).is_file()]
    return module


def _import(folder: str, where: str) -> ModuleType:
    if folder not in sys.path:
        # A package must come from here and not from an installed copy. A file's neighbours must hide nothing.
        sys.path.insert(len(sys.path) if where.endswith(".py") else 0, folder)
    if not where.endswith(".py"):
        return importlib.import_module(where)
    path = Path(folder, where)
    # numba's cache imports a function's module by name, so the name has to be the same in every process.
    name = f"arcbench_plugin_{digest_files([path])}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # From the source itself: a .pyc misses an edit of equal length within the same second.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def home(reference: str) -> Path:
    """The folder from which a loaded plug-in's file or top package was taken."""
    folder, where, _ = parts(reference)
    if where.endswith(".py"):
        return Path(folder)
    top = sys.modules[where.partition(".")[0]]
    return Path(next(iter(getattr(top, "__path__", [top.__file__])))).parent


def entry(reference: str) -> str:
    """The name of its file, or of its top package, without any suffix."""
    where = parts(reference)[1]
    return where.removesuffix(".py") if where.endswith(".py") else where.partition(".")[0]


def moved(reference: str, folder: Path) -> str:
    return "\n".join([str(folder), *parts(reference)[1:]])


def describe(error: BaseException) -> str:
    """Name an error's class, and the innermost place outside the harness where it arose, but not its text."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename[0] != "<"]
    frames = [frame for frame in frames if not Path(frame.filename).is_relative_to(Path(__file__).parents[1])]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"it raised {type(error).__name__}{place}"

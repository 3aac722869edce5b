"""Make a worker of the gate run its own version of the repository, however a plug-in reaches that.

Whatever would be imported from the working tree is imported from the version's copy instead. What cannot be
redirected, such as a built library or a file opened by its path, is watched, and the gate then refuses to compare.
Both versions' workers carry the same hooks, so that their cost cancels.
"""

import filecmp
import json
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from pathlib import Path
from typing import Any, Self

from arcbench.system.plugins import is_installed

# The folder from which to import each of the repository's packages though a copy is installed; None if only that runs.
Packages = dict[str, str | None]

_VARIABLE = "ARCBENCH_VERSION_FILES"
_BUILD_IT = "If it is built, let the plug-in do that on import, from sources that it finds through __file__."


def redirecting(top: Path, tree: Path, others: list[Path], generated: list[Path], packages: Packages) -> dict[str, str]:
    """Return the environment of a worker that runs the files below `tree` in place of those below `top`.

    The `others` are folders within `top` that are no part of the repository. The `generated` modules are there only in
    today's version, and must not be used.
    """
    return {_VARIABLE: json.dumps([top, tree, others, generated, packages], default=str)}


def in_repository(path: Path, top: Path, others: Sequence[Path]) -> bool:
    return path.is_relative_to(top) and not is_installed(path) and not any(map(path.is_relative_to, others))


class Redirection:
    def __init__(self, top: str, tree: str, others: list[str], generated: list[str], packages: Packages) -> None:
        self._top, self._tree, self._others, self._packages = Path(top), Path(tree), list(map(Path, others)), packages
        self._generated = {self._top / path for path in generated}
        self._seen: set[tuple[str, bool]] = set()
        self._places = cache(self._find_places)
        self.refusal = ""  # why this worker's timings are not those of its version

    @classmethod
    def from_environment(cls) -> Self | None:
        """Start redirecting, if the parent has asked for it."""
        if _VARIABLE not in os.environ:
            return None
        self = cls(*json.loads(os.environ.pop(_VARIABLE)))
        for module in list(sys.modules.values()):  # such as those that a .pth file imports
            self._check(getattr(module, "__dict__", {}).get("__file__"))
        moved = [str(places[1]) for folder in sys.path if (places := self._places(folder))]
        moved += [str(self._tree / folder) for folder in set(self._packages.values()) if folder]
        given = os.environ.get("PYTHONPATH", "").partition(os.pathsep)  # the library's folder stays first
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [given[0], *moved, given[2]]))  # for child processes
        sys.path_hooks.insert(0, self._finder_for)
        sys.path_importer_cache.clear()
        sys.meta_path.insert(0, self)
        sys.addaudithook(self._watch)
        return self

    def _find_places(self, name: str) -> tuple[Path, Path] | None:
        """Return where a path of the repository is in the working tree, and where in this version."""
        for path in (Path(os.path.abspath(name)), Path(os.path.realpath(name))):  # noqa: PTH100
            if self._tree != self._top and path.is_relative_to(self._tree):
                return self._top / path.relative_to(self._tree), path
            if in_repository(path, self._top, self._others):
                return path, self._tree / path.relative_to(self._top)
        return None

    def _finder_for(self, folder: str) -> Any:
        """As a path hook, search the version's copy of a folder of the working tree."""
        if (places := self._places(folder)) and any(place.exists() for place in places):
            for hook in sys.path_hooks:
                if hook != self._finder_for:
                    try:
                        return hook(str(places[1]))
                    except ImportError:
                        continue
            return None
        raise ImportError(folder)

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """As the first of Python's finders, correct the others: those of editable installs go by tables of files."""
        others = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        origin = spec.origin if spec and spec.has_location and spec.origin else ""
        places = self._places(origin) if origin else None
        folders = [both for folder in path or sys.path if isinstance(folder, str) and (both := self._places(folder))]
        for working, _ in folders:
            for suffix in EXTENSION_SUFFIXES:
                if (built := working / (name.rpartition(".")[2] + suffix)).is_file():
                    self._check_built(built)
        if path and folders and not places and origin.endswith(tuple(EXTENSION_SUFFIXES)):
            self._refuse_copy(name)
        if name in self._packages:
            if (folder := self._packages[name]) is None:
                self._refuse_copy(name)
            elif not places:
                return PathFinder.find_spec(name, [str(self._tree / folder)])
        if places and places[1] != Path(origin):
            if origin.endswith(tuple(EXTENSION_SUFFIXES)):
                self._check_built(places[0])
            if not places[1].is_file():
                raise ModuleNotFoundError(f"No module named {name!r}", name=name)
            return spec_from_file_location(name, places[1])
        return spec

    def _watch(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            self._check(arguments[0])
        elif event == "ctypes.dlopen":
            self._check(arguments[0], runs=True)
        elif event == "subprocess.Popen":
            program, words, folder, _ = arguments
            for word in [program, *(words if isinstance(words, list | tuple) else ())]:
                if isinstance(word, str | os.PathLike):
                    self._check(Path(os.fsdecode(folder or "."), word), runs=word is program)

    def _check(self, file: object, runs: bool = False) -> None:
        """Refuse the use of a file of the working tree that is not as it is in this version."""
        if not isinstance(file, str | bytes | os.PathLike):
            return
        name = os.path.abspath(os.fsdecode(file))  # noqa: PTH100
        if (name, runs) in self._seen:
            return
        self._seen.add((name, runs))  # first, since comparing opens it again
        if (places := self._places(name)) and os.path.isfile(places[0]):  # noqa: PTH113
            working, own = places
            if runs or working in self._generated:
                self._check_built(working)
            if Path(name) != own and own.is_file() and not filecmp.cmp(working, own, shallow=False):
                self.refusal = (
                    f"{working} differs between the versions, but is used by its path, so both would get today's. "
                    "Let the plug-in find it through __file__."
                )

    def _check_built(self, working: Path) -> None:
        if working in self._generated or not (self._tree / working.relative_to(self._top)).is_file():
            self.refusal = f"{working} is not in git, so the gate has no older version of it. {_BUILD_IT}"

    def _refuse_copy(self, name: str) -> None:
        self.refusal = (
            f"'{name}' is installed as a build of this repository, which both versions would run. "
            "Let the plug-in build it on import."
        )

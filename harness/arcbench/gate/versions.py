"""The code that a gate run compares: the library and the plug-ins, of a commit or of the working tree.

Each version of the library is copied to a folder of its own, with its own numba cache.
"""

import filecmp
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import arcelim
from arcbench.digests import digest, digest_files
from arcbench.errors import InputError
from arcbench.gate import git
from arcbench.gate.kept import kept_folder
from arcbench.plan.plugins import Plugin
from arcbench.plugins import parts

WORKING_TREE = "the working tree"  # in place of a commit
_LIBRARY = Path("impls", "arcelim")
_PROSE = (".md", ".rst", ".txt", ".gitignore", "LICENSE", git.BASELINE_FILE)


@dataclass(frozen=True)
class Version:
    label: str
    folder: Path
    plugins: dict[str, str]  # for those that it has: the reference in the working tree, and in this version

    @property
    def library(self) -> Path:
        return self.folder / _LIBRARY

    @property
    def environment(self) -> dict[str, str]:
        paths = [str(self.library.parent), os.environ.get("PYTHONPATH", "")]
        return {
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "NUMBA_CACHE_DIR": str(self.folder / "kernels"),
            "PYTHONDONTWRITEBYTECODE": "1",  # a plug-in's modules lie in the user's checkout
        }


def label(commit: str) -> str:
    return commit if commit == WORKING_TREE else commit[:12]


def _library_files(library: Path) -> list[Path]:
    return [file for file in sorted(library.rglob("*")) if file.is_file() and "__pycache__" not in file.parts]


def _library_digest(library: Path) -> str:
    files = _library_files(library)
    return digest([str(file.relative_to(library)) for file in files], digest_files(files))


class Sources:
    """What lies outside the repository, be it a plug-in or the installed library, is the same in every version."""

    def __init__(self, top: Path, plugins: Sequence[Plugin]) -> None:
        self.top, self._plugins = top, plugins
        self._has_library = (top / _LIBRARY).is_dir()
        self._library = top / _LIBRARY if self._has_library else Path(arcelim.__file__).parent
        homes = {plugin.reference: plugin.home.resolve() for plugin in plugins}
        self._homes = {
            reference: home.relative_to(top) for reference, home in homes.items() if home.is_relative_to(top)
        }
        files = [file.resolve() for plugin in plugins for file in plugin.files]
        self._text = b"".join(file.read_bytes() for file in files if file.suffix == ".py")
        files += _library_files(self._library) * self._has_library
        self._declared = {file.relative_to(top) for file in files if file.is_relative_to(top)}
        self._wanted = {*self._homes.values(), *[_LIBRARY] * self._has_library}
        self._wanted |= {path for path in self._declared if not path.is_relative_to(_LIBRARY)}
        if not self._wanted:
            raise InputError(
                f"this repository has no {_LIBRARY}, and no plug-in of the config. Name one with --config."
            )
        self._outside = [plugin.code for plugin in plugins if plugin.reference not in self._homes]
        self.shared = digest(self._outside, self._has_library or _library_digest(self._library))

    def code(self, commit: str) -> str | None:
        """A digest that only a change to the code changes, or None if the commit has none of the code."""
        files = self._files(commit)
        if not (self._holds_library(files) or any(self._holds(plugin, files) for plugin in self._inside())):
            return None
        return digest({str(path): file.content for path, file in files.items() if self._is_code(path)})

    def same_as_working_tree(self, commit: str) -> bool:
        files = self._files(commit)
        tree = self._exported(files)
        code = [path for path in files if self._is_code(path)]
        return self._declared <= files.keys() and all(_same(tree / path, self.top / path) for path in code)

    def pair(self, old: str, new: str) -> tuple[Version, Version]:
        first = self._version(old, None)
        return first, self._version(new, first.folder)

    def _is_code(self, path: Path) -> bool:
        """A plug-in may read any file beside it. Only prose that it does not name is sure not to matter."""
        prose = path.name.endswith(_PROSE) and path.name != "CMakeLists.txt"
        return not prose or path in self._declared or os.fsencode(path.name) in self._text

    def _inside(self) -> list[Plugin]:
        return [plugin for plugin in self._plugins if plugin.reference in self._homes]

    def _files(self, commit: str) -> dict[Path, git.File]:
        return git.files_of(self.top, commit, self._wanted)

    def _holds_library(self, files: dict[Path, git.File]) -> bool:
        return self._has_library and _LIBRARY / "__init__.py" in files

    def _holds(self, plugin: Plugin, files: dict[Path, git.File]) -> bool:
        home, where = self._homes[plugin.reference], parts(plugin.reference)[1]
        if where.endswith(".py"):
            return home / where in files
        module = home.joinpath(*where.split("."))
        return any(module in (path.parent, path.with_name(path.name.partition(".")[0] or "_")) for path in files)

    def _exported(self, files: dict[Path, git.File]) -> Path:
        content = digest({str(path): file.content for path, file in files.items()})
        return kept_folder(f"files-{content}", partial(git.export, self.top, files))

    def _version(self, commit: str, taken: Path | None) -> Version:
        references = {plugin.reference: plugin.reference for plugin in self._plugins}
        # numba's cache knows a plug-in by its path. Those that change in place need a cache for each content.
        library, in_place = self._library, [plugin.code for plugin in self._plugins]
        if commit != WORKING_TREE:
            files = self._files(commit)
            if self._has_library and not self._holds_library(files):
                raise git.Incomplete(f"commit {commit[:12]} has no {_LIBRARY}. Choose a later one.")
            tree = self._exported(files)
            library, in_place = tree / _LIBRARY if self._has_library else library, self._outside
            for plugin in self._inside():
                references[plugin.reference] = plugin.moved_to(tree / self._homes[plugin.reference])
                if not self._holds(plugin, files):
                    del references[plugin.reference]
        name = f"library-{digest(_library_digest(library), in_place)}"
        name += "-twin" * (taken is not None and taken.name == name)  # two workers must not write to one cache

        def copy(folder: Path) -> None:
            shutil.copytree(library, folder / _LIBRARY, ignore=shutil.ignore_patterns("__pycache__"))

        return Version(label(commit), kept_folder(name, copy), references)


def _same(one: Path, other: Path) -> bool:
    if one.is_file() and other.is_file():
        return filecmp.cmp(one, other, shallow=False)
    return one.is_symlink() and other.is_symlink() and one.readlink() == other.readlink()

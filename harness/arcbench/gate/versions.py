"""The code that the gate compares: the library and the plug-ins, of a commit or of the working tree."""

import compileall
import filecmp
import os
import shutil
from functools import partial
from pathlib import Path
from typing import NamedTuple

import arcelim
from arcbench.digests import digest, digest_files
from arcbench.errors import InputError
from arcbench.gate import cache, git
from arcbench.measure.worker.kernel_cache import sharing
from arcbench.plan.cases import Plan
from arcbench.plan.plugins import Plugin
from arcbench.plugins import parts
from arcbench.results.manifest import WORKING_TREE, Commit, Point

_LIBRARY, _BACKEND = _PACKAGES = Path("impls", "arcelim"), Path("impls", "_nx_arcelim")
_PROSE = (".md", ".rst", ".txt", ".gitignore", "LICENSE", git.BASELINE_FILE)


class Checkout(NamedTuple):
    """A version's files, ready for a worker."""

    library: Path
    environment: dict[str, str]
    plugins: dict[str, str]  # for those that it has: the reference in the working tree, and in this version


def _files_in(*folders: Path) -> list[Path]:
    files = (file for folder in folders for file in sorted(folder.rglob("*")))
    return [file for file in files if file.is_file() and "__pycache__" not in file.parts]


def _digest_of(root: Path, files: list[Path]) -> str:
    return digest([str(file.relative_to(root)) for file in files], digest_files(files))


class Sources:
    """What lies outside the repository, be it a plug-in or the installed library, is the same in every version."""

    def __init__(self, top: Path, plan: Plan) -> None:
        used = {method.plugin for method in plan.methods.values()}
        self.top, self._plugins = top, [plugin for plugin in plan.plugins if plugin.reference in used]
        self._has_library = (top / _LIBRARY).is_dir()
        self._installed = Path(arcelim.__file__).parent
        packages = _PACKAGES if self._has_library else ()
        homes = {plugin.reference: plugin.home.resolve() for plugin in self._plugins}
        self._homes = {
            reference: home.relative_to(top) for reference, home in homes.items() if home.is_relative_to(top)
        }
        files = [file.resolve() for plugin in self._plugins for file in plugin.files]
        self._text = b"".join(file.read_bytes() for file in files if file.suffix == ".py")
        own = {file.relative_to(top) for file in files if file.is_relative_to(top)}
        self._declared = own | {file.relative_to(top) for file in _files_in(*(top / package for package in packages))}
        self._wanted = {*self._homes.values(), *packages, *own}
        if not self._wanted:
            raise InputError(
                f"this repository has no {_LIBRARY}, and no plug-in of the config. Name one with --config."
            )
        self._outside = [plugin.code for plugin in self._plugins if plugin.reference not in self._homes]
        self.shared = digest(
            self._outside, self._has_library or _digest_of(self._installed, _files_in(self._installed))
        )

    def name(self, commit: str) -> str:
        """Return a name that only a change to the code changes, or "" if the commit has none of the code."""
        return WORKING_TREE if commit == WORKING_TREE else self._code(commit, self._wanted)

    def code_without_backend(self, commit: str) -> str:
        """Return the name that a commit's code has in a `history.json`."""
        return self._code(commit, self._wanted - {_BACKEND})

    def point(self, commit: Commit) -> Point:
        return Point(commit, self.name(commit.id))

    def changes(self, commits: list[Commit]) -> list[Point]:
        """Return the first commit, and each whose code differs from that of the one before."""
        points = [self.point(commit) for commit in commits]
        return [one for index, one in enumerate(points) if index == 0 or one.code != points[index - 1].code]

    def same_as_working_tree(self, commit: str) -> bool:
        files = self._files(commit)
        tree = self._exported(files)
        code = [path for path in files if self._is_code(path)]
        return self._declared <= files.keys() and all(_same(tree / path, self.top / path) for path in code)

    def check_out(self, commit: str) -> Checkout:
        """Copy a version's files to the cache, where an edit during the run cannot reach the library."""
        references = {plugin.reference: plugin.reference for plugin in self._plugins}
        tree, in_place = self.top, [plugin.code for plugin in self._plugins]
        if commit != WORKING_TREE:
            files = self._files(commit)
            if self._has_library and not self._holds_library(files):
                raise git.Incomplete(f"commit {commit[:12]} has no {_LIBRARY}. Choose a later one.")
            tree, in_place = self._exported(files), self._outside
            for plugin in self._inside():
                references[plugin.reference] = plugin.moved_to(tree / self._homes[plugin.reference])
                if not self._holds(plugin, files):
                    del references[plugin.reference]
        library = _files_in(*(tree / package for package in _PACKAGES)) if self._has_library else []
        # numba's cache knows a plug-in by its path, so those that change in place need a folder for each content.
        name = f"version-{digest(_digest_of(tree, library), in_place)}"
        folder = cache.cached_folder(name, partial(_copy, tree, library))
        paths = [str(folder / _LIBRARY.parent), os.environ.get("PYTHONPATH", "")]
        environment = sharing(cache.kernels_folder()) | {
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "NUMBA_CACHE_DIR": str(folder / "kernels"),
            "PYTHONDONTWRITEBYTECODE": "1",  # a plug-in's modules lie in the user's checkout
        }
        return Checkout(folder / _LIBRARY if self._has_library else self._installed, environment, references)

    def _code(self, commit: str, wanted: set[Path]) -> str:
        try:
            files = git.files_of(self.top, commit, wanted)
        except git.Incomplete:  # measuring it will say so
            return commit
        if not (self._holds_library(files) or any(self._holds(plugin, files) for plugin in self._inside())):
            return ""
        return digest({str(path): file.content for path, file in files.items() if self._is_code(path)})

    def _is_code(self, path: Path) -> bool:
        """Tell whether a file may matter. A plug-in may read any beside it, but for prose that it never names."""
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
        return cache.cached_folder(f"files-{content}", partial(git.export, self.top, files))


def _copy(tree: Path, files: list[Path], folder: Path) -> None:
    folder.mkdir()
    for file in files:
        (copy := folder / file.relative_to(tree)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(file, copy)
    compileall.compile_dir(folder, quiet=2)  # the workers write no bytecode


def _same(one: Path, other: Path) -> bool:
    if one.is_file() and other.is_file():
        return filecmp.cmp(one, other, shallow=False)
    return one.is_symlink() and other.is_symlink() and one.readlink() == other.readlink()

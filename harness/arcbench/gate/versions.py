"""The code that the gate compares, of a commit or of the working tree.

That is the library if the repository has it. With a plug-in it is the whole repository, of which that may use any part.
"""

import compileall
import filecmp
import os
import shutil
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import NamedTuple

import arcelim
from arcbench.errors import InputError
from arcbench.gate import cache, git
from arcbench.gate.packages import installed_copies, package_folders
from arcbench.measure.worker.kernel_cache import sharing
from arcbench.measure.worker.own_files import in_repository, redirecting
from arcbench.plan.cases import Plan
from arcbench.results.manifest import WORKING_TREE, Commit, Point
from arcbench.system.host import cache_folder
from arcbench.system.plugins import COMPILED, moved, parts
from arcbench.text.digests import digest, digest_files

_LIBRARY, _BACKEND = _PACKAGES = Path("impls", "arcelim"), Path("impls", "_nx_arcelim")
_INSTALLED = Path(arcelim.__file__).parent
_PROSE = (".md", ".rst", ".gitignore", "LICENSE", git.BASELINE_FILE)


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
        others = (Path(one).resolve() for one in (sys.prefix, cache_folder(), Path(__file__).parents[1], _INSTALLED))
        self._others = [folder for folder in others if top in folder.parents]
        self._homes = {each.reference: home for each in self._plugins if (home := self._relative(each.home))}
        self._tracked, self._untracked = git.working_files(top)
        self._copies = installed_copies(top) if self._plugins else {}
        files = sorted({file for plugin in self._plugins for file in plugin.files})
        own = {path for file in files if (path := self._relative(file))}
        packages = package_folders(self._tracked, self._copies)
        if not (self._has_library or own or any(packages.keys() & set(file.parts) for file in files)):
            raise InputError(
                f"this repository has no {_LIBRARY}, and no plug-in of the config. Name one with --config."
            )
        self._wanted = {Path(), *self._homes.values()} if self._plugins else set(_PACKAGES)
        self._declared = own | {file.relative_to(top) for file in self._library_files(top)}
        self._text = b"".join((top / path).read_bytes() for path in own if path.suffix == ".py")
        # Every version gets these: data in `depends`, or a generated _version.py.
        self._ignored = sorted(path for path in own - self._tracked - self._untracked if not _is_built(top / path))
        outside = [file for file in files if not self._relative(file)] + [top / path for path in self._ignored]
        installed = self._has_library or _digest_of(_INSTALLED, _files_in(_INSTALLED))
        self.shared = digest([digest_files(outside)] if outside else [], installed)

    def name(self, commit: str) -> str:
        """Return a name that only a change to the code changes, or "" if the commit has none of the code."""
        if commit == WORKING_TREE:
            return commit
        try:
            files = self._files(commit)
        except git.Incomplete:  # measuring it will say so
            return commit
        if not (self._holds_library(files) or any(self._holds(plugin.reference, files) for plugin in self._plugins)):
            return ""
        return digest({str(path): file.content for path, file in files.items() if self._is_code(path)})

    def point(self, commit: Commit) -> Point:
        return Point(commit, self.name(commit.id))

    def changes(self, commits: list[Commit]) -> list[Point]:
        """Return the first commit, and each whose code differs from that of the one before."""
        points = [self.point(commit) for commit in commits]
        return [one for index, one in enumerate(points) if index == 0 or one.code != points[index - 1].code]

    def same_as_working_tree(self, commit: str) -> bool:
        files = self._files(commit)
        tree = self._exported(files)
        present = self._tracked | {path for path in self._untracked if path.suffix == ".py"}
        present = {path for path in present if any(map(path.is_relative_to, self._wanted))}
        paths = filter(self._is_code, {*files, *present, *self._declared})
        return all(_same(tree / path, self.top / path) for path in paths)

    def check_out(self, commit: str) -> Checkout:
        """Copy a version's files to the cache, where an edit during the run cannot reach the library."""
        references = {plugin.reference: plugin.reference for plugin in self._plugins}
        paths: Collection[Path] = self._tracked | self._untracked
        tree, in_place = self.top, [plugin.code for plugin in self._plugins]
        if commit != WORKING_TREE:
            paths = files = self._files(commit)
            if self._has_library and not self._holds_library(files):
                raise git.Incomplete(f"commit {commit[:12]} has no {_LIBRARY}. Choose a later one.")
            tree, in_place = self._exported(files).resolve(), [self.shared]
            references |= {reference: moved(reference, tree / home) for reference, home in self._homes.items()}
            references = {reference: copy for reference, copy in references.items() if self._holds(reference, files)}
        library = self._library_files(tree)
        # numba's cache knows a plug-in by its path, so those that change in place need a folder for each content.
        name = f"version-{digest(_digest_of(tree, library), in_place)}"
        folder = cache.cached_folder(name, partial(_copy, tree, library))
        environment = sharing(cache.kernels_folder()) | {
            "PYTHONPATH": os.pathsep.join(filter(None, [str(folder / _LIBRARY.parent), os.environ.get("PYTHONPATH")])),
            "NUMBA_CACHE_DIR": str(folder / "kernels"),
            "PYTHONDONTWRITEBYTECODE": "1",  # a plug-in's modules lie in the user's checkout
        }
        if self._plugins:
            generated = [path for path in self._ignored if path.suffix == ".py" and path.stem.strip("_") != "version"]
            environment |= redirecting(self.top, tree, self._others, generated, package_folders(paths, self._copies))
        return Checkout(folder / _LIBRARY if self._has_library else _INSTALLED, environment, references)

    def _relative(self, path: Path) -> Path | None:
        """Return a path from the top, if it belongs to the repository."""
        path = path.resolve()
        return path.relative_to(self.top) if in_repository(path, self.top, self._others) else None

    def _library_files(self, tree: Path) -> list[Path]:
        return _files_in(*(tree / package for package in _PACKAGES)) if self._has_library else []

    def _is_code(self, path: Path) -> bool:
        """Tell whether a file may matter. A plug-in may read any, but for prose that its code never names."""
        return not path.name.endswith(_PROSE) or path in self._declared or os.fsencode(path.name) in self._text

    def _files(self, commit: str) -> dict[Path, git.File]:
        return git.files_of(self.top, commit, self._wanted)

    def _holds_library(self, files: Collection[Path]) -> bool:
        return self._has_library and _LIBRARY / "__init__.py" in files

    def _holds(self, reference: str, files: Collection[Path]) -> bool:
        """Tell whether a plug-in exists in the version that has these files."""
        if reference not in self._homes:
            return True
        home, where, paths = self._homes[reference], parts(reference)[1], {*files, *self._ignored}
        if where.endswith(".py"):
            return home / where in paths
        module = home.joinpath(*where.split("."))
        return any(module in (path.parent, path.with_name(path.name.partition(".")[0] or "_")) for path in paths)

    def _exported(self, files: dict[Path, git.File]) -> Path:
        def fill(tree: Path) -> None:
            git.export(self.top, files, tree)
            for path in (path for path in self._ignored if path not in files):
                (tree / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(self.top / path, tree / path)

        ignored = _digest_of(self.top, [self.top / path for path in self._ignored])
        content = digest({str(path): file.content for path, file in files.items()}, ignored)
        return cache.cached_folder(f"files-{content}", fill)


def _is_built(file: Path) -> bool:
    return file.suffix in (*COMPILED, ".exe") or (not file.suffix and os.access(file, os.X_OK))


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

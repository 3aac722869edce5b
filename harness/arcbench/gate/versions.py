"""The two versions of a gate run, each copied to a folder of its own with its own numba cache.

A folder is named by its content, so a cache can never hold kernels of other code. Git is only read.
"""

import io
import os
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import arcelim
from arcbench.digests import digest, digest_files
from arcbench.errors import InputError
from arcbench.host import cache_folder
from arcbench.plan.plugins import Plugin

BASELINE_FILE = ".arcbench-baseline"
_LIBRARY = Path("impls", "arcelim")
_KEPT = 12  # folders, by last use


@dataclass(frozen=True)
class Version:
    label: str
    folder: Path
    library: Path
    plugins: dict[str, str]  # a plug-in's reference in the working tree, and in this version

    @property
    def environment(self) -> dict[str, str]:
        paths = [str(self.library.parent), os.environ.get("PYTHONPATH", "")]
        return {
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "NUMBA_CACHE_DIR": str(self.folder / "kernels"),
            "PYTHONDONTWRITEBYTECODE": "1",  # a plug-in's modules lie in the user's checkout
        }


def _git(top: Path, *words: str | Path) -> bytes | None:
    try:
        done = subprocess.run(["git", "--literal-pathspecs", "-C", top, *words], capture_output=True, check=False)
    except FileNotFoundError:
        raise InputError("the gate needs git on the PATH") from None
    return done.stdout if done.returncode == 0 else None


def repository() -> Path:
    if (top := _git(Path.cwd(), "rev-parse", "--show-toplevel")) is None:
        raise InputError("the gate compares versions in git, so run it inside a git checkout")
    return Path(os.fsdecode(top.rstrip(b"\n")))


def base_commit(top: Path, ref: str | None) -> str:
    origin = "--base"
    if ref is None:
        origin, file = BASELINE_FILE, top / BASELINE_FILE
        lines = file.read_text(encoding="utf-8-sig", errors="replace").splitlines() if file.is_file() else []
        if not (ref := next(filter(None, (line.partition("#")[0].strip() for line in lines)), None)):
            raise InputError(f"{BASELINE_FILE} names no commit. Give --base REF, or: git rev-parse HEAD > {origin}")
    if commit := _git(top, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}"):
        return commit.decode().strip()
    if _git(top, "rev-parse", "--is-shallow-repository") == b"true\n":
        raise InputError(
            f"'{ref}' ({origin}) is not in this shallow clone. Run 'git fetch --unshallow', or set "
            "'fetch-depth: 0' for actions/checkout."
        )
    raise InputError(f"'{ref}' ({origin}) is no commit of this repository. Check its spelling, or run 'git fetch'.")


def _kept_folder(side: str, content: str, fill: Callable[[Path], None]) -> Path:
    root = cache_folder() / "gate"
    root.mkdir(parents=True, exist_ok=True)
    folder = root / f"{side}-{content}"
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=root, prefix=".") as scratch:
            fill(Path(scratch, "tree"))
            Path(scratch, "tree").rename(folder)
    folder.touch()
    for stale in sorted(root.glob("???-*"), key=lambda one: -one.stat().st_mtime)[_KEPT:]:
        shutil.rmtree(stale, ignore_errors=True)
    return folder


def _own_library(top: Path) -> Path:
    """In a repository that has only plug-ins, both versions use the installed library."""
    return top / _LIBRARY if (top / _LIBRARY).is_dir() else Path(arcelim.__file__).parent


def _copy_library(top: Path, tree: Path) -> None:
    shutil.copytree(_own_library(top), tree / _LIBRARY, ignore=shutil.ignore_patterns("__pycache__"))


def _library_digest(top: Path) -> str:
    files = sorted(_own_library(top).rglob("*.py"))
    return digest([str(file.relative_to(_own_library(top))) for file in files], digest_files(files))


def working_version(top: Path, plugins: Sequence[Plugin]) -> Version:
    content = digest(_library_digest(top), [plugin.code for plugin in plugins])
    folder = _kept_folder("new", content, lambda tree: _copy_library(top, tree))
    references = {plugin.reference: plugin.reference for plugin in plugins}
    return Version("the working tree", folder, folder / _LIBRARY, references)


def base_version(top: Path, commit: str, plugins: Sequence[Plugin]) -> Version:
    """A plug-in that lies outside the repository is the same in both versions."""
    has_library = (top / _LIBRARY).is_dir()
    homes = {plugin.reference: plugin.home.resolve() for plugin in plugins}
    homes = {reference: home.relative_to(top) for reference, home in homes.items() if home.is_relative_to(top)}
    wanted = {*homes.values(), *[_LIBRARY] * has_library}
    wanted |= {
        file.resolve().relative_to(top) for p in plugins for file in p.files if file.resolve().is_relative_to(top)
    }
    listings = {path: _git(top, "ls-tree", "-r", commit, "--", path) for path in sorted(wanted)}
    if has_library and not listings[_LIBRARY]:
        raise InputError(f"commit {commit[:12]} has no {_LIBRARY}. Choose a later base.")
    if not wanted:
        raise InputError(f"this repository has no {_LIBRARY}, and no plug-in of the config. Name one with --config.")

    def fill(tree: Path) -> None:
        tree.mkdir()
        if present := [path for path, listing in listings.items() if listing]:
            if (archive := _git(top, "archive", commit, "--", *present)) is None:
                raise InputError(f"git cannot export commit {commit[:12]}. In a partial clone, fetch its files.")
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(tree, filter="data")
        if not has_library:
            _copy_library(top, tree)

    outside = [plugin.code for plugin in plugins if plugin.reference not in homes]
    content = digest(str(list(listings.values())), has_library or _library_digest(top), outside)
    folder = _kept_folder("old", content, fill)
    references = {
        plugin.reference: plugin.moved_to(folder / homes[plugin.reference])
        if plugin.reference in homes
        else plugin.reference
        for plugin in plugins
    }
    return Version(commit[:12], folder, folder / _LIBRARY, references)

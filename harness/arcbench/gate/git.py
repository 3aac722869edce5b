"""What the gate reads from git. Nothing here writes to a checkout, its index or its references."""

import os
import re
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from arcbench.errors import InputError
from arcbench.results.manifest import Commit, label
from arcbench.text.decoding import decode_text

BASELINE_FILE = ".arcbench-baseline"
UNSHALLOW = "Run 'git fetch --unshallow', or set 'fetch-depth: 0' for actions/checkout."
_SUBMODULE = b"160000"
_SET_BY_HOOKS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")  # they would lead a submodule's git to its parent


class Incomplete(InputError):
    """A commit lacks a part of the code."""


class File(NamedTuple):
    """A file of a commit."""

    repository: Path  # from the top: "." or a submodule
    commit: str  # of that repository
    content: str


def _run(top: Path, *words: str | Path, given: bytes = b"", **variables: str) -> subprocess.CompletedProcess[bytes]:
    environment = {name: value for name, value in os.environ.items() if name not in _SET_BY_HOOKS} | variables
    command: list[str | Path] = ["git", "--literal-pathspecs", "-C", top, *words]
    try:
        return subprocess.run(command, input=given, env=environment, capture_output=True, check=False)
    except FileNotFoundError:
        raise InputError("the gate needs git on the PATH") from None


def _reason(done: subprocess.CompletedProcess[bytes]) -> str:
    return " ".join(done.stderr.decode(errors="replace").split()) or f"exit status {done.returncode}"


def _git(top: Path, purpose: str, *words: str | Path, given: bytes = b"", **variables: str) -> bytes:
    """Return git's output. If it fails, raise an `InputError` with `purpose` and git's own reason."""
    done = _run(top, *words, given=given, **variables)
    if done.returncode:
        raise InputError(f"{purpose}. git says: {_reason(done)}")
    return done.stdout


def repository() -> Path:
    """Return the top of the checkout that holds the working directory."""
    purpose = "the gate compares versions in git, so it must run inside a git checkout that git can use"
    return Path(os.fsdecode(_git(Path.cwd(), purpose, "rev-parse", "--show-toplevel").rstrip(b"\n")))


def base_commit(top: Path, ref: str | None, warn: Callable[[str], None]) -> str:
    """Resolve `ref`, or without one the commit that the baseline file names."""
    if ref is not None:
        return resolve(top, ref, "--base")
    file = top / BASELINE_FILE
    if not (ref := _named_in(file.read_bytes() if file.is_file() else b"")):
        raise InputError(f"{BASELINE_FILE} names no commit. Give --base REF, or: git rev-parse HEAD > {BASELINE_FILE}")
    committed = _named_in(_run(top, "show", f"HEAD:{BASELINE_FILE}").stdout) == ref
    if committed and re.fullmatch("[0-9a-f]{7,64}", ref) and not find(top, ref) and not is_shallow(top):
        # A squash or a rebase gave the commit a new id. The commit that named it has the code that was accepted.
        moved = _log(top, "--first-parent", "-1", "HEAD", "--", BASELINE_FILE)[0]
        warn(
            f"{label(ref)}, which {BASELINE_FILE} names, is not in this repository, as after a squash or a rebase. "
            f"The base is the commit that last changed that file: {moved}."
        )
        return moved.id
    return resolve(top, ref, BASELINE_FILE)


def _named_in(baseline: bytes) -> str:
    lines = decode_text(baseline, BASELINE_FILE)[0].splitlines()  # PowerShell's > writes UTF-16
    return next(filter(None, (line.partition("#")[0].strip() for line in lines)), "")


def find(top: Path, ref: str) -> str | None:
    """Return the id of the commit that `ref` names, if there is one."""
    done = _run(top, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
    if done.returncode > 1:
        raise InputError(f"'{ref}' cannot be looked up. git says: {_reason(done)}")
    return done.stdout.decode().strip() if done.returncode == 0 else None


def is_shallow(top: Path) -> bool:
    return _run(top, "rev-parse", "--is-shallow-repository").stdout == b"true\n"


def resolve(top: Path, ref: str, origin: str) -> str:
    """Return the id of the commit that `ref` names. `origin` says where the user gave it."""
    if commit := find(top, ref):
        return commit
    if is_shallow(top):
        raise InputError(f"'{ref}' ({origin}) is not in this shallow clone. {UNSHALLOW}")
    raise InputError(f"'{ref}' ({origin}) is no commit of this repository. Check its spelling, or run 'git fetch'.")


def _log(top: Path, *words: str) -> list[Commit]:
    options = "--no-show-signature", "--encoding=UTF-8", "-z", "--format=%H%n%P%n%cs%n%s"
    commits = []
    for record in _git(top, "the commits cannot be listed", "log", *options, *words).split(b"\0")[:-1]:
        name, parents, date, subject = record.decode(errors="replace").split("\n", 3)
        # A message must not steer the terminal that shows it.
        commits.append(Commit(name, parents.split(), date, "".join(c if c.isprintable() else " " for c in subject)))
    return commits


def commit(top: Path, name: str) -> Commit:
    return _log(top, "-1", name, "--")[0]


def line_of_commits(top: Path, start: str | None, end: str) -> list[Commit]:
    """List one line of the commits `start..end`, oldest first, after the commit from which it sets out.

    If `start` is an ancestor of `end`, the line sets out from it, and follows the first parent that leads there.
    Otherwise it follows first parents back to the fork.
    """
    if start and (descendants := {one.id: one for one in _log(top, "--ancestry-path", end, f"^{start}", "--")}):
        line = [descendants[end]]
        while (parent := next(one for one in line[-1].parents if one == start or one in descendants)) != start:
            line.append(descendants[parent])
        return [commit(top, start), *reversed(line)]
    commits = _log(top, "--first-parent", end, *([f"^{start}"] if start else []), "--")[::-1]
    if not commits:
        return [commit(top, end)]
    return [commit(top, parent) for parent in commits[0].parents[:1]] + commits


def files_of(top: Path, name: str, wanted: Collection[Path], inside: Path = Path()) -> dict[Path, File]:
    """List the commit's files in or at the `wanted` paths, with those of its submodules."""
    if inside != Path() and not find(top / inside, name):
        raise Incomplete(f"the submodule {inside} lacks commit {name[:12]}. Run 'git fetch' in it.")
    listing = _git(top / inside, f"commit {name[:12]} cannot be read", "ls-tree", "-r", "-z", name)
    files = {}
    for entry in listing.split(b"\0")[:-1]:
        facts, _, relative = entry.partition(b"\t")
        mode, _, content = facts.split()
        path = inside / os.fsdecode(relative)
        within = any(path.is_relative_to(one) for one in wanted)
        if mode != _SUBMODULE:
            if within:
                files[path] = File(inside, name, f"{mode.decode()} {content.decode()}")
            continue
        needed = any(one.is_relative_to(path) for one in wanted)
        if (within or needed) and (top / path / ".git").exists():
            files |= files_of(top, content.decode(), wanted, path)
        elif needed:
            raise Incomplete(f"the submodule {path} of commit {name[:12]} is missing: git submodule update --init")
    return files


def working_files(top: Path) -> tuple[set[Path], set[Path]]:
    """List the working tree's tracked files, and the others that git does not ignore."""

    def listed(*options: str) -> set[Path]:
        names = _git(top, "the files cannot be listed", "ls-files", "-z", *options).split(b"\0")[:-1]
        return {path for name in names if (top / (path := Path(os.fsdecode(name)))).is_file()}

    return listed("--recurse-submodules"), listed("--others", "--exclude-standard")


def export(top: Path, files: Mapping[Path, File], tree: Path) -> None:
    """Write these files below `tree`. `git archive` would leave out submodules and all that is `export-ignore`."""
    by_repository = defaultdict(list)
    for path, file in files.items():
        by_repository[file.repository, file.commit].append(os.fsencode(path.relative_to(file.repository).as_posix()))
    settings = ("core.splitIndex=false", "core.sparseCheckout=false", "core.fsmonitor=", f"core.hooksPath={os.devnull}")
    plain = [word for setting in settings for word in ("-c", setting)]
    tree.mkdir()
    for (inside, name), paths in by_repository.items():
        write = "checkout-index", "-z", "--stdin", f"--prefix={(tree / inside).as_posix()}/"
        with tempfile.TemporaryDirectory() as scratch:
            for words, given in (("read-tree", "--no-recurse-submodules", name), b""), (write, b"\0".join(paths)):
                purpose = f"commit {name[:12]} cannot be exported to {tree.parent}"
                _git(top / inside, purpose, *plain, *words, given=given, GIT_INDEX_FILE=f"{scratch}/index")
    for path in files:
        link = tree / path
        if link.is_symlink() and (target := link.readlink()).is_relative_to(top):  # it would lead to today's file
            link.unlink()
            link.symlink_to(os.path.relpath(target, (top / path).parent))

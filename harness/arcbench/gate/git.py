"""What the gate reads from git. Nothing here writes to a checkout, its index or its references."""

import os
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from arcbench.errors import InputError

BASELINE_FILE = ".arcbench-baseline"
_SUBMODULE = b"160000"
_SET_BY_HOOKS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")  # they would lead a submodule's git to its parent


class Incomplete(InputError):
    """A commit lacks a part of the code."""


class Commit(NamedTuple):
    id: str
    parents: list[str]
    date: str
    subject: str

    def __str__(self) -> str:
        return f"{self.id[:12]} {self.subject}".strip()


class File(NamedTuple):
    """A file of a commit."""

    repository: Path  # from the top: "." or a submodule
    commit: str  # of that repository
    content: str


def _git(top: Path, *words: str | Path, given: bytes = b"", **variables: str) -> bytes | None:
    environment = {name: value for name, value in os.environ.items() if name not in _SET_BY_HOOKS} | variables
    command: list[str | Path] = ["git", "--literal-pathspecs", "-C", top, *words]
    try:
        done = subprocess.run(command, input=given, env=environment, capture_output=True, check=False)
    except FileNotFoundError:
        raise InputError("the gate needs git on the PATH") from None
    return done.stdout if done.returncode == 0 else None


def repository() -> Path:
    if (top := _git(Path.cwd(), "rev-parse", "--show-toplevel")) is None:
        raise InputError("the gate compares versions in git, so run it inside a git checkout")
    return Path(os.fsdecode(top.rstrip(b"\n")))


def base_commit(top: Path, ref: str | None) -> str:
    if ref is not None:
        return resolve(top, ref, "--base")
    file = top / BASELINE_FILE
    lines = file.read_text(encoding="utf-8-sig", errors="replace").splitlines() if file.is_file() else []
    if not (ref := next(filter(None, (line.partition("#")[0].strip() for line in lines)), None)):
        raise InputError(f"{BASELINE_FILE} names no commit. Give --base REF, or: git rev-parse HEAD > {BASELINE_FILE}")
    return resolve(top, ref, BASELINE_FILE)


def find(top: Path, ref: str) -> str | None:
    commit = _git(top, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
    return commit.decode().strip() if commit else None


def is_shallow(top: Path) -> bool:
    return _git(top, "rev-parse", "--is-shallow-repository") == b"true\n"


def resolve(top: Path, ref: str, origin: str) -> str:
    if commit := find(top, ref):
        return commit
    if is_shallow(top):
        raise InputError(
            f"'{ref}' ({origin}) is not in this shallow clone. Run 'git fetch --unshallow', or set "
            "'fetch-depth: 0' for actions/checkout."
        )
    raise InputError(f"'{ref}' ({origin}) is no commit of this repository. Check its spelling, or run 'git fetch'.")


def _log(top: Path, *revisions: str) -> list[Commit]:
    options = "--first-parent", "--no-show-signature", "--encoding=UTF-8", "-z", "--format=%H%n%P%n%cs%n%s"
    if (log := _git(top, "log", *options, *revisions, "--")) is None:
        raise InputError(f"git cannot list the commits of {' '.join(revisions)}")
    commits = []
    for record in log.decode(errors="replace").split("\0")[:-1]:
        name, parents, date, subject = record.split("\n", 3)
        # A message must not steer the terminal that shows it.
        commits.append(Commit(name, parents.split(), date, "".join(c if c.isprintable() else " " for c in subject)))
    return commits


def commit(top: Path, name: str) -> Commit:
    return _log(top, "-1", name)[0]


def line_of_commits(top: Path, start: str | None, end: str) -> list[Commit]:
    """`start..end` along first parents, oldest first, after the commit from which they set out."""
    commits = _log(top, end, *([f"^{start}"] if start else []))[::-1]
    if not commits:
        return [commit(top, end)]
    return [commit(top, parent) for parent in commits[0].parents[:1]] + commits


def files_of(top: Path, name: str, wanted: Collection[Path], inside: Path = Path()) -> dict[Path, File]:
    """The commit's files in or at the `wanted` paths, with those of its submodules."""
    if (listing := _git(top / inside, "ls-tree", "-r", "-z", name)) is None:
        if inside == Path():
            raise InputError(f"git cannot read commit {name[:12]}")
        raise Incomplete(f"the submodule {inside} lacks commit {name[:12]}. Run 'git fetch' in it.")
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


def export(top: Path, files: Mapping[Path, File], tree: Path) -> None:
    """Through an index of its own. `git archive` would leave out submodules and all that is `export-ignore`."""
    by_repository = defaultdict(list)
    for path, file in files.items():
        by_repository[file.repository, file.commit].append(os.fsencode(path.relative_to(file.repository)))
    settings = ("core.splitIndex=false", "core.sparseCheckout=false", "core.fsmonitor=", f"core.hooksPath={os.devnull}")
    plain = [word for setting in settings for word in ("-c", setting)]
    tree.mkdir()
    for (inside, name), paths in by_repository.items():
        write = "checkout-index", "-z", "--stdin", f"--prefix={tree / inside}/"
        with tempfile.TemporaryDirectory() as scratch:
            for words, given in (("read-tree", "--no-recurse-submodules", name), b""), (write, b"\0".join(paths)):
                if _git(top / inside, *plain, *words, given=given, GIT_INDEX_FILE=f"{scratch}/index") is None:
                    raise InputError(
                        f"git cannot export commit {name[:12]} to {tree.parent}. Is there room? "
                        "In a partial clone, fetch its files."
                    )
    for path in files:
        link = tree / path
        if link.is_symlink() and (target := link.readlink()).is_relative_to(top):  # it would lead to today's file
            link.unlink()
            link.symlink_to(os.path.relpath(target, (top / path).parent))

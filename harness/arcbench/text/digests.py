"""Short digests that say whether something has changed."""

import hashlib
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path


def digest(*parts: object) -> str:
    """Of values that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def digest_files(paths: Iterable[Path]) -> str:
    """Of the files' contents, in order, wherever they lie."""
    contents = []
    for path in paths:
        with path.open("rb") as file:
            contents.append(hashlib.file_digest(file, "sha256").hexdigest())
    return digest(contents)


def digest_named_files(words: Iterable[object], *folders: Path) -> str:
    """Of the files in these folders that words name, alone or within an option such as `--conf=a.txt` or `-fa.txt`."""
    names = []
    for word in map(str, words):
        for piece in (word, word.partition("=")[2], *re.split(r"""[\s=,:;@<"']""", word)):
            names += [piece, piece[2:]] if piece.startswith("-") else [piece]
    paths = dict.fromkeys(folder / name for name in names for folder in folders)
    return digest_files(path for path in paths if os.path.isfile(path) and os.access(path, os.R_OK))  # noqa: PTH113


def seed_from(*parts: object) -> int:
    """A seed that any generator accepts."""
    return int(digest(*parts), 16) % 2**32

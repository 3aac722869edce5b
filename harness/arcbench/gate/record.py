"""What `arcbench history` has measured, as it is stored."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from arcbench.errors import InputError
from arcbench.results.files import locked, write_atomically

FILE = "history.json"
_FORMAT = 1


class Value(BaseModel):
    """A ratio of one version to another, with its 95% interval if there is one."""

    old: float
    new: float
    ratio: float
    low: float | None
    high: float | None
    pairs: int
    verdict: str


Values = dict[str, dict[str, Value]]  # by case and measure


class Measured(BaseModel):
    """One version of the code, against the base."""

    values: Values
    problems: list[str]


class Record(BaseModel):
    format_version: int = _FORMAT
    setting: dict[str, str]  # all but the code that the ratios depend on
    base: str | None = None
    versions: dict[str, Measured] = Field(default_factory=dict)  # by the digest of their code
    neighbours: dict[str, Values] = Field(default_factory=dict)  # by two digests: the later against the earlier

    def save(self, folder: Path) -> None:
        write_atomically(folder / FILE, self.model_dump_json(indent=1) + "\n")


def _read(file: Path) -> Record:
    try:
        record = Record.model_validate_json(file.read_bytes())
    except ValidationError:
        raise InputError(f"{file} is damaged, or not from 'arcbench history'. Choose another --results.") from None
    if record.format_version > _FORMAT:
        raise InputError(f"{file} is from a later arcbench. Upgrade, or choose another --results.")
    return record


@contextmanager
def open_record(
    wanted: Path, setting: dict[str, str], has_commit: Callable[[str], bool], note: Callable[[str], None]
) -> Iterator[tuple[Path, Record]]:
    """Lock the first of `wanted`, `wanted`-2, ... that is empty or may be continued."""
    for number in itertools.count(1):
        folder = wanted if number == 1 else Path(f"{wanted.resolve()}-{number}")
        if folder.is_file():
            raise InputError(f"{folder} is a file, but results need a folder")
        with locked(folder):
            record = _read(folder / FILE) if (folder / FILE).exists() else Record(setting=setting)
            changed = [what for what in setting if record.setting.get(what) != setting[what]]
            changed += ["base commit"] * (record.base is not None and not has_commit(record.base))
            if not changed:
                yield folder, record
                return
        note(f"Leaving the history in {folder} as it is, since this has changed: {', '.join(changed)}.")

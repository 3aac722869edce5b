"""The ratios of a history, and the file in which the first history folders kept them in place of timings."""

from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from arcbench.errors import InputError
from arcbench.results.manifest import HistoryFacts

SUMMARY = "history.json"
_SUMMARY_FORMAT = 1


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


class Summary(HistoryFacts):
    """`history.json`. It is read, but no longer written."""

    format_version: int = _SUMMARY_FORMAT
    versions: dict[str, Measured] = Field(default_factory=dict)  # by the digest of their code
    neighbours: dict[str, Values] = Field(
        default_factory=dict
    )  # by two digests and a threshold: the later against the earlier


def read_summary(folder: Path) -> Summary | None:
    """Read the folder's `history.json`, if it has one."""
    if not (file := folder / SUMMARY).exists():
        return None
    try:
        summary = Summary.model_validate_json(file.read_bytes())
    except ValidationError:
        raise InputError(f"{file} is damaged, or not from 'arcbench history'. Choose another --results.") from None
    if summary.format_version > _SUMMARY_FORMAT:
        raise InputError(f"{file} is from a later arcbench. Upgrade, or choose another --results.")
    return summary

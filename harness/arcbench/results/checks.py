"""Tell whether a stored table is whole and agrees with its manifest. Each check raises `ValueError` with the cause."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field

from arcbench.results.manifest import Manifest
from arcbench.results.pyperf_file import PYPERF, timed_rows
from arcbench.results.table import CASE, COLUMNS, PHASES, STATUSES

CHECKSUM_KEY = "table_checksum"

_ROW_KEY = [*CASE, "version", "machine", "round", "phase"]
_SAMPLES = r"(?:\d+(?:\.\d*)?(?:e[+-]?\d+)?(?: |$))*"


class Checksum(BaseModel):
    """The length and digest that the table had when the manifest was written. Later rounds come after those bytes."""

    length: int = Field(ge=0)
    sha256: str

    @classmethod
    def of(cls, data: bytes) -> "Checksum":
        return cls(length=len(data), sha256=hashlib.sha256(data).hexdigest())

    def check(self, data: bytes) -> None:
        """Refuse a table that does not start with the bytes of which this is the checksum."""
        if len(data) < self.length:
            raise ValueError(f"it is cut short: it has {len(data):,} bytes, and the manifest records {self.length:,}")
        if Checksum.of(data[: self.length]) != self:
            raise ValueError(
                f"it differs from the manifest's checksum (if you edited it, delete '{CHECKSUM_KEY}' there)"
            )


def check_rows(table: pd.DataFrame, manifest: Manifest) -> None:
    """Refuse rows that no run with this manifest can have written."""
    ok = table["status"] == "ok"
    counts = table[[name for name, kind in COLUMNS.items() if kind == "int64"]]
    sources = [(name, source.label) for name, graph in manifest.graphs.items() for source in graph.sources]
    methods = [(algorithm, name) for algorithm, offered in manifest.methods.items() for name in offered]
    faults = {
        "has an unknown status": ~table["status"].isin(STATUSES),
        "has an unknown phase": ~table["phase"].isin(PHASES),
        "has a count that is out of range": ((counts < 0) | (counts >= 2**63)).any(axis=1) | (table["threads"] < 1),
        "has an infinite time or density": np.isinf(table[["seconds", "density"]]).any(axis=1),
        "repeats an earlier one": table.duplicated(_ROW_KEY),
        "is 'ok' but has no positive time": ok & ~(table["seconds"] > 0),
        "is 'ok' but its graph has no size": ok & ~((table["n"] > 0) & (table["density"] >= 0)),
        "has samples that are not times": ~table["samples"].str.fullmatch(_SAMPLES),
        "names a version that the manifest lacks": ~table["version"].isin(["", *manifest.versions]),
        "names a graph or source that the manifest lacks": ok & ~_is_among(table[["graph", "source"]], sources),
        "names a method that the manifest lacks": ok & ~_is_among(table[["algorithm", "method"]], methods),
        "names a machine that the manifest lacks": ~table["machine"].isin(list(manifest.machines)),
    }
    for cause, faulty in faults.items():
        if faulty.any():
            raise ValueError(f"row {faulty.argmax() + 1} {cause}")


def _is_among(pairs: pd.DataFrame, known: list[tuple[str, str]]) -> "pd.Series[bool]":
    return pd.Series(pd.MultiIndex.from_frame(pairs).isin(known), pairs.index)


def check_length(table: pd.DataFrame, manifest: Manifest, folder: Path) -> None:
    """Refuse a table that has lost rows, where the manifest has no checksum to tell.

    A killed run lacks rounds, but it does not call itself complete, and has all that it last wrote to `pyperf.json`.
    """
    if manifest.complete and table.empty:
        raise ValueError("it has no rows, though the manifest says that the run is complete")
    if (table["phase"] != PHASES[-1]).tail(1).any():
        raise ValueError("it is cut short: its last case lacks a phase")
    exported = _exported_timings(folder)
    if exported is None:
        if manifest.complete:
            _check_rounds(table, manifest)
    elif manifest.complete or not (folder / "retried").exists():  # --retry-failed moves rows there
        stored = len(timed_rows(table)) if manifest.complete else (table["status"] == "ok").sum()
        if stored < exported:
            raise ValueError(f"it is cut short: it has {stored:,} timings, and {PYPERF} beside it has {exported:,}")


def _exported_timings(folder: Path) -> int | None:
    """Count the table's rows that `pyperf.json` was written from, or return None if it cannot be read."""
    try:
        return sum(len(benchmark["runs"]) for benchmark in json.loads((folder / PYPERF).read_bytes())["benchmarks"])
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None


def _check_rounds(table: pd.DataFrame, manifest: Manifest) -> None:
    """Refuse a table in which a graph has no rows, or a case that never failed has too few rounds."""
    if lost := manifest.graphs.keys() - set(table["graph"]):
        raise ValueError(f"it is cut short: it has no row of '{min(lost)}', though the run is complete")
    asked = table[table["method"].isin(manifest.config.get("methods", table["method"]))]
    cases = asked.assign(ok=asked["status"] == "ok").groupby(CASE)
    rounds = cases["round"].nunique()[cases["ok"].all()]
    if (rounds < manifest.least_rounds).any():
        raise ValueError(
            f"it is cut short: a case of '{rounds.idxmin()[0]}' has {rounds.min()} of its {manifest.least_rounds} "
            "rounds, though the run is complete"
        )

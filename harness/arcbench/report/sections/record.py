"""The record: every case, what went wrong, the machine, and how to repeat the run."""

import math
from functools import partial
from typing import Any

import pandas as pd

from arcbench.analysis.study import Study
from arcbench.analysis.summary import case_table
from arcbench.analysis.warnings import count
from arcbench.report.document import (
    GRAPH,
    METHOD,
    THREADS,
    Block,
    Cell,
    Code,
    Column,
    Section,
    Table,
    estimate,
    quantity,
    section,
    task_columns,
    text,
)
from arcbench.report.wording import NONE, number, percent, seconds
from arcbench.results.manifest import Machine
from arcbench.rules.verdict import JUDGED
from arcbench.text import format_bytes


def every_case(study: Study) -> Section | None:
    if study.cases.empty:
        return None
    rows = case_table(study)
    table = Table(
        "cases",
        "Measured. Median times over rounds. The speed-up over one thread is that of the search; the one "
        "over the fastest sequential forward search includes the reset. Both are medians of paired ratios, and the "
        "first uses only the quiet passes, so dividing these times need not give them. The tables above have the times "
        "that do.",
        rows,
        [
            *task_columns(rows),
            METHOD,
            THREADS,
            quantity("Search", "search", seconds),
            quantity("Reset", "reset", seconds),
            quantity("Prepare", "prepare", seconds),
            estimate("Over one thread", "speedup"),
            *([text("Verdict", "verdict")] if study.includes(JUDGED) else []),
            quantity("Capacity", "capacity"),
            quantity("Share", "share", percent),
            estimate("Over forward", "over_forward"),
            quantity("Million arcs a second", "arcs_per_second", lambda rate: number(rate / 1e6)),
            quantity("Peak memory", "peak_bytes", lambda peak: NONE if math.isnan(peak) else format_bytes(peak)),
            quantity("Rounds", "rounds"),
            Column("Note", partial(_note, study)),
        ],
    )
    return section("cases", "Every case", [table, _graphs(study)])


def problems(study: Study) -> Section:
    rows = study.problems.sort_values("status", key=lambda status: status == "skipped", kind="stable")
    columns = [*task_columns(rows), METHOD, THREADS, text("Status", "status"), text("Reason", "reason")]
    table = Table("problems", "Cases that were skipped or failed.", rows, columns)
    return section("problems", "Skipped or failed", [table if len(rows) else "No case was skipped or failed."])


def setting(study: Study) -> Section:
    manifest, machine = study.manifest, study.machine
    facts = _machine_facts(machine) if machine else {}
    facts |= {
        "Started": manifest.created,
        "Commit": manifest.commit or "unknown",
        "Packages": ", ".join(f"{name} {version}" for name, version in manifest.packages.items()),
    }
    rows = pd.DataFrame(facts.items(), columns=["item", "value"])
    columns = [text("Item", "item"), text("Value", "value")]
    blocks: list[Block | None] = [Table("machine", "The machine and the software.", rows, columns)]
    blocks += [_calibration(machine), "This command repeats the run:", Code(manifest.command)]
    return section("setting", "The machine and the command", blocks)


def _note(study: Study, row: Any) -> Cell:
    notes = [
        "beyond the physical cores" if row.oversubscribed else "",
        f"chose {row.choices}" if row.chosen else "",
        "no evidence for the claim" if row.chosen and study.tests_the_paper else "",
        f"{row.also_failed} in another round" if row.also_failed else "",
    ]
    return Cell("; ".join(filter(None, notes)))


def _graphs(study: Study) -> Table:
    rows = pd.DataFrame(
        [
            (
                name,
                source.label,
                graph.n,
                graph.m,
                source.reached,
                source.arcs_into_reached,
                " ".join(graph.notes),
            )
            for name, graph in study.manifest.graphs.items()
            for source in graph.sources
        ],
        columns=["graph", "source", "n", "m", "reached", "arcs_reached", "notes"],
    )
    return Table(
        "graphs",
        "Counted. The graphs, with the n′ vertices that each search reaches and the m′ arcs into them. A generated "
        "graph and a seeded source are drawn anew in later rounds; these are the first.",
        rows,
        [
            GRAPH,
            text("Source", "source"),
            quantity("n", "n"),
            quantity("m", "m"),
            quantity("n′", "reached"),
            quantity("m′", "arcs_reached"),
            text("Notes", "notes"),
        ],
    )


def _machine_facts(machine: Machine) -> dict[str, str]:
    facts = {
        "Processor": machine.cpu,
        "Cores": f"{count(machine.cores, 'usable CPU')}, {count(machine.physical_cores, 'physical core')}, "
        f"{count(machine.sockets, 'socket')}",
        "Caches": ", ".join(map(format_bytes, machine.cache_bytes)) or "unknown",
        "Memory": format_bytes(machine.memory_bytes),
        "System": machine.system,
        "Threading layer": machine.threading_layer,
        "Threads pinned to": ", ".join(map(str, machine.placement)) if machine.placement else "not pinned",
    }
    if topology := machine.topology:
        facts |= {
            "Kinds of core, fastest first": " + ".join(map(str, topology.kinds)) or "unknown",
            "NUMA nodes": str(topology.numa_nodes or "unknown"),
            "Groups of cores that share a last-level cache": str(topology.cache_groups or "unknown"),
        }
    facts |= {"Clock governor": machine.governor or "unknown", "Huge pages": machine.huge_pages or "unknown"}
    facts |= {f"Not available: {name}": consequence for name, consequence in machine.missing.items()}
    starts = {"Hardware threads": machine.hardware_threads_from, "Second socket": machine.second_socket_from}
    return facts | {name: f"used from p = {start}" for name, start in starts.items() if start}


def _calibration(machine: Machine | None) -> Table | None:
    if machine is None or machine.calibration is None:
        return None
    return Table(
        "calibration",
        "Measured once, before the run: the cost of a barrier and of starting a prange, and the memory bandwidth. The "
        "replay and the projection use the barrier that was timed beside the searches instead.",
        pd.DataFrame(machine.calibration.model_dump()),
        [
            THREADS,
            quantity("Barrier", "barrier_seconds", seconds),
            quantity("Start of a prange", "prange_seconds", seconds),
            quantity("Bandwidth", "bytes_per_second", lambda rate: f"{format_bytes(rate)}/s"),
        ],
    )

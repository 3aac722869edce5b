"""The keys of a config. Names of methods and families are checked later, when the plug-ins are known."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from arcbench.config.entries import MOST_VERTICES, AnyEntry
from arcbench.config.programs import Program
from arcbench.config.section import Section
from arcbench.config.slurm import Slurm
from arcbench.config.values import Algorithm, Count, Many, Minutes, Positive, Seed, Size, Text, lower_case


class Limits(Section):
    seconds: Positive = 600
    """For one round of one case, compilation apart."""
    memory: Size | None = None
    """For a worker, such as 8GiB. By default 80% of the machine's."""
    arcs: dict[str, Count] = {}
    """By method: skip it on graphs with more arcs. The slower peers have such a limit by default."""


class Verdict(Section):
    threshold: Annotated[Positive, Field(le=1)] = 0.8
    """The share of the promised speed-up from which the claim holds."""


class Config(Section):
    """An arcbench experiment."""

    name: Text | None = None
    """Names the results and report folders. By default, the config file's name."""
    seed: Seed = 1
    """Decides the graphs, the sources and the order of turns."""
    graphs: Annotated[list[AnyEntry], Field(min_length=1)]
    algorithms: Many[Algorithm] = ["dfs", "bfs"]
    """The searches to run."""
    methods: Many[Text] = ["forward", "forward-early-exit", "elimination", "elimination-team"]
    """Methods, plug-ins or programs. By default both sequential forward searches and the paper's two."""
    baseline: Text | None = None
    """The method that all others are set against. By default the faster forward search."""
    parameters: dict[str, dict[str, Any]] = {}
    """By plug-in method or program: its own parameters. Each takes one value or a list, and lists are crossed."""
    threads: Many[Annotated[Annotated[Count, Field(le=4096)] | Literal["auto"], BeforeValidator(lower_case)]] = ["auto"]
    """Thread counts. 1 is always measured."""
    rounds: Annotated[Annotated[Count, Field(le=10_000)] | Literal["auto"], BeforeValidator(lower_case)] = "auto"
    """Fresh processes for each case. Intervals need 6, and `auto` is 9."""
    budget: Minutes = 10
    """Minutes, within which the graphs of `density: auto` must fit."""
    strict_budget: bool = False
    """Whether all graphs must fit in `budget`."""
    sources: Annotated[Count, Field(le=MOST_VERTICES)] = 1
    """Seeded sources for each graph."""
    oversubscribe: bool = False
    """Run thread counts above the usable cores, marked, instead of skipping them."""
    pin: bool = False
    """Pin threads to CPUs, physical cores first."""
    limits: Limits = Limits()
    verdict: Verdict = Verdict()
    plugins: dict[str, Text] = {}
    """Names for your own methods and families, such as `mine: my_search.py:MySearch`. They run as code."""
    programs: dict[str, Program] = {}
    """Names for external programs that read a graph file and print their own time. They are run."""
    executor: Annotated[Literal["local", "slurm"], BeforeValidator(lower_case)] = "local"
    """With `slurm`, each graph is a job on a cluster."""
    slurm: Slurm = Slurm()

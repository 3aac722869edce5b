"""The keys of a config. Names of methods and families are checked later, when the plug-ins are known."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from arcbench.config.values import Count, Many, Minutes, Positive, Seed, Size, Text, lower_case

Algorithm = Annotated[Literal["dfs", "bfs"], BeforeValidator(lower_case)]
Order = Annotated[Literal["shuffled", "sorted", "stored"], BeforeValidator(lower_case)]
ENTRY_KINDS = ("family", "file", "url", "networkx")


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {lower_case(key) if lower_case(key) in cls.model_fields else key: item for key, item in data.items()}


class Entry(Section):
    name: Text | None = None
    """The graph's name in tables and plots."""
    order: Many[Order] | None = None
    """The order of each vertex's arcs. By default built-in families are shuffled, and others stay as stored."""
    unreachable: Many[bool] = [False]
    """Add a vertex without arcs, so that a search cannot stop early on having found all n."""
    source: Many[Text] | None = None
    """Start from the vertices with these labels, not from seeded ones."""


class FamilyEntry(Entry):
    """Generated graphs. Any parameter takes one value or a list, and lists are crossed."""

    model_config = ConfigDict(extra="allow")  # a plug-in's own parameters

    family: Text
    """A family from `arcbench list`, or a plug-in."""
    n: Many[Annotated[Count, Field(le=2**31 - 2)]] | None = None
    """Vertices."""
    density: Many[Positive] | None = None
    """Arcs per vertex."""


class ReadEntry(Entry):
    format: Annotated[Text, BeforeValidator(lower_case)] | None = None
    """The file's format, if it is not told rightly from content and name."""
    undirected: bool = False
    """Add the reverse of every arc."""
    columns: Annotated[list[Text], Field(min_length=2, max_length=2)] | None = None
    """The source and target columns of a table."""
    header: bool | None = None
    """Whether a table's first row names its columns."""
    encoding: Text | None = None
    """The file's text encoding."""


class FileEntry(ReadEntry):
    file: Many[Text]
    """A path or a glob, relative to the config."""


class UrlEntry(ReadEntry):
    url: Text
    """Downloaded once into the cache."""
    sha256: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")] | None = None
    """The checksum that the download must have."""


class NetworkxEntry(Entry):
    networkx: Many[Annotated[Text, BeforeValidator(lower_case)]]
    """A real graph that comes with networkx, such as les_miserables."""


def _entry_kind(entry: Any) -> str | None:
    keys = [lower_case(key) for key in entry] if isinstance(entry, dict) else dir(entry)
    return next((f"<{kind}>" for kind in ENTRY_KINDS if kind in keys), None)


AnyEntry = Annotated[
    Annotated[FamilyEntry, Tag("<family>")]
    | Annotated[FileEntry, Tag("<file>")]
    | Annotated[UrlEntry, Tag("<url>")]
    | Annotated[NetworkxEntry, Tag("<networkx>")],
    Discriminator(_entry_kind),
]


class Limits(Section):
    seconds: Positive = 600
    """For one round of one case, compilation apart."""
    memory: Size | None = None
    """For a worker, such as 8GiB. By default 80% of the machine's."""
    arcs: dict[str, Count] = {}
    """By method: skip it on graphs with more arcs."""


class Verdict(Section):
    threshold: Annotated[Positive, Field(le=1)] = 0.8
    """The share of the promised speed-up from which the claim holds."""


class Slurm(Section):
    partition: Text | None = None
    account: Text | None = None
    constraint: Text | None = None
    time: Minutes = 240
    """For each job: minutes, or a time such as 08:00:00."""


class Config(Section):
    """An arcbench experiment."""

    name: Text | None = None
    """Names the results and report folders. By default, the config file's name."""
    seed: Seed = 1
    graphs: Annotated[list[AnyEntry], Field(min_length=1)]
    algorithms: Many[Algorithm] = ["dfs", "bfs"]
    methods: Many[Text] = ["forward", "forward-early-exit", "elimination", "elimination-team"]
    """Methods from `arcbench list`, or plug-ins."""
    threads: Many[Annotated[Annotated[Count, Field(le=4096)] | Literal["auto"], BeforeValidator(lower_case)]] = ["auto"]
    """Thread counts. `auto` is 1, 2, 4, ... and the usable cores. 1 is always measured."""
    rounds: Annotated[Count, Field(le=10_000)] = 7
    """Fresh processes for each case. Intervals need 6."""
    sources: Count = 1
    """Seeded sources for each graph."""
    oversubscribe: bool = False
    """Run thread counts above the usable cores, marked, instead of skipping them."""
    pin: bool = False
    """Pin threads to CPUs, physical cores first."""
    limits: Limits = Limits()
    verdict: Verdict = Verdict()
    plugins: dict[str, Text] = {}
    """Names for your own methods and families, such as `mine: my_search.py:MySearch`. They run as code."""
    executor: Annotated[Literal["local", "slurm"], BeforeValidator(lower_case)] = "local"
    slurm: Slurm = Slurm()

"""`manifest.json`: everything about a run but its timings."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import BaseModel, Field, field_validator, model_validator

from arcbench.system.topology import Topology

FORMAT_VERSION = 4
AUTO_ROUNDS = 9  # the fewest from which an interval leaves out the extreme rounds
_AUTO_ROUNDS_BEFORE_FORMAT_4 = 7
WORKING_TREE = "the working tree"  # in place of a commit
SELF_REPORTED, NOT_VERIFIED = CAVEATS = "self-reported", "self-reported, not verified"

Count = Annotated[int, Field(ge=0, lt=2**63)]
PositiveCount = Annotated[int, Field(ge=1, lt=2**63)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class _Stored(BaseModel, extra="allow"):
    """A part of the manifest that keeps the fields which only earlier formats have, such as a graph's replays."""


def _check_parallel(model: BaseModel, leading: str, *others: str) -> None:
    """Refuse a model whose lists `others` do not have an item for each item of the list `leading`."""
    for name in others:
        if len(getattr(model, name)) != len(getattr(model, leading)):
            raise ValueError(f"the lists '{leading}' and '{name}' differ in length")


class Checked(BaseModel):
    """What a simulated PRAM found in the preparation, a search and the classification of the arcs."""

    steps: Count
    conflicts: Count  # writes to a cell that another processor used in the same step
    visits: Count
    arcs_left: Count  # into a vertex after its visit
    classified: Count  # arcs of a DFS, there and by `classify_arcs` on several threads
    misclassified: Count


class Counted(BaseModel):
    """Steps in the paper's model. The lists run parallel to `processors`, which starts at 1."""

    processors: Annotated[list[PositiveCount], Field(min_length=1)]
    steps: list[Count]
    barriers: Count
    prepare_steps: list[Count]
    prepare_barriers: Count
    # Since format 4, in which `prepare_steps` includes finding the sizes of the arrays.
    classify_steps: list[Count] = []  # of a DFS
    level_steps: list[Count] = []  # of a BFS that goes level by level
    bytes: Count | None = None  # of the lists, beside the graph
    checked: Checked | None = None  # on the first vertices that the search reaches

    @model_validator(mode="after")
    def _has_parallel_lists(self) -> Self:
        _check_parallel(self, "processors", "steps", "prepare_steps")
        _check_parallel(
            self, "processors", *(name for name in ("classify_steps", "level_steps") if getattr(self, name))
        )
        return self


class SourceFacts(BaseModel):
    label: str  # as in the table's `source` column
    vertex: Count
    reached: PositiveCount  # n'
    arcs_into_reached: Count  # m'
    levels: Count | None = None  # the depth of its BFS
    counted: dict[str, Counted]  # by algorithm


class GraphFacts(_Stored):
    family: str  # "file" for a file, "networkx" for one of its real graphs
    # Graphs of one series differ in density alone, so a plot may join them with a line.
    series: str
    n: PositiveCount
    m: Count
    checksum: str  # of the graph's arrays
    identity: str  # of what the graph was made from; it changes with the file or the parameters
    notes: list[str] = []  # what a reader assumed or dropped
    sources: list[SourceFacts]
    selections: dict[str, list[str]] = {}  # the labels that each way of asking for sources has given
    entry: Count = 0  # its place among the config's `graphs`
    parameters: dict[str, bool | int | float | str] = {}  # the keys of its entry, which a config may sweep
    seconds_spent: Amount = 0  # on making and measuring it; this counts against the config's `budget`


class MethodFacts(BaseModel):
    ordered: bool
    parallel: bool
    code: str = ""  # a peer's version, or the digest of a plug-in
    plugin: bool = False
    caveat: str = ""  # of an external program: one of CAVEATS


class Calibration(_Stored):
    """Measured costs of the machine. The lists run parallel to `threads`, which starts at 1."""

    threads: Annotated[list[PositiveCount], Field(min_length=1)]
    barrier_seconds: list[Amount]
    prange_seconds: list[Amount]

    @model_validator(mode="after")
    def _has_parallel_lists(self) -> Self:
        _check_parallel(self, "threads", "barrier_seconds", "prange_seconds")
        return self


class Machine(BaseModel):
    """A kind of machine."""

    cpu: str
    system: str
    cores: PositiveCount  # usable logical CPUs
    physical_cores: Count
    sockets: PositiveCount
    cache_bytes: list[Count]  # data caches, smallest first; empty if unknown
    memory_bytes: Count
    threading_layer: str
    placement: list[Count] | None = None  # the CPU of each thread, if threads were pinned
    # The least thread counts that use a second hardware thread of a core, and a second socket.
    hardware_threads_from: Count | None = None
    second_socket_from: Count | None = None
    topology: Topology | None = None
    governor: str | None = None  # Linux's policy for the CPUs' clocks
    huge_pages: str | None = None  # Linux's setting for transparent huge pages
    missing: dict[str, str] = {}  # what the system could not give, each with a sentence on the consequence
    calibration: Calibration | None = None
    simulated: bool = False  # by the tests, whose timings are made up
    metadata: dict[str, str | int | float] = {}  # from pyperf

    @property
    def processors(self) -> int:
        """How many threads can each have a physical core. The hardware threads of one core are not processors."""
        return max(1, min(self.cores, self.physical_cores))


class Commit(NamedTuple):
    id: str
    parents: list[str]
    date: str
    subject: str

    def __str__(self) -> str:
        return f"{label(self.id)} {self.subject}".strip()


class Point(NamedTuple):
    """A commit on a line of them."""

    commit: Commit
    code: str  # commits with the same code share their measurements; "" if it has none
    summary_code: str = ""  # its name in a `history.json`


def label(commit: str) -> str:
    """Shorten a commit's id for people."""
    return commit if commit == WORKING_TREE else commit[:12]


class VersionFacts(BaseModel):
    """A version of the code that the gate has measured."""

    commit: str  # the first that was seen to have this code, or WORKING_TREE
    # In a history:
    finished: bool = False  # whether it has all its rounds with the base
    problem: str = ""  # why it does not start
    lacking: list[str] = []  # its methods that have cases which the base lacks


class HistoryFacts(BaseModel):
    setting: dict[str, str]  # all but the code that the ratios depend on
    base: str | None = None  # the commit that every other is compared with
    base_code: str = ""
    # Of the latest call:
    points: list[Point] = []
    threshold: float = 1.1


class Manifest(_Stored):
    """What a run measured, with which code and on which machines. Fields that its format lacks have their defaults."""

    format_version: int = FORMAT_VERSION
    name: str
    created: str  # ISO 8601, UTC
    command: str  # repeats the run
    config: dict[str, Any]
    commit: str | None
    code: str  # digest of all code that affects a timing
    packages: dict[str, str]
    methods: dict[str, dict[str, MethodFacts]]  # by algorithm, then by name
    graphs: dict[str, GraphFacts] = {}  # by name; a graph that could not be built has rows but no entry
    unmade: dict[str, str] = {}  # the identity of each such graph
    machines: dict[str, Machine] = {}  # by the table's `machine` column
    complete: bool = False  # false while rounds are missing
    versions: dict[str, VersionFacts] = {}  # by the table's `version` column
    history: HistoryFacts | None = None

    @field_validator("config")
    @classmethod
    def _has_usable_settings(cls, config: dict[str, Any]) -> dict[str, Any]:
        """Check the keys that readers use. The others are only shown, and stay as their release wrote them."""
        rounds, verdict, methods = config.get("rounds", 0), config.get("verdict", {}), config.get("methods", [])
        if rounds != "auto" and not (isinstance(rounds, int) and 0 <= rounds < 2**63):
            raise ValueError("'rounds' is neither a count nor 'auto'")
        threshold = verdict.get("threshold", 1) if isinstance(verdict, dict) else None
        if not (isinstance(threshold, int | float) and 0 < threshold <= 1):
            raise ValueError("'verdict.threshold' is not a number between 0 and 1")
        if not (isinstance(methods, list) and all(isinstance(name, str) for name in methods)):
            raise ValueError("'methods' is not a list of names")
        if not isinstance(config.get("baseline", ""), str):
            raise ValueError("'baseline' is not a name")
        return config

    @property
    def caveats(self) -> dict[str, str]:
        """The caveat of each method that has one."""
        return {name: facts.caveat for each in self.methods.values() for name, facts in each.items() if facts.caveat}

    @property
    def least_rounds(self) -> int:
        """The number of rounds that every case of a complete run has, unless it failed or was skipped."""
        asked = self.config.get("rounds", 0)
        auto = AUTO_ROUNDS if self.format_version >= 4 else _AUTO_ROUNDS_BEFORE_FORMAT_4
        return auto if asked == "auto" else asked

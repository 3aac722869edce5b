"""`manifest.json`: everything about a run but its timings."""

from typing import Any

from pydantic import BaseModel

FORMAT_VERSION = 2


class Counted(BaseModel):
    """Steps in the paper's model. The lists run parallel to `processors`, which starts at 1."""

    processors: list[int]
    steps: list[int]
    barriers: int
    prepare_steps: list[int]
    prepare_barriers: int


class SourceFacts(BaseModel):
    label: str  # as in the table's `source` column
    vertex: int
    reached: int  # n'
    arcs_into_reached: int  # m'
    counted: dict[str, Counted]  # by algorithm


class Replay(BaseModel):
    """One round of replays of one method. The lists run parallel to `threads`, which starts at 2."""

    machine: str
    source: str
    algorithm: str
    method: str
    seconds: float  # of the whole search on one thread
    visit_seconds: float  # for each vertex, on the search's tree without the other arcs
    threads: list[int]
    owner: list[float]  # the time of one owner's part, over `seconds`
    waited_arcs: list[int]  # for which that owner would wait on slower ones
    meetings: list[int]


class GraphFacts(BaseModel):
    family: str  # "file" for a file, "networkx" for one of its real graphs
    # Graphs of one series differ in density alone, so a plot may join them with a line.
    series: str
    n: int
    m: int
    checksum: str  # of the graph's arrays
    identity: str  # of what the graph was made from; it changes with the file or the parameters
    notes: list[str] = []  # what a reader assumed or dropped
    sources: list[SourceFacts]
    selections: dict[str, list[str]] = {}  # the labels that each way of asking for sources has given
    replays: list[Replay] = []
    seconds_spent: float = 0  # on making and measuring it; this counts against the config's `budget`


class MethodFacts(BaseModel):
    ordered: bool
    parallel: bool
    code: str = ""  # a peer's version, or the digest of a plug-in
    plugin: bool = False


class Calibration(BaseModel):
    """Measured costs of the machine. The lists run parallel to `threads`, which starts at 1."""

    threads: list[int]
    barrier_seconds: list[float]
    prange_seconds: list[float]
    bytes_per_second: list[float]


class Machine(BaseModel):
    """A kind of machine."""

    cpu: str
    system: str
    cores: int  # usable logical CPUs
    physical_cores: int
    sockets: int
    cache_bytes: list[int]  # data caches, smallest first; empty if unknown
    memory_bytes: int
    threading_layer: str
    placement: list[int] | None = None  # the CPU of each thread, if threads were pinned
    # The least thread counts that use a second hardware thread of a core, and a second socket.
    hardware_threads_from: int | None = None
    second_socket_from: int | None = None
    calibration: Calibration | None = None
    metadata: dict[str, str | int | float] = {}  # from pyperf


class Manifest(BaseModel):
    """Format 1 lacks `adaptive`, `plugin`, `replays` and `seconds_spent`, and is read with their defaults."""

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
    adaptive: bool = False  # whether the timings have ever decided how many rounds were taken

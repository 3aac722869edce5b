"""What the harness uses of the library beyond its public names. The harness imports no other private module."""

from arcelim._checks import ALGORITHMS
from arcelim._dispatch import KERNELS
from arcelim._model.checking import CheckedSearch, check_search
from arcelim._model.counting import CountedSearch, count_search
from arcelim._model.trace import Visit, trace
from arcelim._paper.elimination import numba_threads
from arcelim._precompile import compilation_jobs
from arcelim._registry import INSTALL_HINT, REGISTRY, Method, names_with
from arcelim._runtime.cache import KernelCache
from arcelim._runtime.cores import usable_cores
from arcelim._runtime.jit import Array
from arcelim._runtime.probes import launch_loops, pass_barriers, read_through, time_on_cpu
from arcelim._runtime.system import allowed_cpus, cache_sizes, cgroup_values, processor_records, sysctl
from arcelim._runtime.team import IndependentCalls, place_threads, run_team
from arcelim._shared.team_search import TeamSearch
from arcelim._traversal import new_result

__all__ = [
    "ALGORITHMS",
    "INSTALL_HINT",
    "KERNELS",
    "REGISTRY",
    "Array",
    "CheckedSearch",
    "CountedSearch",
    "IndependentCalls",
    "KernelCache",
    "Method",
    "TeamSearch",
    "Visit",
    "allowed_cpus",
    "cache_sizes",
    "cgroup_values",
    "check_search",
    "compilation_jobs",
    "count_search",
    "launch_loops",
    "names_with",
    "new_result",
    "numba_threads",
    "pass_barriers",
    "place_threads",
    "processor_records",
    "read_through",
    "run_team",
    "sysctl",
    "time_on_cpu",
    "trace",
    "usable_cores",
]

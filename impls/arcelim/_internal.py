"""What the harness uses of the library beyond its public names. The harness imports no other private module."""

from arcelim._methods.registry import INSTALL_HINT, REGISTRY, Footprint, names_with
from arcelim._paper.elimination import numba_threads
from arcelim._paper.model.checking import check_search
from arcelim._paper.model.counting import count_search
from arcelim._paper.model.trace import Visit, trace
from arcelim._precompile import compilation_jobs
from arcelim._runtime.cache import KernelCache
from arcelim._runtime.checks import ALGORITHMS
from arcelim._runtime.cores import usable_cores
from arcelim._runtime.jit import Array
from arcelim._runtime.probes import launch_loops, pass_barriers, time_on_cpu
from arcelim._runtime.system import allowed_cpus, cache_sizes, cgroup_values, sysctl
from arcelim._runtime.team import IndependentCalls, place_threads, run_team
from arcelim._search.team_search import TeamSearch
from arcelim._search.traversal import new_result

__all__ = [
    "ALGORITHMS",
    "INSTALL_HINT",
    "REGISTRY",
    "Array",
    "Footprint",
    "IndependentCalls",
    "KernelCache",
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
    "run_team",
    "sysctl",
    "time_on_cpu",
    "trace",
    "usable_cores",
]

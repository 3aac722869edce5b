"""A simulated machine with invented speeds and a virtual clock, on which the real planner, analysis and report run.

A search on p threads takes a * m'/p + b * (1 + log2(p)/2) * n', at the speed of its slowest thread. The clock falls as
more cores work, a graph beyond the caches is limited by bandwidth, and every time is noisy.
"""

import math
import random
from dataclasses import dataclass
from pathlib import Path

from scipy.optimize import brentq

import arcbench
import arcelim
from arcbench.config.loading import load_experiment
from arcbench.experiment import measured
from arcbench.measure.process import Failure
from arcbench.measure.progress import Progress
from arcbench.measure.testbed import Testbed
from arcbench.results.manifest import Machine
from arcbench.system.topology import Topology

PROCESSORS = [2**power for power in range(13)]
# Nanoseconds for an arc and for a visit in a search, and for an arc in a preparation.
COSTS = {
    "elimination": (6, 700, 9),
    "elimination-team": (4, 30, 6),
    "elimination-packed": (1.2, 8, 5),
    "forward-parallel": (0.5, 20, 0.001),
    "networkx": (60, 2000, 1100),
}
SEQUENTIAL = (0.4, 20, 0.001)


@dataclass(frozen=True)
class Hardware:
    topology: Topology
    slow_core: float = 0.85  # of a fast core's speed
    all_core_clock: float = 0.93
    cached_arcs_a_core: float = 2e6
    most_arcs_a_second: float = 6e9  # beyond the caches
    noise: float = 0.03  # of a single time; a process has two thirds as much of its own
    disturbed: float = 0.05  # the chance that a neighbour slows a timing on several threads by a third
    on_cpu: float = 1  # below 1, a busy process takes that much from a thread of every team

    def speed(self, threads):
        """Of the slowest of so many threads."""
        cores, fast = self.topology.physical_cores, (self.topology.kinds or [math.inf])[0]
        clock = 1 - (1 - self.all_core_clock) * (min(threads, cores) - 1) / max(1, cores - 1)
        sharing = 0.6 if threads > cores else 1
        return (
            clock
            * sharing
            * (self.slow_core if threads > fast else 1)
            * min(1, self.topology.hardware_threads / threads)
        )

    def seconds(self, method, phase, threads, n, m, barriers=True):
        """The true time. Without `barriers` it is that of the control."""
        if phase == "reset":
            return self.seconds(method, "search", threads, n, m) / 5
        arc, visit, preparation = COSTS.get(method, SEQUENTIAL)
        if method not in COSTS:
            threads = 1
        barrier = visit * (1 + math.log2(threads) / 2 if barriers else 1)
        compute = ((preparation if phase == "prepare" else arc) * m / threads + barrier * n) * 1e-9
        beyond_caches = m > self.cached_arcs_a_core * self.topology.physical_cores
        compute /= self.on_cpu if threads > 1 else 1
        return max(compute / self.speed(threads), beyond_caches * m / self.most_arcs_a_second)

    def speedup(self, method, threads, n, m):
        """The true speed-up of a search."""
        return self.seconds(method, "search", 1, n, m) / self.seconds(method, "search", threads, n, m)


def true_break_even(hardware, method, threads, n=2048):
    return brentq(lambda density: hardware.speedup(method, threads, n, n * density) - 1, 0.1, n)


MACHINES = {
    2: Hardware(Topology(1, 2, 2)),
    4: Hardware(Topology(1, 4, 4)),
    10: Hardware(Topology(1, 10, 10, kinds=(4, 6))),
    16: Hardware(Topology(1, 16, 16)),
    64: Hardware(Topology(1, 64, 64)),
    96: Hardware(Topology(2, 48, 96)),
}


class SimulatedTestbed(Testbed):
    compile_seconds, start_seconds = 150, 1.5

    def __init__(self, hardware, seed=1):
        self.hardware, self.rng, self.clock = hardware, random.Random(seed), 0.0
        self.graphs = {}  # the size and the keys of each, by its folder
        self.requests = []  # the worker, action and arguments of each, if `keeps_requests`
        self.keeps_requests = False
        self.keys = {}  # of the graph that is being searched
        self._uncompiled = self.compile_seconds

    def describe(self, pin):
        topology = self.hardware.topology
        return Machine(
            cpu=f"simulated machine of {topology.hardware_threads} threads",
            system="simulated",
            simulated=True,
            cores=topology.hardware_threads,
            physical_cores=topology.physical_cores,
            sockets=topology.sockets,
            cache_bytes=[2**15, 2**20, 2**25],
            memory_bytes=2**32 * topology.physical_cores,
            threading_layer="",
            hardware_threads_from=topology.physical_cores + 1
            if topology.hardware_threads > topology.physical_cores
            else None,
            second_socket_from=topology.physical_cores // topology.sockets + 1 if topology.sockets > 1 else None,
            topology=topology,
        )

    def now(self):
        return self.clock

    def start_worker(self, environment, memory_limit):
        self.clock += self.start_seconds
        return SimulatedWorker(self, environment)

    def compile(self):
        seconds, self._uncompiled = self._uncompiled, 0
        self.clock += seconds
        return seconds

    def true_seconds(self, job, phase, n, m):
        """Tests of the gate override this, and may raise `Failure`."""
        return self.hardware.seconds(job["method"], phase, job["threads"], n, m)


def simulate(config, folder, testbed=None, progress=None):
    """Run an experiment without its report, by default on 2 simulated cores, and return what `load_results` gives."""
    testbed = testbed or SimulatedTestbed(MACHINES[2])
    with measured(load_experiment(config), folder, progress or Progress(), testbed, retry_failed=False, wait=True):
        return arcbench.load_results(folder)


class Scaled(SimulatedTestbed):
    """A machine on which each true time is multiplied by `factor(job, phase, graph's keys)`."""

    def __init__(self, factor, hardware=MACHINES[2], seed=1):
        super().__init__(hardware, seed)
        self.factor = factor

    def true_seconds(self, job, phase, n, m):
        return super().true_seconds(job, phase, n, m) * self.factor(job, phase, self.keys)


class SimulatedWorker:
    """It answers the requests that a real worker does, and advances the clock by the time that they would take."""

    def __init__(self, testbed, environment):
        self.testbed, self.hardware, self.environment = testbed, testbed.hardware, environment
        self.closed, self.last_seconds, self.last_compiling_seconds = False, 0.0, 0.0
        self._jobs, self._luck, self._request = {}, {}, None

    def close(self):
        self.closed = True

    def send(self, action, /, **arguments):
        assert self._request is None, "a real worker's next reply would be that to the request before"
        self._request = action, arguments

    def receive(self, time_limit, used=0):
        (action, arguments), self._request = self._request, None
        if self.testbed.keeps_requests:
            self.testbed.requests.append((self, action, arguments))
        self.last_seconds, self.last_compiling_seconds = 1e-4, 0.0
        try:
            value = getattr(self, action)(**arguments)
            if used + self.last_seconds > time_limit:
                self.last_seconds = max(0, time_limit - used)
                raise Failure("timeout", "it ran past its limit")
            return value
        except Failure:
            self.close()
            raise
        finally:
            self.testbed.clock += self.last_seconds

    def _timed(self, seconds, threads, calls, luck=1.0):
        rng = self.testbed.rng
        disturbed = threads > 1 and rng.random() < self.hardware.disturbed
        seconds *= luck * rng.lognormvariate(0, self.hardware.noise) * (4 / 3 if disturbed else 1)
        self.last_seconds += calls * seconds
        return seconds

    def _phase(self, key, phase, calls):
        job = self._jobs[key]
        return self._timed(self.testbed.true_seconds(job, phase, *self._size), job["threads"], calls, self._luck[key])

    def build(self, folder, family, series, identity, expected_n, expected_m, unreachable, entry, published, **_):
        self.draw(folder, expected_n, expected_m, published)
        n, m = expected_n - unreachable, expected_m
        steps = [n * (math.ceil(m / n / p) + 1) for p in PROCESSORS]
        levels = published.get("depth", 3)
        counted = {
            "processors": PROCESSORS,
            "steps": steps,
            "barriers": n,
            "prepare_steps": steps,
            "prepare_barriers": n,
            "level_steps": [math.ceil(m / p) + 2 * levels * p.bit_length() for p in PROCESSORS],
        }
        source = {"label": "0", "vertex": 0, "reached": n, "arcs_into_reached": m, "levels": levels}
        facts = {"family": family, "series": series, "identity": identity, "checksum": identity, "n": n, "m": m}
        facts |= {"entry": entry, "parameters": published}
        return facts | {"sources": [source | {"counted": {"dfs": counted, "bfs": counted}}]}

    def draw(self, folder, expected_n, expected_m, published, **_):
        self.testbed.graphs[folder] = expected_n - expected_n % 2, expected_m, published
        self.last_seconds += 25e-9 * expected_m

    def begin_task(self, folder, **_):
        *self._size, self.testbed.keys = self.testbed.graphs[folder]
        self.last_seconds += 15e-9 * self._size[1]

    def end_task(self, keep_graph):
        self._jobs.clear()

    def prepare_case(self, key, timed, with_memory, **job):
        if seconds := self.testbed.compile():
            self.on_compiling()
            self.last_compiling_seconds = seconds
        self._jobs[key], self._luck[key] = job, self.testbed.rng.lognormvariate(0, self.hardware.noise * 2 / 3)
        self._phase(key, "search", 1)
        samples = {"prepare": [self._phase(key, "prepare", 2)]}
        found = {"samples": samples if timed else {}, "peak_bytes": 12 * self._size[1] if with_memory else None}
        return found | {"chosen": "forward-early-exit" if job["chooses"] else ""}

    def time_case(self, key, turn, with_warm_up):
        self.last_seconds += 0.002 * with_warm_up
        return {phase: self._phase(key, phase, 1 + with_warm_up) for phase in ("reset", "search")}

    def time_preparation(self, key):
        return {"prepare": self._phase(key, "prepare", 1)}

    def control(self, threads, folder, **_):
        self.begin_task(folder)
        (n, m), method = self._size, "elimination-team"
        alone = self._timed(self.hardware.seconds(method, "search", 1, n, m / threads), 1, 4)
        together = self._timed(self.hardware.seconds(method, "search", threads, n, m, barriers=False), threads, 6)
        self.last_seconds += 0.02
        return {"capacity": threads * alone / together, "on_cpu": self.hardware.on_cpu}

    def calibrate(self, threads, **_):
        self.last_seconds += 0.2 * len(threads)
        growth = [1e-9 * (1 + math.log2(p) / 2) for p in threads]
        calibration = {
            "threads": threads,
            "barrier_seconds": [COSTS["elimination-team"][1] * each for each in growth],
            "prange_seconds": [COSTS["elimination"][1] * each for each in growth],
        }
        return {"calibration": calibration, "threading_layer": "simulated", "metadata": {}}

    def survey(self):
        return {"library": str(Path(arcelim.__file__).parent), "methods": {}}

    def count(self, **_):
        return {}

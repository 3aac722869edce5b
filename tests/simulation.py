"""A simulated machine with invented speeds and a virtual clock, on which the real planner, analysis and report run.

A search on p threads takes a * m'/p + b * (1 + log2(p)/2) * n', at the speed of its slowest thread. The clock falls as
more cores work, a graph beyond the caches is limited by bandwidth, and every time is noisy.
"""

import math
import random
from dataclasses import dataclass
from pathlib import Path

import arcelim
from arcbench.measure.process import Failure
from arcbench.measure.testbed import Testbed
from arcbench.results.manifest import Machine
from arcbench.rules.verdict import promised, stand_in
from arcbench.topology import Topology

PROCESSORS = [2**power for power in range(13)]
# Nanoseconds for an arc and for a visit in a search, and for an arc in a preparation.
COSTS = {
    "elimination": (6, 700, 9),
    "elimination-team": (4, 30, 6),
    "elimination-packed": (1.2, 8, 5),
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
        return max(compute / self.speed(threads), beyond_caches * m / self.most_arcs_a_second)

    def margin(self, method, threads, n, m, threshold=0.8):
        """The true speed-up of a search, over the one from which the claim holds."""
        one, many = (self.seconds(method, "search", p, n, m) for p in (1, threads))
        return one / many / (threshold * promised(m, n, threads))


MACHINES = {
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
        self.graphs = {}  # the size of each, by its folder
        self.requests = []  # the worker, action and arguments of each, if `keeps_requests`
        self.keeps_requests = False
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
        self.clock += self._uncompiled
        self._uncompiled = 0

    def true_seconds(self, job, phase, n, m):
        """Tests of the gate override this, and may raise `Failure`."""
        return self.hardware.seconds(job["method"], phase, job["threads"], n, m)


class SimulatedWorker:
    """It answers the requests that a real worker does, and advances the clock by the time that they would take."""

    def __init__(self, testbed, environment):
        self.testbed, self.hardware, self.environment = testbed, testbed.hardware, environment
        self.closed, self.last_seconds = False, 0.0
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
        self.last_seconds = 1e-4
        try:
            return getattr(self, action)(**arguments)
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

    def build(self, folder, family, series, identity, expected_n, expected_m, unreachable, **_):
        self.draw(folder, expected_n, expected_m)
        n, m = expected_n - unreachable, expected_m
        steps = [n * (math.ceil(m / n / p) + 1) for p in PROCESSORS]
        counted = {
            "processors": PROCESSORS,
            "steps": steps,
            "barriers": n,
            "prepare_steps": steps,
            "prepare_barriers": n,
        }
        source = {"label": "0", "vertex": 0, "reached": n, "arcs_into_reached": m}
        facts = {"family": family, "series": series, "identity": identity, "checksum": identity, "n": n, "m": m}
        return facts | {"sources": [source | {"counted": {"dfs": counted, "bfs": counted}}]}

    def draw(self, folder, expected_n, expected_m, **_):
        self.testbed.graphs[folder] = expected_n - expected_n % 2, expected_m
        self.last_seconds += 25e-9 * expected_m

    def begin_task(self, folder, **_):
        self._size = self.testbed.graphs[folder]
        self.last_seconds += 15e-9 * self._size[1]

    def end_task(self, keep_graph):
        self._jobs.clear()

    def prepare_case(self, key, timed, with_memory, cpu, **job):
        self.testbed.compile()
        self._jobs[key], self._luck[key] = job, self.testbed.rng.lognormvariate(0, self.hardware.noise * 2 / 3)
        found = {"search_seconds": self._phase(key, "search", 1), "samples": [self._phase(key, "prepare", 2)]}
        peak = 12 * self._size[1] if with_memory else None
        return found | {"peak_bytes": peak, "chosen": "forward-early-exit" if job["chooses"] else ""}

    def time_case(self, key, turn, with_preparation, with_warm_up):
        found = {"prepare": self._phase(key, "prepare", 1)} if with_preparation else {}
        return found | {phase: self._phase(key, phase, 1 + with_warm_up) for phase in ("reset", "search")}

    def time_preparation(self, key):
        return {"prepare": self._phase(key, "prepare", 1)}

    def _side_by_side(self, job):
        (n, m), p, method = self._size, job["threads"], stand_in(job["method"])
        alone = self._timed(self.hardware.seconds(method, "search", 1, n, m / p), 1, 1.2)
        return alone, self._timed(self.hardware.seconds(method, "search", p, n, m, barriers=False), p, 2.4)

    def capacity_once(self, key):
        alone, together = self._side_by_side(self._jobs[key])
        return self._jobs[key]["threads"] * alone / together

    def control_once(self, key, with_preparation):
        job, (n, m) = self._jobs[key], self._size
        alone, together = self._side_by_side(job)
        found = {"capacity": job["threads"] * alone / together}
        for phase in ("prepare", "search")[not with_preparation :]:
            own = self._timed(self.hardware.seconds(job["method"], phase, 1, n, m / job["threads"]), 1, 1.5)
            found[phase] = own * together / alone
        if job["method"] in COSTS:
            found["barrier_seconds"] = COSTS[job["method"]][1] * 1e-9 * math.log2(job["threads"]) / 2
        return found

    def probe_cpus(self, threads):
        self.last_seconds += 0.02
        return 1.0

    def replay_task(self, method, threads):
        n, m = self._size
        whole, *parts = (self._timed(self.hardware.seconds(method, "search", 1, n, m / p), 1, 6) for p in [1, *threads])
        self.last_seconds += len(threads) * 2 * whole
        replayed = {"threads": threads, "owner": [part / whole for part in parts], "seconds": whole}
        waits = {"waited_arcs": [0] * len(threads), "meetings": [n] * len(threads)}
        return replayed | waits | {"visit_seconds": COSTS[method][1] * 1e-9}

    def calibrate(self, threads, **_):
        self.last_seconds += 3 * len(threads)
        growth = [1e-9 * (1 + math.log2(p) / 2) for p in threads]
        calibration = {
            "threads": threads,
            "barrier_seconds": [COSTS["elimination-team"][1] * each for each in growth],
            "prange_seconds": [COSTS["elimination"][1] * each for each in growth],
            "bytes_per_second": [min(1e10 * p, 8 * self.hardware.most_arcs_a_second) for p in threads],
        }
        return {"calibration": calibration, "threading_layer": "simulated", "metadata": {}}

    def survey(self):
        return {"library": str(Path(arcelim.__file__).parent), "methods": {}}

    def count(self, **_):
        return {}

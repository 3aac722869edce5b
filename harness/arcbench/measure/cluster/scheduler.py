"""Talk to Slurm. A job's state comes from `squeue` and from its own folder, so no accounting is needed."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from arcbench.config.slurm import RESERVED, Slurm
from arcbench.errors import InputError

T = TypeVar("T")

_DEFAULT_ARRAY_SIZE = 1001
_MEMORY = {"mem", "mem-per-cpu", "mem-per-gpu"}  # sbatch takes only one of them
_OPTION_OF = {"TIMELIMIT": "time", "ARRAY_INX": "array", "MEM_PER_NODE": "mem", "NO_REQUEUE": "requeue"}
# Reasons for which every job waits now and then.
_ORDINARY = ("None", "Priority", "Resources", "BeginTime", "JobArrayTaskLimit", "Prolog", "Cleaning")
# Reasons that lie in what a job asks for, so that no wait ends them, and the key that mends each.
# InvalidAccount and InvalidQOS are not among them: good jobs can show these after an outage.
_HOPELESS = {
    r"PartitionTimeLimit|\w+MaxWallDurationPerJob\w*": "Lower 'slurm.time', or choose another partition or QOS",
    # Until its scheduler has looked at a job, Slurm gives this reason for any limit of the partition.
    r"PartitionConfig": "Check 'slurm.time', 'slurm.partition' and 'slurm.options' against the partition's limits",
    r"PartitionNodeLimit|BadConstraints": "Check 'slurm.partition', 'slurm.constraint' and 'slurm.options'",
    r"AccountNotAllowed": "Check 'slurm.account'",
    r"QOSNotAllowed": "Check 'slurm.qos'",
    r"MaxMemPerLimit|\w+MaxMem\w*Per(Job|Node)\w*": "Ask for less memory, with 'mem' under 'slurm.options'",
    r"(QOS|Assoc)(Max\w+Per(Job|Node)|Min)\w*": "A job takes one whole node, so choose a partition or QOS for that",
    r"DependencyNeverSatisfied": "Check 'dependency' under 'slurm.options'",
}


def require_slurm() -> None:
    if find_spec("submitit") is None:
        raise InputError("'executor: slurm' needs arcbench's 'slurm' extra: pip install '.[slurm]' in a checkout")
    if not shutil.which("sbatch"):
        raise InputError("'executor: slurm' needs Slurm's sbatch on the PATH. Use 'executor: local' to run here.")


def _output(*command: str) -> str:
    """The user's defaults for these commands are filters, which would hide jobs."""
    own = {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120, env=own).stdout
    except subprocess.CalledProcessError as error:
        raise InputError(f"{command[0]} failed: {error.stderr.strip()}") from None
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{command[0]} failed: {error}") from None


def queued_jobs() -> dict[str, str]:
    """The state of each of this user's jobs that has not ended, by id. An unusual wait is `pending: REASON`."""
    states = {}
    for line in _output("squeue", "--me", "--all", "--noheader", "--array", "--format=%i|%T|%r").splitlines():
        job, state, reason = line.split("|", 2)
        states[job] = f"pending: {reason}" if state == "PENDING" and reason not in _ORDINARY else state.lower()
    return states


def unusual_waits(queue: dict[str, str], ids: Collection[str]) -> list[str]:
    """Why these jobs wait, beyond their turn. Those that can never start are cancelled, with an `InputError`."""
    reasons = {job: reason for job in ids if (reason := queue.get(job, "").partition(": ")[2])}
    for pattern, remedy in _HOPELESS.items():
        if stuck := [job for job, reason in reasons.items() if re.fullmatch(pattern, reason)]:
            # Slurm does not give every job of an array its reason at once, but all ask for the same.
            arrays = sorted({job.partition("_")[0] for job in stuck})
            if "," in _output("squeue", "--all", "--noheader", "--format=%P", f"--jobs={','.join(arrays)}"):
                continue  # the reason is that of one partition, and another may take the jobs
            _output("scancel", "--state=PENDING", *arrays)
            raise InputError(
                f"Slurm can never start the jobs ({reasons[stuck[0]]}), so they are cancelled. {remedy}, and run again."
            )
    return sorted(set(reasons.values()))


def largest_array() -> int:
    settings = _output("scontrol", "show", "config")
    limits = re.findall(r"(?:MaxArraySize\s*= |max_array_tasks=)(\d+)", settings)
    return max(1, min(map(int, limits), default=_DEFAULT_ARRAY_SIZE))


def _requested(config: Slurm) -> dict[str, Any]:
    """The options of sbatch that the config asks for."""
    named = config.model_dump(exclude={"options"}, exclude_unset=True, exclude_none=True)
    return named | {name: value for name, value in config.options.items() if value is not False}


def _shell_options() -> dict[str, str]:
    """The option that each SBATCH_ variable stands for. sbatch ranks these above those of a job's script."""
    words = {name: name.removeprefix("SBATCH_") for name in sorted(os.environ) if name.startswith("SBATCH_")}
    return {name: _OPTION_OF.get(word, word.lower().replace("_", "-")) for name, word in words.items()}


@contextmanager
def _config_above_shell(requested: Collection[str], note: Callable[[str], None]) -> Iterator[None]:
    """submitit hands this process's environment to sbatch, so the variables that must not count leave it."""
    settled = {*requested, *RESERVED, *(_MEMORY if _MEMORY & set(requested) else ())}
    hidden = {}
    for name, option in _shell_options().items():
        if option in settled:
            hidden[name] = os.environ.pop(name)
            setter = "arcbench" if option in RESERVED else "the config"
            note(f"{name}={hidden[name]} is ignored, since {setter} sets that.")
        else:
            note(f"{name}={os.environ[name]} applies to the jobs. The config's 'slurm' section can override it.")
    try:
        yield
    finally:
        os.environ.update(hidden)


def submit(
    function: Callable[[T], None], tasks: Sequence[T], name: str, config: Slurm, logs: Path, note: Callable[[str], None]
) -> Iterator[tuple[T, str]]:
    """Submit arrays no larger than the cluster allows, and yield each task with its job's id."""
    import submitit

    requested = _requested(config)
    executor = submitit.SlurmExecutor(logs)
    executor.update_parameters(
        job_name=f"arcbench-{name}",
        exclusive=True,
        mem=None if _MEMORY & {*requested, *_shell_options().values()} else "0",  # all of the node's
        time=config.time,
        wckey=None,  # submitit's own is refused where keys are enforced
        use_srun=False,  # a step could be bound to fewer CPUs than the job has
        signal_delay_s=1,
        stderr_to_stdout=True,
        additional_parameters=requested,
    )
    size = largest_array()
    with _config_above_shell(requested, note):
        for first in range(0, len(tasks), size):
            part = tasks[first : first + size]
            try:
                jobs = executor.map_array(function, part)
            except submitit.core.utils.FailedJobError as error:
                raise InputError(f"Slurm refused the jobs: {' '.join(str(error).split())}") from None
            yield from zip(part, (job.job_id for job in jobs), strict=True)

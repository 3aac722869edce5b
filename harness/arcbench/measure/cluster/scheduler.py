"""Talk to Slurm. A job's state comes from `squeue` and from its own folder, so no accounting is needed."""

import re
import shutil
import subprocess
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from arcbench.config.slurm import Slurm
from arcbench.errors import InputError

T = TypeVar("T")

_DEFAULT_ARRAY_SIZE = 1001


def require_slurm() -> None:
    if find_spec("submitit") is None:
        raise InputError("'executor: slurm' needs arcbench's 'slurm' extra: pip install '.[slurm]' in a checkout")
    if not shutil.which("sbatch"):
        raise InputError("'executor: slurm' needs Slurm's sbatch on the PATH. Use 'executor: local' to run here.")


def _output(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    except subprocess.CalledProcessError as error:
        raise InputError(f"{command[0]} failed: {error.stderr.strip()}") from None
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{command[0]} failed: {error}") from None


def queued_jobs() -> dict[str, str]:
    """The state of each of this user's jobs that has not ended, by id."""
    lines = _output("squeue", "--me", "--all", "--noheader", "--array", "--format=%i %T").splitlines()
    return {job: state.lower() for job, state in map(str.split, lines)}


def largest_array() -> int:
    settings = _output("scontrol", "show", "config")
    limits = re.findall(r"(?:MaxArraySize\s*= |max_array_tasks=)(\d+)", settings)
    return max(1, min(map(int, limits), default=_DEFAULT_ARRAY_SIZE))


def submit(
    function: Callable[[T], None], tasks: Sequence[T], name: str, options: Slurm, logs: Path
) -> Iterator[tuple[T, str]]:
    """Submit arrays no larger than the cluster allows, and yield each task with its job's id."""
    import submitit

    executor = submitit.SlurmExecutor(logs)
    executor.update_parameters(
        job_name=f"arcbench-{name}",
        exclusive=True,
        mem="0",  # all of the node's
        use_srun=False,  # a step could be bound to fewer CPUs than the job has
        signal_delay_s=1,
        stderr_to_stdout=True,
        **options.model_dump(exclude_none=True),
    )
    size = largest_array()
    for first in range(0, len(tasks), size):
        part = tasks[first : first + size]
        try:
            jobs = executor.map_array(function, part)
        except submitit.core.utils.FailedJobError as error:
            raise InputError(f"Slurm refused the jobs: {' '.join(str(error).split())}") from None
        yield from zip(part, (job.job_id for job in jobs), strict=True)

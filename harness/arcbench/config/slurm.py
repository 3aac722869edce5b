"""The keys of a config's `slurm`."""

from arcbench.config.section import Section
from arcbench.config.values import Minutes, Text


class Slurm(Section):
    partition: Text | None = None
    account: Text | None = None
    constraint: Text | None = None
    time: Minutes = 240
    """For each job: minutes, or a time such as 08:00:00."""

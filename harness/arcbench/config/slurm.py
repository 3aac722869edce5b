"""The keys of a config's `slurm`."""

import re

from pydantic import field_validator

from arcbench.config.section import Section
from arcbench.config.values import Text, WholeMinutes

# A job is found, read and kept alone on its node by these.
RESERVED = (
    *("array", "clusters", "error", "exclusive", "job-name", "nodes", "open-mode", "output", "oversubscribe"),
    *("parsable", "quiet", "signal", "test-only", "wait", "wrap"),
)


class Slurm(Section):
    partition: Text | None = None
    account: Text | None = None
    constraint: Text | None = None
    qos: Text | None = None
    time: WholeMinutes = 240
    """For each job: minutes, or a time such as 08:00:00."""
    options: dict[str, bool | Text] = {}
    """Other options of sbatch by their long names, such as `reservation: course`. `true` gives one without a value."""

    @field_validator("options", mode="before")
    @classmethod
    def _numbers_as_text(cls, options: object) -> object:
        """Turn numbers into text, so that 0 and 1 are not taken for truth values."""
        if not isinstance(options, dict):
            return options
        return {name: str(value) if type(value) in (int, float) else value for name, value in options.items()}

    @field_validator("options")
    @classmethod
    def _long_names(cls, options: dict[str, bool | str]) -> dict[str, bool | str]:
        found: dict[str, bool | str] = {}
        for typed, value in options.items():
            name = typed.removeprefix("--").replace("_", "-").lower()
            if not re.fullmatch(r"[a-z][a-z0-9-]+", name):
                raise ValueError(f"'{typed}' is not the long name of an option of sbatch, such as 'reservation'")
            if name in cls.model_fields:
                raise ValueError(f"give '{name}' as 'slurm.{name}'")
            if name in RESERVED:
                raise ValueError(f"arcbench needs sbatch's '{name}' as it sets it")
            found[name] = {"true": True, "false": False}.get(str(value).lower(), value)
        return found

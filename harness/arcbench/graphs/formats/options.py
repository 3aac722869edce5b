"""The choices that settle what a file leaves open."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also a flag of the command line and a key of a config entry."""

    format: str | None = None
    undirected: bool = False
    columns: tuple[str, str] | None = None
    header: bool | None = None
    encoding: str | None = None


def setting(key: str, value: str | bool) -> str:
    """How to set an option, on the command line and in a config."""
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{key} (config: `{key}: {str(value).lower()}`)"
    in_yaml = f"[{value.replace(',', ', ')}]" if key == "columns" else value
    return f"--{key} {value} (config: `{key}: {in_yaml}`)"

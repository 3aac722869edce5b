"""Turn pydantic's findings into messages with a place and a remedy."""

import re
from typing import Any

from pydantic import BaseModel, ValidationError

from arcbench.config import entries, schema
from arcbench.config.document import Document, Location
from arcbench.errors import InputError
from arcbench.text.formatting import suggest

_SECTIONS: dict[str | int, type[BaseModel]] = {
    "limits": schema.Limits,
    "verdict": schema.Verdict,
    "slurm": schema.Slurm,
    "programs": schema.Program,
    "<file>": entries.FileEntry,
    "<url>": entries.UrlEntry,
    "<networkx>": entries.NetworkxEntry,
}
_MOST_SHOWN = 10


def explain(error: ValidationError, document: Document) -> InputError:
    """Return an error with a line for each of the first few faults that pydantic found."""
    findings = error.errors()
    # A misspelt key also leaves one missing, and the misspelling is the news.
    misspelt = {finding["loc"][:-1] for finding in findings if finding["type"] == "extra_forbidden"}
    messages: dict[Location, str] = {}
    for finding in findings:
        if len(messages) == _MOST_SHOWN:
            break
        if finding["type"] != "missing" or finding["loc"][:-1] not in misspelt:
            location = _location(finding)
            messages.setdefault(location, f"{document.place(*location)}: {message_of(finding)}")
    return InputError("\n".join(messages.values()))


def _location(finding: Any) -> Location:
    return tuple(part for part in finding["loc"] if not _is_branch(part))


def _is_branch(part: str | int) -> bool:
    """Whether pydantic put this part in a location to name the member of a union."""
    return isinstance(part, str) and bool(re.match(r"<\w+>|function-|literal\[|constrained-", part))


def message_of(finding: Any) -> str:
    """Say what is wrong in one of pydantic's findings, and how to mend it."""
    kind, value, location = finding["type"], finding["input"], _location(finding)
    key = next((part for part in reversed(location) if isinstance(part, str)), "config")
    if kind == "extra_forbidden":
        section = next((_SECTIONS[part] for part in finding["loc"][:-1] if part in _SECTIONS), schema.Config)
        return f"unknown key '{key}'. {suggest(key, section.model_fields)}"
    if kind == "missing":
        return f"the key '{key}' is missing"
    if kind == "union_tag_not_found":
        known = {*entries.FamilyEntry.model_fields, *entries.ReadEntry.model_fields}
        odd = [str(name) for name in value if name not in known] if isinstance(value, dict) else []
        hint = f" '{odd[0]}' is no key. {suggest(odd[0], entries.ENTRY_KINDS)}" if odd else ""
        return f"a graph needs one of the keys {', '.join(entries.ENTRY_KINDS)}.{hint}"
    if value is None:
        return f"'{key}' has no value"
    if kind == "literal_error":
        valid = re.findall(r"'(.+?)'", finding["msg"])
        return f"'{key}' cannot be {value!r}. {suggest(str(value), valid)}"
    if key == "threads" and kind.startswith("int_"):
        return f"'threads' takes 'auto' or a list of whole numbers, such as [1, 2, 4], not {value!r}"
    cause = finding["msg"].removeprefix("Value error, ").partition(", unable to")[0]
    if kind in ("model_type", "dict_type"):
        cause = "expected keys with values, indented below it"
    return f"'{key}' cannot be {str(value)[:60]!r}: {cause[0].lower()}{cause[1:]}"

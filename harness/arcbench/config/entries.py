"""The keys of an entry in a config's `graphs`."""

from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag, create_model

from arcbench.config.built_in_keys import BuiltInKeys
from arcbench.config.section import Section
from arcbench.config.values import Count, Many, Positive, Text, lower_case
from arcbench.graphs.formats import ReadOptions

Order = Annotated[Literal["shuffled", "sorted", "stored"], BeforeValidator(lower_case)]
ENTRY_KINDS = ("family", "file", "url", "networkx")
MOST_VERTICES = 2**31 - 2
Density = Annotated[Annotated[Positive, Field(le=MOST_VERTICES)] | Literal["auto"], BeforeValidator(lower_case)]


class Entry(Section):
    name: Text | None = None
    """The graph's name in tables and plots."""
    order: Many[Order] | None = None
    """The order of each vertex's arcs. By default built-in families are shuffled, and others stay as stored."""
    unreachable: Many[bool] = [False]
    """Add a vertex without arcs, so that a search cannot stop early on having found all n."""
    source: Many[Text] | None = None
    """Start from the vertices with these labels, not from seeded ones."""


def _with_built_in_keys(schema: dict[str, Any]) -> None:
    """Offer these keys to an editor, without the types that a plug-in's parameters need not have."""
    schema["properties"] |= {key: {"description": field.description} for key, field in BuiltInKeys.model_fields.items()}


class FamilyEntry(Entry):
    """Generated graphs. Any parameter takes one value or a list, and lists are crossed."""

    model_config = ConfigDict(extra="allow", json_schema_extra=_with_built_in_keys)

    family: Many[Text]
    """A family from `arcbench list`, or a plug-in."""
    n: Many[Annotated[Count, Field(le=MOST_VERTICES)]] | None = None
    """Vertices."""
    density: Many[Density] | None = None
    """Arcs per vertex. `auto` takes powers of two, which reach higher on more cores."""


def _named_blank(value: Any) -> Any:
    """Replace a tab or a space by its name, before the blanks around a value are stripped."""
    return {"\t": "tab", " ": "space"}.get(value, value) if isinstance(value, str) else value


def _read_keys() -> dict[str, Any]:
    """A key for each of the reader's options."""
    kinds: dict[Any, Any] = {
        str | None: Annotated[Text, BeforeValidator(_named_blank)] | None,
        tuple[str, str] | None: Annotated[list[Text], Field(min_length=2, max_length=2)] | None,
    }
    return {
        option.name: (kinds.get(option.type, option.type), Field(option.default, description=option.metadata["help"]))
        for option in fields(ReadOptions)
    }


if TYPE_CHECKING:
    ReadEntry = Entry
else:
    ReadEntry = create_model("ReadEntry", __base__=Entry, **_read_keys())


class FileEntry(ReadEntry):
    file: Many[Text]
    """A path or a glob, relative to the config. A folder is one table in Parquet files."""


class UrlEntry(ReadEntry):
    url: Text
    """Downloaded once into the cache."""
    sha256: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")] | None = None
    """The checksum that the download must have."""


class NetworkxEntry(Entry):
    networkx: Many[Annotated[Text, BeforeValidator(lower_case)]]
    """A real graph that comes with networkx, such as les_miserables."""


def _entry_kind(entry: Any) -> str | None:
    keys = [lower_case(key) for key in entry] if isinstance(entry, dict) else dir(entry)
    return next((f"<{kind}>" for kind in ENTRY_KINDS if kind in keys), None)


AnyEntry = Annotated[
    Annotated[FamilyEntry, Tag("<family>")]
    | Annotated[FileEntry, Tag("<file>")]
    | Annotated[UrlEntry, Tag("<url>")]
    | Annotated[NetworkxEntry, Tag("<networkx>")],
    Discriminator(_entry_kind),
]

"""The headings that people and programs give to the two ends of an arc."""

import re
from collections.abc import Sequence
from itertools import product

_SOURCES = ("source", "src", "from", "origin")
_TARGETS = ("target", "tgt", "trg", "dst", "dest", "destination", "to", "sink")
_NUMBERED = ("node", "vertex", "id", "user", "gene", "protein")
# In order of trust: `start` and `end`, for one, are often times.
_PAIRS = (
    ("source", "target"),
    ("from", "to"),
    *product(("source", "src", "origin"), ("target", "tgt", "trg", "dst", "dest", "destination", "sink")),
    ("startid", "endid"),
    ("subject", "object"),
    ("head", "tail"),
    ("u", "v"),
    *((noun + one, noun + two) for noun in _NUMBERED for one, two in ("12", "ab")),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("citing", "cited"),
    ("follower", "followee"),
    ("parent", "child"),
    ("start", "end"),
)
_NOUN = r"(?:node|vertex)?(?:id|name|label)?"
_WORDS = sorted({*_SOURCES, *_TARGETS, *(word for pair in _PAIRS for word in pair)}, key=len, reverse=True)
_HEADING = re.compile(rf"({_NOUN})({'|'.join(_WORDS)})({_NOUN})")
_NEO4J = re.compile(r".*:(START|END)_ID(\(.*\))?")
MOST_HEADINGS = 500  # of a row that are looked at
_LONGEST = 200  # characters of a heading that are looked at
_MOST_ALIKE = 4  # columns with the same word that are paired with others


def heading_key(name: str) -> str:
    """A heading without case and punctuation. Neo4j's `person:START_ID` becomes `startid`."""
    name = name[:_LONGEST]
    if role := _NEO4J.fullmatch(name):
        return f"{role[1].lower()}id"
    return re.sub(r"[\W_]", "", name.casefold())


def known_columns(fields: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are headed as a source and a target, the most certain first.

    A second pair is listed only if it is as exact as the first.
    """
    found: dict[str, list[tuple[int, str]]] = {}
    for at, field in enumerate(fields[:MOST_HEADINGS]):
        if (match := _HEADING.fullmatch(heading_key(field))) and len(found.get(match[2], ())) < _MOST_ALIKE:
            found.setdefault(match[2], []).append((at, match[1] + match[3]))
    ranked = []
    for trust, (source, target) in enumerate(_PAIRS if found else ()):
        for (tail, noun), (head, other) in product(found.get(source, ()), found.get(target, ())):
            # Labels and names may repeat among vertices, and ids may not.
            exactness = 3 if noun != other else 0 if not noun else 2 if noun.endswith(("name", "label")) else 1
            # An arc runs from tail to head in graph theory, and from head to tail in a knowledge graph.
            ranked.append((exactness, trust, (head, tail) if source == "head" and head < tail else (tail, head)))
    if not ranked:
        tails, heads = ([at for word in words for at, _ in found.get(word, ())] for words in (_SOURCES, _TARGETS))
        return list(product(tails, heads))
    ranked.sort()
    return list(dict.fromkeys(columns for exactness, _, columns in ranked if exactness == ranked[0][0]))

"""The headings that people and programs give to the two ends of an arc."""

import re
from collections.abc import Sequence
from itertools import product

_SOURCES = ("source", "src", "from", "origin")
_TARGETS = ("target", "tgt", "trg", "dst", "dest", "destination", "to", "sink")
_NUMBERED = ("node", "vertex", "id", "user", "gene", "protein")
_PAIRS = (
    *product(("source", "src", "origin"), ("target", "tgt", "trg", "dst", "dest", "destination", "sink")),
    *(("startid", "endid"), ("subject", "object"), ("head", "tail"), ("u", "v"), ("from", "to"), ("start", "end")),
    *((noun + one, noun + two) for noun in _NUMBERED for one, two in ("12", "ab")),
    *(("sender", "receiver"), ("sender", "recipient"), ("citing", "cited"), ("follower", "followee")),
    ("parent", "child"),
)
_NOUN = r"(?:node|vertex)?(?:id|name|label)?"
_WORDS = sorted({*_SOURCES, *_TARGETS, *(word for pair in _PAIRS for word in pair)}, key=len, reverse=True)
_HEADING = re.compile(rf"({_NOUN})({'|'.join(_WORDS)})({_NOUN})")
_NEO4J = re.compile(r".*:(START|END)_ID(\(.*\))?")
_MOST_HEADINGS = 500  # of a row that are looked at
_TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([T ]\d\d?:\d\d.*)?|\d\d?:\d\d(:\d\d(\.\d+)?)?")
_LONGEST = 200  # characters of a heading that are looked at
_MOST_ALIKE = 4  # columns with the same word that are paired with others


def key(name: str) -> str:
    """A heading without case and punctuation. Neo4j's `person:START_ID` becomes `startid`."""
    name = name[:_LONGEST]
    if role := _NEO4J.fullmatch(name):
        return f"{role[1].lower()}id"
    return re.sub(r"[\W_]", "", name.casefold())


def known_columns(fields: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are headed as a source and a target. Only the most exact ones are listed."""
    found: dict[str, list[tuple[int, str]]] = {}
    for at, field in enumerate(fields[:_MOST_HEADINGS]):
        if (match := _HEADING.fullmatch(key(field))) and len(found.get(match[2], ())) < _MOST_ALIKE:
            found.setdefault(match[2], []).append((at, match[1] + match[3]))
    ranked = []
    for source, target in _PAIRS if found else ():
        for (tail, noun), (head, other) in product(found.get(source, ()), found.get(target, ())):
            # Labels and names may repeat among vertices, and ids may not.
            exactness = 3 if noun != other else 0 if not noun else 2 if noun.endswith(("name", "label")) else 1
            # An arc runs from tail to head in graph theory, and from head to tail in a knowledge graph.
            ranked.append(
                ((exactness, source == "start"), (head, tail) if source == "head" and head < tail else (tail, head))
            )
    if not ranked:
        tails, heads = ([at for word in words for at, _ in found.get(word, ())] for words in (_SOURCES, _TARGETS))
        return list(product(tails, heads))
    return list(dict.fromkeys(columns for rank, columns in ranked if rank == min(ranked)[0]))


def named_columns(fields: Sequence[str], names: tuple[str, str]) -> tuple[int, int] | None:
    """The positions of two headings in a row, or None. Case counts only if it tells headings apart."""
    for fold in (str, str.casefold):
        folded, (tail, head) = list(map(fold, fields)), map(fold, names)
        if tail in folded and head in folded:
            return folded.index(tail), folded.index(head)
    return None


def is_reversed(first: str, second: str) -> bool:
    """Whether a word in one of two headings speaks against arcs from the first to the second."""
    words, others = (set(re.split(r"[\W_]", name.casefold())) for name in (first, second))
    return not (words.isdisjoint(_TARGETS) and others.isdisjoint(_SOURCES))


def counts_columns(fields: Sequence[str]) -> bool:
    """Whether these are the headings 0, 1, ... that pandas gives to columns without names."""
    return len(fields) > 1 and all(field == str(number) for number, field in enumerate(fields))


def is_time(cell: str) -> bool:
    return bool(_TIME.fullmatch(cell))

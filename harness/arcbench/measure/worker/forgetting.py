"""Keep what one timed call learns about a graph from speeding up the next."""

from collections.abc import Callable
from typing import Any

import arcelim


def forgetful(graph: arcelim.Graph, call: Callable[..., Any]) -> Callable[..., Any]:
    """`call`, after which the graph knows of itself only what it knows now."""
    facts = vars(graph._facts)
    known = dict(facts)

    def call_and_forget(*arguments: Any) -> Any:
        result = call(*arguments)
        facts.update(known)
        return result

    return call_and_forget

"""The keys of a config's `graphs` that only built-in families give a meaning to."""

from typing import Annotated

from pydantic import Field

from arcbench.config.section import Section
from arcbench.config.values import Count, Many, Positive

Chance = Annotated[Positive, Field(lt=1)]


class BuiltInKeys(Section):
    """The keys that only built-in families give a meaning to. A plug-in may have parameters of the same names."""

    m: Many[Annotated[Count, Field(lt=2**63)]] | None = None
    """Arcs, in place of `n`: the density then changes at a fixed size."""
    a: Many[Chance] | None = None
    """R-MAT's chance of the upper left quadrant. The lower right has what `a`, `b` and `c` leave."""
    b: Many[Chance] | None = None
    """R-MAT's chance of the upper right quadrant."""
    c: Many[Chance] | None = None
    """R-MAT's chance of the lower left quadrant."""
    depth: Many[Count] | None = None
    """The depth of a BFS of `fixed-depth`."""

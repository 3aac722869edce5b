"""The thresholds of the bulk searches. They decide speed only: any values give the same answer."""

from typing import NamedTuple


class Tuning(NamedTuple):
    arc_price: int  # forward arcs scanned in the time that a bulk step handles one
    review_every: int = 4096  # arcs scanned between two looks at how many survive
    short_row: int = 16  # arcs of each row that DFS keeps a copy of
    sure_after: int = 12  # arcs into a vertex that a pilot DFS passes before any search is taken to have visited it
    layer_every: int = 1  # arcs for each vertex that a new layer of heads must spare the pilot
    arcs_a_thread: int = 2**17  # of a bulk step; fewer do not repay waking a thread
    arcs_a_word: int = 4  # scanned in the time that one word of a mask is tested

    def threads_for(self, arcs: int, threads: int) -> int:
        return max(1, min(threads, arcs // self.arcs_a_thread))


DEFAULTS = {"dfs": Tuning(arc_price=32), "bfs": Tuning(arc_price=8)}

"""The order in which networkx fills the set of the last strong component.

Up to 3.6 it fills every set in reverse postorder, as `Components` lists the members. From 3.7 on, its search stops as
soon as all vertices are visited and one on the path is found to reach the root. The last set then gets the finished
vertices in postorder, and after them the path. To learn where that happens, the search is repeated with its rules.
"""

import networkx as nx
import numpy as np

from _nx_arcelim.library import Array, Rows, i64, step, u64

_STOPS_EARLY = tuple(map(int, nx.__version__.replace("rc", ".").split(".")[:2])) >= (3, 7)
_CLOSED = 2**32 - 1


def reorder_last_component(graph: Rows, members: Array) -> None:
    """Put the members of a graph's last strong component, given in reverse postorder, into networkx's order."""
    if _STOPS_EARLY and members.size > 1:
        indptr, indices = graph
        n = len(indptr) - 1
        path = _path_at_stop(indptr, indices, np.zeros(n, np.uint32), np.empty((n, 3), np.int64), np.empty(n, np.int64))
        if path:
            members[:] = np.concatenate((members[path:][::-1], members[:path]))


@step
def _path_at_stop(indptr: Array, indices: Array, low: Array, stack: Array, finished: Array) -> int:
    """Return the length of the path at which Pearce's search stops early, or 0 if it runs to its end.

    A row of `stack` holds a vertex, its next arc and its number in preorder. `low` is 0 for an unvisited vertex.
    """
    visited = waiting = 0
    for root in range(low.size):
        if low[root]:
            continue
        visited += 1
        low[root], stack[0, 0], stack[0, 1], stack[0, 2], top = visited, root, indptr[root], visited, 1
        while top:
            v, arc = stack[top - 1, 0], stack[top - 1, 1]
            end, least = i64(indptr[v + 1]), i64(low[v])
            while arc < end:
                found = i64(low[indices[u64(arc)]])
                if found == 0:
                    break
                if found < least:
                    least = found
                    if least == stack[0, 2] and visited == low.size:
                        return top
                arc += 1
            low[v] = least
            if arc < end:
                w, visited, stack[top - 1, 1] = i64(indices[arc]), visited + 1, arc + 1
                low[w], stack[top, 0], stack[top, 1], stack[top, 2] = visited, w, indptr[w], visited
                top += 1
                continue
            top -= 1
            if least == stack[top, 2]:
                low[v] = _CLOSED
                while waiting and low[finished[waiting - 1]] >= least:
                    waiting -= 1
                    low[finished[waiting]] = _CLOSED
            else:
                finished[waiting], waiting = v, waiting + 1
                low[stack[top - 1, 0]] = min(least, i64(low[stack[top - 1, 0]]))
    return 0

"""Every threshold that chooses a kernel, a bulk step or a number of threads.

They decide speed only: any values give the same answer, and the tests pass in extreme ones to show it. Kernels get them
as arguments, so no compiled code depends on the machine's caches. Constants that only shape one loop, such as a
prefetch distance, stand beside that loop.

A *density* is in arcs for each vertex. A *cost* is in arcs that a forward search scans in the same time.
"""

from dataclasses import dataclass

from arcelim._runtime.system import cache_sizes

# The data caches of levels 1 to 3, in bytes, on which the thresholds were fitted. They stand in for unknown ones.
FITTED_CACHES = (2**15, 2**19, 2**25)


@dataclass(frozen=True)
class Tuning:
    """The thresholds. Those without a default mean "fits in the cache", and `tuning_for` derives them."""

    large_vertices: int  # from here on, a visited flag of one byte for each vertex is far beyond level 1
    band_width: int  # ids that differ by less have their flags and results in level 1 together
    few_vertices: int  # a parent for each vertex is about the size of level 1
    cached_vertices: int  # a parent or a number for each vertex fits in level 2
    cached_arcs: int  # a graph this small needs no prefetching
    cached_rows: int  # beyond so many rows, a forward DFS waits for memory at every visit
    cached_bytes: int  # an array this small stays in level 3 beside everything else
    cached_buckets: int  # a counting sort can write to so many places in level 2
    cached_in_arcs: int  # so few stay in level 3, and the sort can then write to eight times as many places
    cached_listed_arcs: int  # the paper's lists of so many arcs, at 12 bytes each, fit in level 3
    bucket_arcs: int  # a bucket of so many in-arcs can be sorted in level 2

    # The traits of a graph.
    large_vertices_an_arc: int = 2**12  # for each arc of the mean row; longer rows are scanned faster with byte flags
    short_row_density: int = 8
    short_row_density_when_few: int = 24
    local_vertices: int = 2**16  # on fewer, filling the arrays by vertex costs about as much as a call from Python
    local_vertices_an_arc: int = 128  # the local search gives up after one arc for so many vertices
    local_first_arcs: int = 2**12  # for which it makes room at first

    # `auto`.
    tiny_size: int = 128  # vertices and arcs together, up to which a cold process builds and searches in Python
    interpreted_calls: int = 16  # after which a process is taken to be in a loop, and loads the kernels
    plain_arcs: int = 2**18  # on fewer, a plain call is over before the calls for a bulk step are
    dense_density: int = 64  # from which a plain call gains from symmetry
    bulk_density: int = 6  # from which a bulk step pays in a BFS of a large graph
    pilot_density: int = 16  # up to which a pilot search would change no choice
    large_pilot_density_dfs: int = 33  # the same, on a large graph
    large_pilot_density_bfs: int = 64
    searches_before_symmetry_test: int = 5
    pilot_margin: float = 0.8  # the counts are rough, so a bulk method must promise this share of the cost, or less
    bulk_call_cost: int = 20_000  # what a bulk method spends more than the forward search, however small the graph

    # Bulk steps.
    dfs_arc_price: int = 32  # the cost of one arc in a bulk step
    bfs_arc_price: int = 8
    review_every: int = 4096  # arcs scanned between two counts of the surviving arcs
    prefix_length: int = 16  # arcs of each row that a DFS keeps in its prefix cache
    arcs_a_word: int = 4  # the cost of testing one word of a mask
    most_left_by_masks: float = 0.75  # of a full scan's cost

    # Threads. A pair holds the arcs of a frontier that repay waking a team, and those that repay its barriers once it
    # is awake, both for each stage of the barrier.
    arcs_a_thread: int = 2**17  # of a bulk step or a transposition; fewer do not repay waking a thread
    chunk_arcs: int = 2**16  # of a frontier chunk, for each thread
    chunk_team: tuple[int, int] = (2**18, 2**13)
    level_team: tuple[int, int] = (2**18, 2**14)
    direction_team: tuple[int, int] = (2**19, 2**14)

    # `elimination-packed`.
    packed_lookahead: int = 56  # arcs that every thread may read at a visit, to spare a barrier
    packed_long_row: int = 1024  # a row up to this length is never split among threads; 0 splits every row

    def threads_for(self, arcs: int, threads: int) -> int:
        """Return how many of `threads` are worth waking for so many arcs."""
        return max(1, min(threads, arcs // self.arcs_a_thread))


def tuning_for(level_1: int | None, level_2: int | None, level_3: int | None) -> Tuning:
    """Derive the thresholds from the bytes of a core's data caches. Most keep their fitted proportion."""
    level_1, level_2, level_3 = level_1 or FITTED_CACHES[0], level_2 or FITTED_CACHES[1], level_3 or FITTED_CACHES[2]
    return Tuning(
        large_vertices=2 * level_1,
        band_width=min(level_1, FITTED_CACHES[0]) // 32,  # a wider band would lose a fifth on a grid of 1024 columns
        few_vertices=level_1 // 2,
        cached_vertices=level_2 // 4,
        cached_arcs=level_2 // 2,
        cached_rows=level_2 // 32,
        cached_bytes=min(level_3 // 8, 8 * level_2),  # a server's level 3 is shared by dozens of cores
        cached_buckets=min(level_2, FITTED_CACHES[1]) // 128,  # twice as many lose up to half, even with 1 MiB
        cached_in_arcs=min(level_3, FITTED_CACHES[2]) // 32,
        cached_listed_arcs=min(level_3, FITTED_CACHES[2]) // 12,
        bucket_arcs=min(level_2, FITTED_CACHES[1]) // 16,  # larger buckets lose a fifth on banded graphs
    )


TUNING = tuning_for(*cache_sizes())

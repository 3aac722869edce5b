"""`elimination-packed`: arc elimination with a bit for each arc, and a barrier only where the threads need one.

That the paper's searches are slow might refute linked lists and a barrier at every vertex, and not arc elimination. So
this is the strongest form of the idea that we could build. Every arc into a vertex is still eliminated by itself
because that vertex was visited, and the threads share those eliminations. There is no step in bulk and no early exit.
Its DFS looks a few arcs ahead, which is a small forward search that the paper does not have.

Each thread does 1/p of the eliminations, but repeats the rest: the visited flags, the order, the look ahead of DFS and
the merge of BFS. That is O(n) whatever p is, and limits the speed-up once a thread has few arcs for each vertex.

`bits.py` has what replaces the linked lists, `dfs.py` and `bfs.py` what replaces the barrier at every vertex, and
`method.py` the preparation.
"""

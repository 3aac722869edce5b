"""`elimination-packed`: arc elimination with a bit for each arc, and a barrier only where the threads need one.

It keeps the paper's idea: every arc into a vertex is eliminated by itself because that vertex was visited, and the
threads share those eliminations. `bits.py` has what replaces the linked lists, `dfs.py` and `bfs.py` what replaces
the barrier at every vertex, and `method.py` the preparation.
"""

# For `arcbench regress --config gate-large`: graphs well beyond the last cache.
name: gate-large
seed: 1
graphs:
  # The targets of either large graph take 64 MB or more, so that a search of it waits for memory.
  - name: large-sparse
    family: undirected-rmat
    n: 524288
    density: 33
    unreachable: true
  - name: large-dense
    family: geometric
    n: 8192
    density: 2000
    unreachable: true
algorithms: [dfs, bfs]
threads: [1, 2]
limits:
  seconds: 60
  # Not on large-sparse, where it would take longer than all the rest, to start a parallel loop at every vertex.
  arcs: {elimination: 17000000}

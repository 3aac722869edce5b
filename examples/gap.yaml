# The BFS of the GAP benchmark suite against ours. Copy this file beside its program `bfs`, and run it there.
name: gap
graphs:
  - {family: [undirected-rmat, undirected-uniform], n: 1048576, density: 16, order: sorted}
  - {family: road, n: 1048576, density: 3, order: sorted}
programs:
  gap-bfs:
    # Two searches, of which the second counts, since ours are timed warm too.
    command: [./bfs, -f, "{graph}", -r, "{source}", -n, 2]
    format: sg
    time: 'Trial Time:\s+(\S+)\s+Average'
    parallel: true
algorithms: [bfs]
methods: [auto, direction-optimizing, gap-bfs]
baseline: gap-bfs
threads: [1, 2]
rounds: 6

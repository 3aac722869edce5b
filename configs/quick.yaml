# A first look, in half a minute.
name: quick
seed: 1
graphs:
  - family: uniform
    n: 2048
    density: [4, 64, 1024]
    unreachable: true
algorithms: [dfs, bfs]
methods: [forward, elimination, elimination-team, auto, networkx]
threads: [1, 2]
rounds: 6
limits:
  arcs: {networkx: 100_000}

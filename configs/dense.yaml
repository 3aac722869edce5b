# The exact searches on dense graphs that fit in the cache, prepared and on the first call.
name: dense
seed: 1
graphs:
  - &sweep
    family: undirected-uniform
    n: 8192
    density: 512
    order: [shuffled, sorted]
    unreachable: true
  - {<<: *sweep, family: uniform, density: [512, 2048]}
  # Without an unreachable vertex, a forward search can stop early too.
  - {family: uniform, n: 8192, density: 512}
  - {<<: *sweep, family: rmat, density: [256, 1024]}
  - {<<: *sweep, family: geometric, density: [256, 1024]}
  - {<<: *sweep, family: ring-lattice, density: [256, 1024]}
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, direction-optimizing, auto, auto-plain]
# Most of these searches are over before a second thread would be awake.
threads: 1
rounds: 6

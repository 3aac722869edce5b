# The exact searches on sparse graphs of a million vertices, prepared and on the first call.
name: large
seed: 1
graphs:
  - {family: undirected-rmat, n: 1048576, density: 16, order: sorted}
  - {family: rmat, n: 1048576, density: 16}
  - {family: road, n: 1048576, density: 3, order: sorted}
algorithms: [dfs, bfs]
methods: [forward, direction-optimizing, auto, auto-plain, auto-from-scipy, scipy]
threads: [1, 2]
rounds: 6

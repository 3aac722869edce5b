# elimination-packed against the forward search, on more sizes and families than the default experiment has.
name: packed
seed: 1
graphs:
  - &sweep
    family: uniform
    n: 8192
    density: [64, 512]
    unreachable: true
  - {<<: *sweep, n: 32768, density: [64, 256]}
  - {<<: *sweep, n: 131072, density: [64, 128]}
  - {<<: *sweep, family: rmat, n: 32768, density: 128}
  - {<<: *sweep, family: geometric, n: 32768, density: 128}
  - {<<: *sweep, family: ring-lattice, n: 32768, density: 128}
algorithms: [dfs, bfs]
methods: [forward, elimination-packed]
threads: auto
rounds: 7

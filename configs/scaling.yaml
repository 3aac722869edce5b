# For a machine with many cores: the claim at every thread count, on larger graphs. It takes an hour; --budget changes that.
name: scaling
seed: 1
graphs:
  - {family: uniform, n: [8192, 32768], density: auto, unreachable: true}
  # At a fixed m the graphs fill the caches alike, so a crossover here is a matter of density.
  - {family: uniform, m: 4194304, density: [32, 64, 128, 256, 512, 1024], unreachable: true}
  - {family: uniform, n: 32768, density: 256, order: sorted, unreachable: true}
  - {family: rmat, n: 65536, density: [64, 256], unreachable: true}
  - {family: geometric, n: 65536, density: [64, 256], unreachable: true}
  - {family: ring-lattice, n: 65536, density: [64, 256], unreachable: true}
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, forward-parallel, elimination, elimination-team, elimination-packed]
threads: auto
rounds: auto
budget: 58
strict_budget: true
pin: true

# For a machine with many cores and 32 GiB or more: the claim at every thread count.
name: scaling
seed: 1
graphs:
  - family: uniform
    n: 32768
    density: [4, 16, 64, 256, 1024, 4096, 16384]
    order: [shuffled, sorted]
    unreachable: true
  - family: rmat
    n: 65536
    density: [64, 1024]
    unreachable: true
  - family: geometric
    n: 65536
    density: [64, 1024, 4096]
    unreachable: true
  - family: ring-lattice
    n: 65536
    density: [64, 1024, 4096]
    unreachable: true
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, forward-parallel, elimination, elimination-team, elimination-packed]
threads: auto
rounds: auto
budget: 720
pin: true

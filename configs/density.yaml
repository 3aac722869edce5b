# The default experiment: the paper's claim from m/n = 1 to 2048, within 15 minutes on 2 cores.
name: density
seed: 1
graphs:
  # The unreachable vertex keeps a search from stopping once it has found all n, which would skip most arcs.
  - family: uniform
    n: 8192
    density: [1, 4, 16, 32, 64, 128, 256, 512, 1024, 2048]
    unreachable: true
  - family: uniform
    n: 8192
    density: [32, 512]
    order: sorted
    unreachable: true
  - family: rmat
    n: 8192
    density: [16, 256]
    unreachable: true
  - family: preferential-attachment
    n: 8192
    density: 256
    unreachable: true
  - family: geometric
    n: 8192
    density: 256
    unreachable: true
  - family: ring-lattice
    n: 8192
    density: 256
    unreachable: true
  - family: layered-dag
    n: 8192
    density: 256
  - family: core-and-tail
    n: 8192
    density: 256
  - family: dense-unreachable
    n: 8192
    density: 256
  - networkx: les_miserables
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, elimination, elimination-team, networkx]
threads: auto
rounds: 9
limits:
  arcs: {networkx: 100_000}

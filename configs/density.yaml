# The default experiment: the paper's claim from 2 to 1024 arcs per vertex, within 15 minutes on 2 cores.
name: density
seed: 1
graphs:
  # Two sizes, since a crossover that moves with n is a matter of the caches and not of density alone.
  # The unreachable vertex keeps a forward search from stopping once it has found all n, which would skip most arcs.
  - family: uniform
    n: 2048
    density: [2, 8, 32, 64, 256, 512, 1024]
    unreachable: true
  - family: uniform
    n: 8192
    density: [8, 128, 512]
    unreachable: true
  - {family: geometric, n: 4096, density: 512, unreachable: true}
  # Without that vertex, a forward search does stop early.
  - {family: uniform, n: 2048, density: 64}
  - &other {family: rmat, n: 2048, density: 32}
  - {<<: *other, family: preferential-attachment}
  - {<<: *other, family: ring-lattice}
  - {<<: *other, family: layered-dag}
  - {<<: *other, family: core-and-tail}
  - {<<: *other, family: dense-unreachable}
  - networkx: les_miserables
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, elimination, elimination-team, elimination-packed, auto, networkx]
threads: auto
rounds: auto
budget: 12
limits:
  arcs: {networkx: 530_000}

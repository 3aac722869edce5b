# The default experiment: where the paper's claim begins to hold, within 15 minutes on any machine.
name: density
seed: 2
graphs:
  # Two sizes, since a crossover that moves with n is a matter of the caches and not of density alone.
  # The unreachable vertex keeps a forward search from stopping once it has found all n, which would skip most arcs.
  - family: uniform
    n: [2048, 8192]
    density: auto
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
strict_budget: true
limits:
  arcs: {networkx: 530_000}

# The default experiment: does the paper's claim hold, and from which density? Some minutes, and at most 15 on any machine.
name: density
seed: 2
graphs:
  # The budget drops entries from the last up. The unreachable vertex keeps a forward search from stopping once it has
  # found all n, which would skip most arcs.
  - {family: uniform, n: 2048, density: auto, unreachable: true}
  # So dense that a level-by-level search is long enough to repay its threads.
  - {family: fixed-depth, n: 2048, density: 768, depth: [2, 8, 64, 512], unreachable: true}
  # A break-even that moves with n is a matter of the caches, and not of density alone.
  - {family: uniform, n: 4096, density: [2, 40, 80, 160, 320], unreachable: true}
  - {family: [rmat, geometric, ring-lattice, dense-unreachable], n: 2048, density: 128, unreachable: true}
  - networkx: les_miserables
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, forward-parallel, elimination, elimination-team, elimination-packed, auto, networkx]
threads: auto
rounds: auto
budget: 13
strict_budget: true
limits:
  arcs: {networkx: 140_000}

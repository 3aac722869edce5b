# The fastest methods against every peer, on every family, sparse and dense, in both arc orders.
name: peers
seed: 1
graphs:
  - &sweep
    family: uniform
    n: 8192
    density: [16, 256]
    order: [shuffled, sorted]
    unreachable: true
  - {<<: *sweep, family: rmat}
  - {<<: *sweep, family: preferential-attachment}
  - {<<: *sweep, family: geometric}
  - {<<: *sweep, family: ring-lattice}
  - {<<: *sweep, family: layered-dag}
  - {<<: *sweep, family: core-and-tail}
  - {<<: *sweep, family: dense-unreachable}
  # To race on your own graphs too, copy this config and add:
  # - file: graphs/*.txt
algorithms: [dfs, bfs]
methods:
  - forward
  - forward-early-exit
  - forward-parallel
  - direction-optimizing
  - elimination-bulk
  - elimination-bits
  - auto
  - scipy
  - igraph
  - rustworkx
  - networkit
  - networkx
threads: auto
rounds: 6

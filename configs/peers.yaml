# The fastest methods against every peer, on every family, sparse and dense.
name: peers
seed: 1
graphs:
  - &sweep
    family: uniform
    n: 4096
    density: [16, 128]
    unreachable: true
  - {<<: *sweep, family: rmat}
  - {<<: *sweep, family: preferential-attachment}
  - {<<: *sweep, family: geometric}
  - {<<: *sweep, family: ring-lattice}
  - {<<: *sweep, family: layered-dag}
  - {<<: *sweep, family: core-and-tail}
  - {<<: *sweep, family: dense-unreachable}
  - {<<: *sweep, family: road, n: 16384, density: 3}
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
  - auto-plain
  - scipy
  - igraph
  - rustworkx
  - networkit
  - networkx
# `auto` here adds the parallel methods on more threads.
threads: 1
rounds: 6

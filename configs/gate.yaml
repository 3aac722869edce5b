# What `arcbench regress` measures. For the gate, no `methods` means every compiled method.
name: gate
seed: 1
graphs:
  - name: sparse
    family: rmat
    n: 1024
    density: 16
    unreachable: true
  # Skewed degrees reach the bulk steps, which a uniform graph hardly needs.
  - name: skewed
    family: rmat
    n: 1024
    density: 64
    unreachable: true
  # Dense enough for two threads to gain, and local enough for the masks.
  - name: dense
    family: geometric
    n: 1024
    density: 640
    unreachable: true
  # The targets of either large graph take about 50 MB, so that a search of it waits for memory.
  - name: large-sparse
    family: undirected-uniform
    n: 262144
    density: 48
    unreachable: true
  - name: large-dense
    family: geometric
    n: 8192
    density: 1500
    unreachable: true
algorithms: [dfs, bfs]
threads: [1, 2]
limits:
  seconds: 60
  # Not on large-sparse, where it would take longer than all the rest, to start a parallel loop at every vertex.
  arcs: {elimination: 12500000}

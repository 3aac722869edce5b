# What `arcbench regress` measures. For the gate, no `methods` means every compiled method.
name: gate
seed: 1
graphs:
  - name: sparse
    family: uniform
    n: 2048
    density: 8
    unreachable: true
  # Skewed degrees reach the bulk steps and the masks, which a uniform graph hardly needs.
  - name: dense
    family: rmat
    n: 4096
    density: 384
    unreachable: true
algorithms: [dfs, bfs]
threads: [1, 2]
limits:
  seconds: 60

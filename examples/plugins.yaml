plugins:
  numba-bfs: numba_bfs.py:NumbaBfs
  c-dfs: c_dfs.py:CDfs
  grid: grid.py:grid
graphs:
  - {family: grid, side: [32, 64]}
  - {family: uniform, n: 2048, density: 64, unreachable: true}
methods: [forward, numba-bfs, c-dfs]
rounds: 7

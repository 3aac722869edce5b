# Well-known graphs of SNAP (snap.stanford.edu) and of the SuiteSparse Matrix Collection (sparse.tamu.edu),
# from sparse to dense. Each is downloaded once into the user's cache; the last two are large.
# If you publish results, cite the graphs as their pages ask.
name: real
seed: 1
graphs:
  - url: https://snap.stanford.edu/data/roadNet-PA.txt.gz
    name: roadNet-PA
    undirected: true
  - url: https://snap.stanford.edu/data/web-Google.txt.gz
    name: web-Google
  - url: https://snap.stanford.edu/data/wiki-Vote.txt.gz
    name: wiki-Vote
  - url: https://snap.stanford.edu/data/email-Eu-core.txt.gz
    name: email-Eu-core
  - url: https://snap.stanford.edu/data/facebook_combined.txt.gz
    name: ego-Facebook
    undirected: true    # each edge is listed once, and the file does not say so
  - url: https://sparse.tamu.edu/MM/HB/bcsstk16.tar.gz
    name: bcsstk16
  - url: https://sparse.tamu.edu/MM/ND/nd6k.tar.gz
    name: nd6k
  - url: https://sparse.tamu.edu/MM/Belcastro/human_gene2.tar.gz
    name: human_gene2
algorithms: [dfs, bfs]
methods: [forward, forward-early-exit, elimination, elimination-team, auto, scipy]
threads: auto
rounds: 7

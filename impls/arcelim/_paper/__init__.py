"""The paper's algorithms, and the only evidence for its claim.

`elimination.py` has Algorithms 1, 2 and 3 as printed, `lists.py` their linked lists, and `elimination_team.py` the same
steps on threads that stay up. `classify.py` classifies arcs, and `model/` counts and checks steps on a PRAM.
"""

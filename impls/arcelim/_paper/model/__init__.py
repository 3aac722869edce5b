"""The paper's machine model: counted steps, the check for conflicts, and a trace of the lists.

`algorithms.py` has the algorithms once, written for the machine of `pram.py`. `counting.py` runs them compiled.
`checking.py` and `trace.py` run the same source in Python, where they can watch it.
"""

"""The methods, by role: `paper` is Träff's algorithm, `baselines` what it has to beat, and `beyond` what grows out of
its idea. `shared` holds the steps that more than one role uses.
"""

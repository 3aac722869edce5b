"""Components, shortest paths, cycles and topological order."""

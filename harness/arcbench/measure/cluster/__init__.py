"""Sweeps on a Slurm cluster: a job for each graph, each on a node of its own."""

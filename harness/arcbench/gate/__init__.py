"""The performance gate, bisection and history: sweeps in which the version of the code is an axis of the cases."""

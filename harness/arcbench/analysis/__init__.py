"""From timings to findings: plain functions on numbers and tables."""

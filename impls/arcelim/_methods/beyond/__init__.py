"""Forms of arc elimination that go beyond the paper, and `auto`, which chooses among them and the baselines."""

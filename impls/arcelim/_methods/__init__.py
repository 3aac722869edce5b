"""From a call to a kernel: the registry of methods, and the tables by which `auto` chooses."""

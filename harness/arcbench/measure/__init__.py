"""Taking times. `worker/` runs in the measuring processes; the rest directs them."""

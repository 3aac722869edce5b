"""A small external program for the tests: MODE GRAPH SOURCE [OUTPUT]. It logs what it prints in its working folder."""

import os
import sys
import time
from collections import defaultdict
from pathlib import Path

mode, graph, source, *output = sys.argv[1:]
print("reading", flush=True)
if mode == "crash":
    sys.exit("cannot open /home/someone/data: out of luck")
if mode == "hang":
    Path("pid").write_text(str(os.getpid()))
    time.sleep(600)
if mode == "flood":
    while True:
        print("x" * 1000)

_, n, m, *numbers = Path(graph).read_text().split()
n, source = int(n), int(source)
offsets, targets = [*map(int, numbers[:n]), int(m)], [*map(int, numbers[n:])]
found = {"parents": defaultdict(lambda: -1, {source: source}), "distances": defaultdict(lambda: 2**31 - 1, {source: 0})}
queue = [source]
for u in queue:
    for v in reversed(targets[offsets[u] : offsets[u + 1]]):
        if v not in found["parents"]:
            found["parents"][v], found["distances"][v] = u, found["distances"][u] + 1
            queue.append(v)
if mode == "lie":
    found["lie"] = found["distances"] | {queue[-1]: 1}
if output and mode in found:
    Path(output[0]).write_text("\n".join(str(found[mode][v]) for v in range(n)))

seconds = f"0.000{os.getpid() % 9000 + 1000}789"
with Path("log").open("a") as log:
    print(mode, os.environ["OMP_NUM_THREADS"], seconds, file=log)
print("Time:", 5000 if mode == "millis" else seconds)

import networkx

from arcelim import Graph


def grid(seed: int, side: int) -> Graph:
    return Graph.from_networkx(networkx.grid_2d_graph(side, side))

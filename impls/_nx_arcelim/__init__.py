"""The networkx backend named `arcelim`.

networkx imports this file whenever it is imported itself, so it lies outside `arcelim` and imports nothing. numba is
loaded when a first graph is converted.
"""

# Each of these is a search of its own in networkx.
YIELD_GROUPS = ("bfs_layers", "connected_components", "strongly_connected_components", "weakly_connected_components")
GENERATORS = ("bfs_edges", "dfs_edges", "dfs_postorder_nodes", "dfs_preorder_nodes", *YIELD_GROUPS)
SEARCHES = (*GENERATORS, "node_connected_component", "single_source_shortest_path_length")
# networkx computes these by calling a search. For `ON_EDGES` its code runs on top of our `bfs_edges` or `dfs_edges`.
ON_EDGES = ("bfs_predecessors", "bfs_successors", "bfs_tree", "dfs_predecessors", "dfs_successors", "dfs_tree")
_COUNTS = ("number_connected_components", "number_strongly_connected_components", "number_weakly_connected_components")
_TESTS = ("has_path", "is_connected", "is_strongly_connected", "is_weakly_connected")
DERIVED = (*ON_EDGES, *_COUNTS, *_TESTS, "ancestors", "descendants", "descendants_at_distance")
# Each version has its own order for the members of a strong component, and `has_path` reads too few rows to gain.
NOT_COMPILED = ("has_path", "strongly_connected_components")


def get_info() -> dict[str, object]:
    return {
        "backend_name": "arcelim",
        "project": "arcbench",
        "package": "arcelim",
        "short_summary": "Compiled searches that keep networkx's order.",
        "functions": {name: {} for name in (*SEARCHES, *DERIVED)},
    }

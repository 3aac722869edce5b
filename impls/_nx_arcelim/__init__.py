"""The networkx backend named `arcelim`.

networkx imports this file whenever it is imported itself, so it lies outside `arcelim` and imports nothing. numba is
loaded when a first graph is converted.
"""

# Each of these is a search of its own in networkx.
SEARCHES = (
    "bfs_edges",
    "bfs_layers",
    "connected_components",
    "dfs_edges",
    "dfs_postorder_nodes",
    "dfs_preorder_nodes",
    "node_connected_component",
    "single_source_shortest_path_length",
    "strongly_connected_components",
    "weakly_connected_components",
)
# networkx computes these by calling one of the above, or for `has_path` a search that has no compiled version.
DERIVED = (
    "ancestors",
    "bfs_predecessors",
    "bfs_successors",
    "bfs_tree",
    "descendants",
    "descendants_at_distance",
    "dfs_predecessors",
    "dfs_successors",
    "dfs_tree",
    "has_path",
    "is_connected",
    "is_strongly_connected",
    "is_weakly_connected",
    "number_connected_components",
    "number_strongly_connected_components",
    "number_weakly_connected_components",
)


def get_info() -> dict[str, object]:
    return {
        "backend_name": "arcelim",
        "project": "arcbench",
        "package": "arcelim",
        "short_summary": "Compiled searches that keep networkx's order.",
        "functions": {name: {} for name in (*SEARCHES, *DERIVED)},
    }

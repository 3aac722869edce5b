"""`arcbench list` and `arcbench schema`."""

import json


def list_names() -> None:
    """List the methods, graph families and shipped configs."""
    from arcbench.config.loading import shipped_configs
    from arcbench.graphs.families import FAMILIES, NETWORKX_GRAPHS
    from arcbench.plan.plain_calls import PLAIN_CALLS
    from arcelim._internal import REGISTRY

    print("Methods")
    for name, method in REGISTRY.items():
        facts = [*method.algorithms, "ordered" if method.ordered else "not ordered"]
        if method.parallel:
            facts.append("parallel")
        if not method.installed:
            facts.append("not installed")
        print(f"  {name:25} {method.summary} ({', '.join(facts)})")
    print("Calls without `prepare`, which a config lists among its methods")
    for name, kind in PLAIN_CALLS.items():
        print(f"  {name:25} {kind.summary}")
    print("Families")
    for name, family in FAMILIES.items():
        print(f"  {name:25} {family.about}")
    print(f"Graphs from networkx\n  {', '.join(NETWORKX_GRAPHS)}\nConfigs")
    for name, path in shipped_configs().items():
        print(f"  {name:25} {path.read_text(encoding='utf-8').splitlines()[0].removeprefix('# ')}")


def schema() -> None:
    """Print the JSON Schema of configs, for editors."""
    from arcbench.config.schema import Config

    print(json.dumps(Config.model_json_schema(), indent=2))

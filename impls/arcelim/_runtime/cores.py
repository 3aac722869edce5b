"""How many cores this process can really use."""

from arcelim._runtime.system import allowed_cpus, cpu_quota


def usable_cores() -> int:
    """Count the CPUs in the affinity mask, lowered to the whole cores that a container's quota pays for."""
    allowed = len(allowed_cpus())
    return min(allowed, cpu_quota() or allowed)

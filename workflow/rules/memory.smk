# The memory that each rule asks for.

MORE_MB = {
    "compute_robustness": 2000,
    "build_report": 1500,
    "compute_explorer": 1500,
    "plan_grids": 2000,
    "build_layers": 2000,
}


def memory(name):
    """Return the function that gives a rule's memory in MB, from the size of its input."""

    def allow(wildcards, input):
        return 1500 + round(8 * input.size_mb) if name == "build_fixes" else MORE_MB.get(name, 1000)

    return allow

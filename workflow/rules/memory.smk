# The memory that each rule asks for. The arithmetic is in hurricane_tpt.workflow.memory.

from hurricane_tpt.ocean.grids import job_plan
from hurricane_tpt.workflow.memory import needed_mb


def memory(name):
    """Return the function that gives a rule's memory in MB, from the size of its input."""

    def allow(wildcards, input):
        if name == "build_grid_part":  # its plan has read the size of a time step from the headers
            return job_plan.read_plan(input.plan)["parts"][wildcards.part]["mem_mb"]
        return needed_mb(name, map(str, input), SETTINGS)

    return allow

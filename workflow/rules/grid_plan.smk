# What the rules of ocean.smk look up in the plan of the parts.

from hurricane_tpt.ocean.grids import job_plan


def grid_parts(wildcards):
    """Name the parts, once they have been planned."""
    plan = job_plan.read_plan(checkpoints.plan_grids.get().output[0])
    return [f"{PARTS}/{name}.nc" for name in plan["parts"]]


def part_minutes(wildcards, input):
    """Allow for a part's steps."""
    return job_plan.read_plan(input.plan)["parts"][wildcards.part]["minutes"]


def index_minutes(wildcards, input):
    """Allow for the checksums that the parts have left."""
    return job_plan.read_plan(input.plan)["index_minutes"]


def gather_minutes(wildcards, input):
    """Allow for copying every step."""
    return job_plan.read_plan(input.plan)["gather_minutes"]

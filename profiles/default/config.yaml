# Snakemake applies this profile by itself, so --cores can be left out.
cores: all
scheduler: greedy  # every job takes one thread, so there is nothing to optimise
rerun-incomplete: true  # a killed run resumes without being asked
rerun-triggers: [mtime, params, software-env]  # the folder's record covers inputs and code

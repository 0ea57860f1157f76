# snakemake --workflow-profile slurm        (needs the "slurm" extra)
# Each rule states its threads, memory and run time. Downloads stay on the node that you start on.
# Name an account or a partition with: --default-resources slurm_account=... slurm_partition=...
# On a cluster without accounting (no sacct), add: --slurm-status-command squeue
executor: slurm
jobs: 20
local-cores: 2
latency-wait: 60
scheduler: greedy
rerun-incomplete: true  # a killed run resumes without being asked
rerun-triggers: [mtime, params, software-env]  # the folder's record covers inputs and code

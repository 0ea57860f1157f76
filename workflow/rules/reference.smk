# The comparison with the reference tables.


rule check_reproducibility:
    """Compare the run's tables with the reference, and name the cause of any difference."""
    input:
        tables=compared_tables(),
        provenance=f"{OUT}/provenance.json",
    log:
        f"{LOGS}/check_reproducibility.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("check_reproducibility"),
        runtime=10,
    params:
        shipped=str(HOME / "results/reference"),
    script:
        "../../scripts/check_reproducibility.py"


rule renew_reference:
    """Make the run's tables the reference."""
    input:
        tables=compared_tables(),
        provenance=f"{OUT}/provenance.json",
    log:
        f"{LOGS}/renew_reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("renew_reference"),
        runtime=10,
    script:
        "../../scripts/renew_reference.py"

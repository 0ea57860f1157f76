# The provenance, the one-page report, and the comparison with the reference.

STAGES = ["tracks", "selection", *(["ocean"] if HAS_OCEAN else [])]


rule build_provenance:
    """Record the inputs, settings and versions, and all that was dropped."""
    input:
        notes=[f"{WORK}/notes/{stage}.json" for stage in STAGES],
        chains=chains(PLANS),
    output:
        f"{OUT}/provenance.json",
    log:
        f"{LOGS}/build_provenance.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=code("build_provenance"),
        settings=SETTINGS,
        data=data_name,
    script:
        "../../scripts/build_provenance.py"


rule build_report:
    """Put the findings, figures, tables and provenance on one page."""
    input:
        provenance=f"{OUT}/provenance.json",
        claims=f"{OUT}/claims.csv",
        images=[images(figure)[0] for figure in FIGURES],
        tables=[path for figure in FIGURES for path in tables(figure).values()],
        captions=[caption(figure) for figure in FIGURES],
        template=PACKAGE / "report/page.html",
    output:
        f"{OUT}/report.html",
    log:
        f"{LOGS}/build_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=code("build_report"),
        tables={figure: list(tables(figure).values()) for figure in FIGURES},
    script:
        "../../scripts/build_report.py"


rule check_reproducibility:
    """Compare the run's tables with the reference, and name each number that moved."""
    input:
        tables=compared_tables(),
    log:
        f"{LOGS}/check_reproducibility.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        shipped=str(HOME / "results/reference"),
    script:
        "../../scripts/check_reproducibility.py"


rule renew_reference:
    """Make the run's tables the reference."""
    input:
        tables=compared_tables(),
    log:
        f"{LOGS}/renew_reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../../scripts/renew_reference.py"

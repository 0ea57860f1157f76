# Whether the chain fits the tracks, and the ways to RI.


rule compute_markov_check:
    """Test the memoryless assumption."""
    input:
        tracks=TRACKS,
    output:
        **tables("fig_markov_check"),
    log:
        f"{LOGS}/compute_markov_check.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **analysis("compute_markov_check", INTENSITY_SECTIONS or CLASS_SECTIONS[:1]),
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_markov_check.py"


rule compute_pathways:
    """Compute the committors and currents toward RI over each plane."""
    input:
        tracks=TRACKS,
        chains=chains(PLANE_SECTIONS),
    output:
        **tables("fig_pathways"),
    log:
        f"{LOGS}/compute_pathways.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **analysis("compute_pathways", PLANE_SECTIONS),
    script:
        "../../scripts/compute_pathways.py"

# Whether the chain fits the tracks, and the ways to RI.


rule compute_markov_check:
    """Test whether the boxes are a Markov chain, and whether the wind remembers."""
    input:
        **SAMPLE,
    output:
        **tables("fig_markov_check"),
    log:
        f"{LOGS}/compute_markov_check.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_markov_check"),
        runtime=30,
    params:
        **analysis("compute_markov_check", INTENSITY_SECTIONS or CLASS_SECTIONS[:1]),
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_markov_check.py"


rule compute_life_cycle:
    """Compare the paper's chain, and those with birth, death and memory, with the tracks."""
    input:
        **SAMPLE,
    output:
        **tables("fig_life_cycle"),
    log:
        f"{LOGS}/compute_life_cycle.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_life_cycle"),
        runtime=30,
    params:
        **analysis("compute_life_cycle"),
        main=MAIN,
        predictors=predictor_plans,
        ri=SETTINGS["ri"],
        hours=SETTINGS["figures"]["cdf_hours"],
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_life_cycle.py"


rule compute_pathways:
    """Compute the chance of RI before a storm ends, and the routes from birth to RI."""
    input:
        **SAMPLE,
    output:
        **tables("fig_pathways"),
    log:
        f"{LOGS}/compute_pathways.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_pathways"),
        runtime=30,
    params:
        **analysis("compute_pathways", PLANE_SECTIONS),
        main=MAIN,
        times=SETTINGS["figures"]["heatmap_hours"],
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_pathways.py"

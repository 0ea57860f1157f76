# Which of the paper's conclusions hold.


rule compute_null:
    """Compare imminence with that of variables cut loose from RI."""
    input:
        tracks=TRACKS,
    output:
        **tables("fig_null"),
    log:
        f"{LOGS}/compute_null.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        **analysis("compute_null", INTENSITY_SECTIONS),
        shifts=SETTINGS["statistics"]["null_shifts"],
        seed=SETTINGS["seed"],
    script:
        "../../scripts/compute_null.py"


rule compute_ri_probability:
    """Compute the plain chance of RI, and count it in the tracks."""
    input:
        tracks=TRACKS,
    output:
        **tables("fig_ri_probability"),
    log:
        f"{LOGS}/compute_ri_probability.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **analysis("compute_ri_probability", INTENSITY_SECTIONS),
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_ri_probability.py"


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
        **analysis("compute_markov_check", INTENSITY_SECTIONS),
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_markov_check.py"


rule compute_skill:
    """Score RI probabilities on held-out seasons."""
    input:
        tracks=TRACKS,
    output:
        **tables("fig_skill"),
    log:
        f"{LOGS}/compute_skill.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **analysis("compute_skill"),
        bootstrap=BOOTSTRAP,
        ri=pick(SETTINGS["ri"], "threshold_kt", "inclusive", "window_hours"),
    script:
        "../../scripts/compute_skill.py"


rule compute_sensitivity:
    """Repeat the main conclusions under other choices."""
    input:
        tracks=TRACKS,
        land=data.LAND,
    output:
        **tables("fig_sensitivity"),
    log:
        f"{LOGS}/compute_sensitivity.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        **analysis("compute_sensitivity", INTENSITY_SECTIONS),
        bootstrap={**BOOTSTRAP, "resamples": SETTINGS["statistics"]["sensitivity_resamples"]},
        choice=views.choice_of_fixes(SETTINGS),
        ri=SETTINGS["ri"],
        barrier_layer_m=SETTINGS["ocean"]["barrier_layer_m"],
    script:
        "../../scripts/compute_sensitivity.py"


rule compute_claims:
    """Judge each checkable claim of the paper."""
    input:
        tracks=TRACKS,
        layers=LAYERS,
        null_trends=tables("fig_null")["trends"],
    output:
        f"{OUT}/claims.csv",
    log:
        f"{LOGS}/compute_claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **analysis("compute_claims", INTENSITY_SECTIONS),
        bootstrap=BOOTSTRAP,
        region=SETTINGS["region"],
        ri=SETTINGS["ri"],
        barrier_layer_m=SETTINGS["ocean"]["barrier_layer_m"],
    script:
        "../../scripts/compute_claims.py"

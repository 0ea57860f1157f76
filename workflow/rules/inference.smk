# Which of the paper's conclusions hold.


rule compute_null:
    """Compare imminence with what the spread of the data gives by itself."""
    input:
        **SAMPLE,
    output:
        **tables("fig_null"),
    log:
        f"{LOGS}/compute_null.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_null"),
        runtime=60,
    params:
        **analysis("compute_null"),
        main=MAIN,
        predictors=predictor_plans,
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_null.py"


rule compute_onset:
    """Model when RI begins, and count its plain chance."""
    input:
        **SAMPLE,
    output:
        **tables("fig_onset"),
    log:
        f"{LOGS}/compute_onset.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_onset"),
        runtime=30,
    params:
        **analysis("compute_onset"),
        predictors=predictor_plans,
        ri=SETTINGS["ri"],
        onset=SETTINGS["onset"],
        bootstrap=BOOTSTRAP,
        barrier_layer_m=SETTINGS["ocean"]["barrier_layer_m"],
    script:
        "../../scripts/compute_onset.py"


for question_name in SETTINGS["questions"]:

    rule:
        """Answer one of the user's questions with the onset model."""
        name:
            f"compute_question_{question_name}"
        input:
            **SAMPLE,
        output:
            **tables(f"fig_question_{question_name}"),
        log:
            f"{LOGS}/compute_question/{question_name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("compute_question"),
            runtime=30,
        params:
            **question_params(question_name),
            ri=SETTINGS["ri"],
            onset=SETTINGS["onset"],
        script:
            "../../scripts/compute_question.py"


rule compute_robustness:
    """Model when RI begins under other choices, and over placebo maps of a climatology."""
    input:
        **SAMPLE,
        land=data.LAND,
        ocean=data.OCEAN if SETTINGS["ocean"]["source"] == "bundled" else OCEAN_FILES,
    output:
        **tables("fig_robustness"),
    log:
        f"{LOGS}/compute_robustness.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_robustness"),
        runtime=120,
    params:
        **analysis("compute_robustness"),
        predictors=predictor_plans,
        ri=SETTINGS["ri"],
        onset=SETTINGS["onset"],
        choice=views.choice_of_fixes(SETTINGS),
        options=views.layer_options(SETTINGS),
    script:
        "../../scripts/compute_robustness.py"


rule compute_basins:
    """Model when RI begins in each basin."""
    input:
        **SAMPLE,
    output:
        **tables("fig_basins"),
    log:
        f"{LOGS}/compute_basins.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_basins"),
        runtime=30,
    params:
        **analysis("compute_basins"),
        predictors=predictor_plans,
        ri=SETTINGS["ri"],
        onset=SETTINGS["onset"],
    script:
        "../../scripts/compute_basins.py"


rule compute_ri_probability:
    """Compute the chance of being flagged RI, and count it in the tracks."""
    input:
        **SAMPLE,
    output:
        **tables("fig_ri_probability"),
    log:
        f"{LOGS}/compute_ri_probability.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_ri_probability"),
        runtime=30,
    params:
        **analysis("compute_ri_probability"),
        main=MAIN,
        predictors=predictor_plans,
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_ri_probability.py"


rule compute_skill:
    """Score RI probabilities on held-out seasons."""
    input:
        **SAMPLE,
    output:
        **tables("fig_skill"),
    log:
        f"{LOGS}/compute_skill.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_skill"),
        runtime=30,
    params:
        **analysis("compute_skill"),
        bootstrap=BOOTSTRAP,
        predictors=predictor_plans,
        ri=SETTINGS["ri"],
    script:
        "../../scripts/compute_skill.py"


rule compute_sensitivity:
    """Repeat the main conclusions under other choices."""
    input:
        **SAMPLE,
        land=data.LAND,
    output:
        **tables("fig_sensitivity"),
    log:
        f"{LOGS}/compute_sensitivity.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_sensitivity"),
        runtime=60,
    params:
        **analysis("compute_sensitivity", INTENSITY_SECTIONS),
        shared=SHARED,
        bootstrap=BOOTSTRAP,
        sensitivity_resamples=SETTINGS["statistics"]["sensitivity_resamples"],
        choice=views.choice_of_fixes(SETTINGS),
        ri=SETTINGS["ri"],
        barrier_layer_m=SETTINGS["ocean"]["barrier_layer_m"],
    script:
        "../../scripts/compute_sensitivity.py"


rule compute_claims:
    """Judge each checkable claim of the paper."""
    input:
        **SAMPLE,
    output:
        f"{OUT}/claims.csv",
    log:
        f"{LOGS}/compute_claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_claims"),
        runtime=30,
    params:
        **analysis("compute_claims", PAPER_SECTIONS),
        shared=SHARED,
        bootstrap=BOOTSTRAP,
        region=SETTINGS["region"],
        onset=SETTINGS["onset"],
        ri=SETTINGS["ri"],
        barrier_layer_m=SETTINGS["ocean"]["barrier_layer_m"],
    script:
        "../../scripts/compute_claims.py"

# A chain for each cross section, and the tables of the paper's figures.


rule estimate_chain:
    """Count the transitions of one cross section, and close its chain."""
    input:
        **SAMPLE,
    output:
        f"{OUT}/chains/{{section}}.nc",
    log:
        f"{LOGS}/estimate_chain/{{section}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("estimate_chain"),
        runtime=10,
    params:
        **analysis("estimate_chain"),
        plan=plan_of,
    script:
        "../../scripts/estimate_chain.py"


rule compute_basic_statistics:
    """Count where and when RI happens."""
    input:
        **SAMPLE,
        layers=LAYERS,
    output:
        **tables("fig_stat"),
    log:
        f"{LOGS}/compute_basic_statistics.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_basic_statistics"),
        runtime=10,
    params:
        **analysis("compute_basic_statistics"),
        shared=SHARED,
        barrier_layer_m=SETTINGS["ocean"]["barrier_layer_m"],
        map_date=SETTINGS["figures"]["map_date"],
    script:
        "../../scripts/compute_basic_statistics.py"


rule compute_cdf_by_class:
    """Compute C^AB with each class as the source."""
    input:
        **SAMPLE,
        chains=chains(CLASS_SECTIONS),
    output:
        **tables("fig_cdf_by_class"),
    log:
        f"{LOGS}/compute_cdf_by_class.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_cdf_by_class"),
        runtime=60,
    params:
        **analysis("compute_cdf_by_class", CLASS_SECTIONS),
        bootstrap=BOOTSTRAP,
        hours=SETTINGS["figures"]["cdf_hours"],
    script:
        "../../scripts/compute_cdf_by_class.py"


rule compute_cdf_by_density:
    """Compute C^AB with each band of BLT, and of ILD, as the source."""
    input:
        **SAMPLE,
        chains=chains(OCEAN_SECTIONS),
    output:
        **tables("fig_cdf_by_density"),
    log:
        f"{LOGS}/compute_cdf_by_density.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_cdf_by_density"),
        runtime=30,
    params:
        **analysis("compute_cdf_by_density", OCEAN_SECTIONS),
        bootstrap=BOOTSTRAP,
        hours=SETTINGS["figures"]["cdf_hours"],
    script:
        "../../scripts/compute_cdf_by_density.py"


rule compute_pr_to_ri:
    """Compute each box's probability of RI at the next fix."""
    input:
        **SAMPLE,
        chains=chains(OCEAN_SECTIONS),
    output:
        **tables("fig_pr_to_ri"),
    log:
        f"{LOGS}/compute_pr_to_ri.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_pr_to_ri"),
        runtime=30,
    params:
        **analysis("compute_pr_to_ri", OCEAN_SECTIONS),
        bootstrap=BOOTSTRAP,
    script:
        "../../scripts/compute_pr_to_ri.py"


rule compute_stationary:
    """Compute the stationary distributions."""
    input:
        **SAMPLE,
        chains=chains(OCEAN_SECTIONS),
    output:
        **tables("fig_stationary"),
    log:
        f"{LOGS}/compute_stationary.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_stationary"),
        runtime=10,
    params:
        **analysis("compute_stationary", OCEAN_SECTIONS),
    script:
        "../../scripts/compute_stationary.py"


for table_name, section in {**HEATMAPS, **{f"imminence_{s}": s for s in UNDRAWN_SECTIONS}}.items():

    rule:
        """Compute C^AB with each box as the source."""
        name:
            f"compute_box_cdfs_{section}"
        input:
            **SAMPLE,
            chains=chains([section]),
        output:
            table=f"{TABLES}/{table_name}.csv",
        log:
            f"{LOGS}/compute_box_cdfs/{section}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("compute_box_cdfs"),
            runtime=60,
        params:
            **analysis("compute_box_cdfs", [section]),
            bootstrap=BOOTSTRAP,
            times=SETTINGS["figures"]["heatmap_hours"],
        script:
            "../../scripts/compute_box_cdfs.py"


for heatmap in (spec for spec in SPECS.values() if spec.predictor):

    rule:
        """Compute C^AB from each box of a predictor and the intensity class."""
        name:
            heatmap.name.replace("fig_", "compute_", 1)
        input:
            **SAMPLE,
        output:
            **tables(heatmap.name),
        log:
            f"{LOGS}/compute_predictor_heatmap/{heatmap.name}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("compute_box_cdfs"),
            runtime=60,
        params:
            **analysis("compute_predictor_heatmap"),
            predictors=plan_of_predictor(heatmap.predictor),
            bootstrap=BOOTSTRAP,
            times=SETTINGS["figures"]["heatmap_hours"],
        script:
            "../../scripts/compute_predictor_heatmap.py"


rule compute_reactive_path:
    """Simulate a path, and find its reactive pieces."""
    input:
        **SAMPLE,
        chains=chains(CLASS_SECTIONS[:1]),
    output:
        **tables("fig_reactive_path"),
    log:
        f"{LOGS}/compute_reactive_path.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_reactive_path"),
        runtime=10,
    params:
        **analysis("compute_reactive_path", CLASS_SECTIONS[:1]),
        seed=SETTINGS["seed"],
    script:
        "../../scripts/compute_reactive_path.py"

# From temperature and salinity to layer depths along the tracks.
# A small ocean is one job. Any other is built in parts, which cores and cluster nodes share.
# The user's files are ancient(): the folder's record tells when they have changed, not their dates.


include: "grid_plan.smk"


IN_PARTS = DOWNLOADED_OCEAN or not job_plan.is_small(OCEAN_FILES)
LAYERS_FILE, PARTS = f"{OUT}/ocean/layers.nc", f"{OUT}/ocean/parts"
GRID_PLAN, OCEAN_NOTES = f"{PARTS}/plan.json", f"{WORK}/notes/ocean.json"
LAYERS = f"{PARTS}/index.nc" if IN_PARTS else LAYERS_FILE  # the grids, as other rules read them
SINGLE_FILE = [LAYERS_FILE] if SETTINGS["ocean"]["single_file"] else []


if IN_PARTS:

    checkpoint plan_grids:
        """Divide the ocean's time steps into parts, and state their disk space."""
        input:
            ancient(OCEAN_FILES) or rules.retrieve_oras5.output,
        output:
            GRID_PLAN,
        log:
            f"{LOGS}/plan_grids.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("plan_grids"),
            runtime=30 + len(OCEAN_FILES) // 200,
        params:
            code=grid_code("plan_grids"),
            part_code=grid_code("build_grid_part"),
            folder=OUT,
            listed=DOWNLOADED_OCEAN,
            domain=SETTINGS["domain"],
            options=views.layer_options(SETTINGS),
        script:
            "../../scripts/plan_grids.py"

    rule build_grid_part:
        """Compute one part of the grids. Its name changes with its files, so no new plan reruns it."""
        input:
            plan=ancient(GRID_PLAN),
        output:
            f"{PARTS}/{{part}}.nc",
        log:
            f"{LOGS}/build_grid_part/{{part}}.log",
        wildcard_constraints:
            part=r"[-0-9]+_[0-9a-f]+",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("build_grid_part"),
            runtime=part_minutes,
        params:
            code=grid_code("build_grid_part"),
            folder=OUT,
        script:
            "../../scripts/build_grid_part.py"

    rule index_grids:
        """Name the parts in one small file, through which other rules read them."""
        input:
            plan=GRID_PLAN,
            parts=ancient(grid_parts),
        output:
            index=LAYERS,
            notes=OCEAN_NOTES,
        log:
            f"{LOGS}/index_grids.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("index_grids"),
            runtime=index_minutes,
        params:
            code=grid_code("index_grids"),
            name=ocean_name,
        script:
            "../../scripts/index_grids.py"

    rule build_layers:
        """Gather the parts into one file. No other rule waits for it."""
        input:
            index=LAYERS,
            plan=GRID_PLAN,
            parts=ancient(grid_parts),
        output:
            LAYERS_FILE,
        log:
            f"{LOGS}/build_layers.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("build_layers"),
            runtime=gather_minutes,
        params:
            code=grid_code("gather_grids"),
        script:
            "../../scripts/gather_grids.py"

else:

    rule build_layers:
        """Compute the grids of layer depths and heat, one time step at a time."""
        input:
            ancient(OCEAN_FILES or data.OCEAN),
        output:
            layers=LAYERS,
            notes=OCEAN_NOTES,
        log:
            f"{LOGS}/build_layers.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("build_layers"),
            runtime=120,
        params:
            code=grid_code("build_layers"),
            domain=SETTINGS["domain"],
            name=ocean_name,
            options=views.layer_options(SETTINGS),
        script:
            "../../scripts/build_layers.py"


rule build_ocean_values:
    """Interpolate the grids to every fix."""
    input:
        fixes=f"{WORK}/fixes.csv",
        layers=LAYERS,
    output:
        f"{WORK}/ocean_values.csv",
    log:
        f"{LOGS}/build_ocean_values.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("build_ocean_values"),
        runtime=120 if IN_PARTS else 30,
    params:
        code=code("build_ocean_values"),
        domain=SETTINGS["domain"],
        days_before=SETTINGS["ocean"]["days_before"],
    script:
        "../../scripts/build_ocean_values.py"

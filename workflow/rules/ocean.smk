# From temperature and salinity to layer depths along the tracks.

LAYERS = f"{OUT}/ocean/layers.nc"  # the grids, as other rules read them


rule build_layers:
    """Compute the grids of layer depths and heat, one time step at a time."""
    input:
        ocean=OCEAN_FILES or (rules.retrieve_oras5.output if DOWNLOADED_OCEAN else data.OCEAN),
    output:
        layers=LAYERS,
        notes=f"{WORK}/notes/ocean.json",
    log:
        f"{LOGS}/build_layers.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        code=code("build_layers"),
        listed=DOWNLOADED_OCEAN,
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
        mem_mb=1000,
        runtime=30,
    params:
        code=code("build_ocean_values"),
        domain=SETTINGS["domain"],
        days_before=SETTINGS["ocean"]["days_before"],
    script:
        "../../scripts/build_ocean_values.py"

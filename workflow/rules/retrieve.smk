# Downloads, on the login node. The cache is no rule's output, so Snakemake never deletes it.


rule retrieve_hurdat2:
    """Download a HURDAT2 release, and copy it into the run."""
    output:
        f"{WORK}/{SETTINGS['tracks']['hurdat2']['release']}",
    log:
        f"{LOGS}/retrieve_hurdat2.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        code=code("retrieve_hurdat2"),
        release=SETTINGS["tracks"]["hurdat2"],
        cache=Path(SETTINGS["downloads"]["cache"]).expanduser(),
        policy=download_policy,
    script:
        "../../scripts/retrieve_hurdat2.py"


rule retrieve_oras5:
    """Download the months or days of ORAS5 that the selected storms need, and list them."""
    input:
        fixes=f"{WORK}/fixes.csv",
        own=LOCAL_ORAS5,
    output:
        f"{WORK}/ocean_files.json",
    log:
        f"{LOGS}/retrieve_oras5.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=2880,
    params:
        code=code("retrieve_oras5"),
        choice=views.choice_of_fixes(SETTINGS),
        domain=SETTINGS["domain"],
        ocean=pick(SETTINGS["ocean"], "source", "days_before", "oras5"),
        map_date=SETTINGS["figures"]["map_date"],
        cache=Path(SETTINGS["downloads"]["cache"]).expanduser(),
        policy=download_policy,
    script:
        "../../scripts/retrieve_oras5.py"

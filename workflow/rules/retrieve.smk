# Downloads, on the login node. The cache is no rule's output, so Snakemake never deletes it.

from hurricane_tpt.sources.both_routes import ever_held_by_both

DOWNLOADING = {
    "cache": Path(SETTINGS["downloads"]["cache"]).expanduser(),
    "policy": download_policy,
}
RELEASE = {"release": SETTINGS["tracks"]["hurdat2"]}
OCEAN_NEEDS = {
    "choice": views.choice_of_fixes(SETTINGS),
    "domain": SETTINGS["domain"],
    "ocean": pick(SETTINGS["ocean"], "source", "days_before", "oras5"),
    "map_date": SETTINGS["figures"]["map_date"],
}
# The plan and the check are told only of what this run downloads.
DOWNLOADS = {
    **DOWNLOADING,
    **(RELEASE if SETTINGS["tracks"]["source"] == "hurdat2" else {}),
    **(OCEAN_NEEDS if DOWNLOADED_OCEAN else {}),
}
DOWNLOAD_NOTES = Path(WORK, "notes/ocean_files.json")
# If check_services adds a month that can be compared, the next run compares it.
BY_BOTH_ROUTES = (
    ever_held_by_both(DOWNLOADING["cache"] / "oras5", DOWNLOAD_NOTES)
    if SETTINGS["ocean"]["source"] == "oras5"
    else []
)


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
        mem_mb=memory("retrieve_hurdat2"),
        runtime=30,
    params:
        **RELEASE,
        **DOWNLOADING,
        code=code("retrieve_hurdat2"),
    script:
        "../../scripts/retrieve_hurdat2.py"


rule retrieve_oras5:
    """Download the months or days of ORAS5 that the selected storms need, and list them."""
    input:
        fixes=f"{WORK}/fixes.csv",
        own=LOCAL_ORAS5,
    output:
        files=f"{WORK}/ocean_files.json",
        notes=DOWNLOAD_NOTES,
    log:
        f"{LOGS}/retrieve_oras5.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("retrieve_oras5"),
        runtime=2880,
    params:
        **OCEAN_NEEDS,
        **DOWNLOADING,
        by_both_routes=BY_BOTH_ROUTES,
        code=code("retrieve_oras5"),
    script:
        "../../scripts/retrieve_oras5.py"


rule download_plan:
    """Print what the run would download. With no output, it runs whenever it is asked for."""
    input:
        fixes=f"{WORK}/fixes.csv" if DOWNLOADED_OCEAN else [],
    log:
        f"{LOGS}/download_plan.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("download_plan"),
        runtime=10,
    params:
        **DOWNLOADS,
    script:
        "../../scripts/download_plan.py"


rule check_services:
    """Try each route with a small download. With no output, it runs whenever it is asked for."""
    input:
        fixes=f"{WORK}/fixes.csv" if DOWNLOADED_OCEAN else [],
    log:
        f"{LOGS}/check_services.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("check_services"),
        runtime=1440,
    params:
        **DOWNLOADS,
    script:
        "../../scripts/check_services.py"

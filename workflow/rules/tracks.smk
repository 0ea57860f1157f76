# From a track file to the table of fixes.
# The user's files are ancient(): the folder's record tells when they have changed, not their dates.


rule build_fixes:
    """Read the six-hourly fixes of the seasons."""
    input:
        tracks=ancient(TRACK_FILES)
        or (
            data.TRACKS
            if SETTINGS["tracks"]["source"] == "bundled"
            else rules.retrieve_hurdat2.output
        ),
        joined=ancient(JOINED_FILES),
    output:
        fixes=f"{WORK}/fixes.csv",
        notes=f"{WORK}/notes/tracks.json",
    log:
        f"{LOGS}/build_fixes.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("build_fixes"),
        runtime=10,
    params:
        code=code("build_fixes"),
        options=views.track_options(SETTINGS),
        calendar=SETTINGS["tracks"]["calendar"],
        columns=views.own_columns(SETTINGS),
        joins=SETTINGS["tracks"]["join"],
    script:
        "../../scripts/build_fixes.py"


rule build_track_table:
    """Add speed, RI, class, selection and ocean values to the fixes."""
    input:
        fixes=f"{WORK}/fixes.csv",
        ocean=f"{WORK}/ocean_values.csv" if HAS_OCEAN else [],
        layers=LAYERS,
        land=data.LAND,
    output:
        tracks=TRACKS,
        notes=SELECTION_NOTES,
    log:
        f"{LOGS}/build_track_table.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("build_track_table"),
        runtime=10,
    params:
        code=code("build_track_table"),
        preparation=views.preparation(SETTINGS),
    script:
        "../../scripts/build_track_table.py"

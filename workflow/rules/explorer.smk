# The tables behind the report's explorer.

EXPLORER_TABLES = {part: f"{TABLES}/explorer_{part}.csv" for part in ("cdfs", "storms", "tracks")}
# The other tables with a row for each box. The explorer takes all its intervals from them.
BOX_TABLES = [
    *(tables(figure)["table"] for figure in HEATMAPS),
    *(f"{TABLES}/imminence_{section}.csv" for section in UNDRAWN_SECTIONS),
    *(tables(x)["table"] for x in ("fig_pr_to_ri", "fig_stationary") if x in FIGURES),
]


rule compute_explorer:
    """Tabulate each box's C^AB beside its null, and the storms and tracks behind it."""
    input:
        **SAMPLE,
    output:
        **EXPLORER_TABLES,
    log:
        f"{LOGS}/compute_explorer.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("compute_explorer"),
        runtime=30,
    params:
        **analysis("compute_explorer", PLANS),
        hours=max(SETTINGS["figures"]["cdf_hours"], *SETTINGS["figures"]["heatmap_hours"]),
    script:
        "../../scripts/compute_explorer.py"

# The provenance and the one-page report.

STAGES = ["tracks", "selection", *(["ocean"] if HAS_OCEAN else [])]
REPORT, ANSWER, ANSWER_PICTURE = (f"{OUT}/{x}" for x in ("report.html", "answer.txt", "answer.png"))
# The tables from which the answer is written and drawn.
EVIDENCE = {
    "bands": tables("fig_null")["table"],
    "trends": tables("fig_null")["trends"],
    "onset": tables("fig_onset")["table"],
    "given": tables("fig_onset")["given"],
    "anomaly": tables("fig_onset")["anomaly"],
    "onset_bands": tables("fig_onset")["bands"],
    "robustness": tables("fig_robustness")["table"],
}
if "fig_basins" in FIGURES:
    EVIDENCE["basins"] = tables("fig_basins")["table"]
    EVIDENCE["basins_given"] = tables("fig_basins")["given"]
    EVIDENCE["differences"] = tables("fig_basins")["differences"]


rule build_provenance:
    """Record the inputs, settings and versions, and all that was dropped."""
    input:
        notes=[f"{WORK}/notes/{stage}.json" for stage in STAGES],
        chains=chains(PLANS),
    output:
        f"{OUT}/provenance.json",
    log:
        f"{LOGS}/build_provenance.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("build_provenance"),
        runtime=10,
    params:
        code=code("build_provenance"),
        settings=SETTINGS,
        data=data_name,
    script:
        "../../scripts/build_provenance.py"


rule plot_answer:
    """Draw the picture that stands under the answer."""
    input:
        **EVIDENCE,
        classes=tables("fig_null")["classes"],
        style=PACKAGE / "plots/style.mplstyle",
    output:
        ANSWER_PICTURE,
    log:
        f"{LOGS}/plot_answer.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("plot_answer"),
        runtime=10,
    params:
        code=code("plot_figure", "hurricane_tpt.plots.answer"),
        module="hurricane_tpt.plots.answer",
        options={},
        labels=labels,
        dpi=SETTINGS["figures"]["dpi"],
    script:
        "../../scripts/plot_figure.py"


rule build_report:
    """Put the answer, the figures, the explorer and the provenance on one page."""
    input:
        provenance=f"{OUT}/provenance.json",
        claims=f"{OUT}/claims.csv",
        fixes=TRACKS,
        picture=ANSWER_PICTURE,
        images=[images(figure)[0] for figure in FIGURES],
        tables=[path for figure in FIGURES for path in tables(figure).values()],
        captions=[caption(figure) for figure in FIGURES],
        boxes=BOX_TABLES,
        cdfs=EXPLORER_TABLES["cdfs"],
        tracks=EXPLORER_TABLES["tracks"],
        land=data.LAND,
        assets=sorted((PACKAGE / "report/assets").rglob("[!.]*.*")),
    output:
        report=REPORT,
        answer=ANSWER,
        verdicts=f"{OUT}/answer.csv",
    log:
        f"{LOGS}/build_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("build_report"),
        runtime=10,
    params:
        code=code("build_report"),
        tables={figure: list(tables(figure).values()) for figure in FIGURES},
        groups={figure: SPECS[figure].group for figure in FIGURES},
        heatmaps=HEATMAPS,
        evidence=EVIDENCE,
        questions={name: f"{TABLES}/fig_question_{name}.csv" for name in SETTINGS["questions"]},
        labels=labels,
    script:
        "../../scripts/build_report.py"

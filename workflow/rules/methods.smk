# The run's methods in prose, and the works that they cite.

METHODS = {"text": f"{OUT}/methods.md", "bibliography": f"{OUT}/references.bib"}
# The tables that say which tests could be made, and on how much data.
DESCRIBED = {
    "onset": tables("fig_onset")["table"],
    "given": tables("fig_onset")["given"],
    "bands": tables("fig_onset")["bands"],
    "anomaly": tables("fig_onset")["anomaly"],
    "chance_trends": tables("fig_onset")["chance_trends"],
    "robustness": tables("fig_robustness")["table"],
    "placebo": tables("fig_robustness")["placebo"],
    "skill": tables("fig_skill")["table"],
    "trends": tables("fig_null")["trends"],
}
if "fig_basins" in FIGURES:
    DESCRIBED["differences"] = tables("fig_basins")["differences"]
for name in SETTINGS["questions"]:
    DESCRIBED[f"question_{name}"] = tables(f"fig_question_{name}")["table"]


rule build_methods:
    """Describe the data, definitions, models and software that this run used."""
    input:
        **DESCRIBED,
        provenance=f"{OUT}/provenance.json",
        templates=sorted((PACKAGE / "report/methods/templates").glob("[!.]*")),
    output:
        **METHODS,
    log:
        f"{LOGS}/build_methods.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("build_methods"),
        runtime=10,
    params:
        code=code("build_methods"),
    script:
        "../../scripts/build_methods.py"

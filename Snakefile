# Does the upper ocean make rapid intensification imminent? See README.md.

from snakemake.utils import min_version

min_version("9.20")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/memory.smk"
include: "workflow/rules/retrieve.smk"


if HAS_OCEAN:

    include: "workflow/rules/ocean.smk"

else:
    LAYERS, SINGLE_FILE, IN_PARTS = [], [], False


include: "workflow/rules/tracks.smk"
include: "workflow/rules/chains.smk"
include: "workflow/rules/inference.smk"
include: "workflow/rules/life_cycle.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/explorer.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/reference.smk"
include: "workflow/rules/terminal.smk"


rule all:
    default_target: True
    input:
        [images(figure) for figure in FIGURES],
        [f"{OUT}/tables/imminence_{section}.csv" for section in UNDRAWN_SECTIONS],
        SINGLE_FILE,
        REPORT,
        ANSWER,
        ANSWER_PICTURE,
        METHODS.values(),
        EXPLORER_TABLES.values(),


include: "workflow/rules/record.smk"
include: "workflow/rules/out_of_date.smk"


onstart:
    start_run()
    TERMINAL.start()


onsuccess:
    finish_run()
    TERMINAL.succeed()


onerror:
    finish_run()
    TERMINAL.fail()

# For each figure, a rule that draws it from its tables and a target that bears its name.

from hurricane_tpt.plots import letters

if advice := letters.advice(letters.users_names(SETTINGS)):
    print(f"Warning: {advice}", file=sys.stderr)


def drawing(figure):
    """Return the params of a figure."""
    spec = SPECS[figure]
    return {
        "code": code("plot_figure", spec.module),
        "module": spec.module,
        "options": spec.drawing_options(SETTINGS),
        "dpi": SETTINGS["figures"]["dpi"],
        "notes": SETTINGS["figures"]["notes"],
        "labels": labels,
    }


def lacking(figure):
    """Return an input function that explains a figure's absence."""

    def explain(wildcards):
        sys.exit(f"Error: {figure} needs a section that chains.sections or ocean.source leaves out")

    return explain


for figure in TARGETS:

    rule:
        """Draw a figure from its tables."""
        name:
            f"plot_{figure}"
        input:
            **tables(figure),
            style=PACKAGE / "plots/style.mplstyle",
            land=data.LAND if figure == "fig_stat" else [],
        output:
            png=report(
                images(figure)[0],
                caption=caption(figure),
                category="Figures",
                labels={"figure": figure},
            ),
            pdf=images(figure)[1],
        log:
            f"{LOGS}/plot_figure/{figure}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory("plot_figure"),
            runtime=10,
        params:
            **drawing(figure),
        script:
            "../../scripts/plot_figure.py"

    rule:
        """Make one figure and its tables."""
        name:
            figure
        input:
            images(figure),
        localrule: True


for figure in set(SPECS) - set(TARGETS):

    rule:
        """Say why a figure cannot be made."""
        name:
            figure
        input:
            lacking(figure),
        localrule: True

"""``fig_skill``."""

from matplotlib.figure import Figure

from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.plots.parts.canvas import BLUE, GREY, ORANGE, Tables
from hurricane_tpt.plots.parts.forest import forest

_FEWEST_CASES = 30


_ADDED = {
    "nothing": ("black", "o"),
    "BLT": (BLUE, "s"),
    "ILD": (ORANGE, "D"),
    "speed": ("#009E73", "^"),
}


def draw(tables: Tables) -> Figure:
    """Draw Brier skill, its gain from each added predictor, and reliability."""
    table, reliability = tables["table"], tables["reliability"]
    reliability = reliability[reliability["cases"] >= _FEWEST_CASES]
    figure = canvas.new_figure(6.4)
    top, bottom = figure.subfigures(2, 1, height_ratios=[1, 1.25], squeeze=False).ravel()
    left, right = top.subplots(1, 2, sharey=True)
    names = table["base"].str.capitalize() + (" + " + table["added"]).replace(" + nothing", "")
    colours = [_ADDED[added][0] for added in table["added"]]
    forest(left, table[["skill", "skill_low", "skill_high"]], names, colours)
    forest(
        right,
        table[["gain", "gain_low", "gain_high"]].mask(table["added"] == "nothing"),
        names,
        colours,
    )
    left.set(title="(a) Skill in held-out seasons", xlabel="Brier skill score")
    right.set(title="(b) Gain from the added predictor", xlabel="Change in Brier skill score")

    most = 1.05 * reliability[["predicted", "high"]].max(axis=None) if len(reliability) else 1
    for number, (axes, base) in enumerate(
        zip(bottom.subplots(1, 2), table["base"].unique(), strict=True)
    ):
        axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6, linestyle="--")
        for added, curve in reliability[reliability["base"] == base].groupby("added", sort=False):
            colour, marker = _ADDED[added]
            label = "Alone" if added == "nothing" else f"+ {added}"
            axes.plot(
                curve["predicted"],
                curve["observed"],
                color=colour,
                marker=marker,
                linewidth=0.8,
                label=label,
            )
            axes.vlines(
                curve["predicted"],
                curve["low"],
                curve["high"],
                color=colour,
                linewidth=0.5,
                alpha=0.6,
            )
        axes.set(
            xlim=(0, most),
            ylim=(0, most),
            xlabel="Predicted probability",
            ylabel="Observed frequency",
        )
        axes.set_title(f"{canvas.letter(2 + number)} Reliability: {base}")
        if len(reliability):
            axes.legend(loc="upper left")
        else:
            canvas.say_empty(axes, "Needs RI in three seasons")
    first = table.iloc[0]
    note = (
        f"A hindcast from best tracks, not a forecast for real storms: {first['events']:,} "
        f"cases of RI in {first['cases']:,}, over {first['seasons']} seasons. Bars are 95% "
        "intervals from resampling seasons."
    )
    canvas.add_footer(figure, tables, note, f"Bins of under {_FEWEST_CASES} cases are not drawn.")
    return figure

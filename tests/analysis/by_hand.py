"""The onset model again, by pandas and statsmodels alone."""

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

INTENSITY = "wind + I(wind**2)"
FULL = f"{INTENSITY} + change + lat + I(lat**2) + day + I(day**2)"


def cases(fixes, threshold=30, needs=("blt_m",)):
    """The fixes that have a known outcome, and a BLT or the other columns that a model needs."""
    hours = fixes.groupby("storm_id")["time"].diff() / pd.Timedelta(hours=1)
    stretch = (hours != 6).cumsum()
    wind = fixes["intensity_kt"].groupby(stretch)
    table = fixes.assign(
        wind=fixes["intensity_kt"],
        ahead=-wind.diff(-4),
        change=wind.diff(2).fillna(wind.diff(1)).fillna(0),
        day=(fixes["time"].dt.day_of_year - 250) / 30,
        storm=fixes["storm_id"].factorize()[0],
    )
    table["rise"] = 1 * (table["ahead"] >= threshold)
    table["rising"] = table["rise"].groupby(stretch).shift(fill_value=0) == 1
    return table.dropna(subset=["ahead", *needs])


def odds_ratio(cases, column, terms, per):
    """The numbers of a row of an onset table."""
    fit = smf.logit(f"rise ~ {column} + {terms}", cases).fit(
        disp=0, cov_type="cluster", cov_kwds={"groups": cases["storm"]}, use_t=True
    )
    ratio, low, high = np.exp(per * np.array([fit.params[column], *fit.conf_int().loc[column]]))
    return pd.Series(
        {"odds_ratio": ratio, "low": low, "high": high, "p": fit.pvalues[column]}
        | {"log_error": per * fit.bse[column], "onsets": cases["rise"].sum()}
        | {"cases": len(cases), "storms": cases["storm"].nunique()}
    )

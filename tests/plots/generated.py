"""Generated tables in the form that each figure reads. Their numbers mean nothing."""

from itertools import pairwise, product

import numpy as np
import pandas as pd

from hurricane_tpt.geography import Box

CLASSES = ["TD", "TS", "1", "2", "3", "4", "5"]
ODD = '=1+1 <script>alert("x")</script> $\\frac$ {a}'
LONG = "vertical_wind_shear_between_200_and_850_hPa_averaged_over_500_km"
BASES = ["intensity", "intensity and change", "intensity, change, latitude and season"]


def bands(count=5):
    return [f"{low} to {high}" for low, high in pairwise(range(0, 10 * count + 1, 10))]


def rows(**columns):
    """Return every combination of the columns' values."""
    return pd.DataFrame(product(*columns.values()), columns=list(columns)).assign(data=ODD)


def estimates(table, *names, top=0.5):
    """Add columns of estimates, each with ``_low`` and ``_high``; the first has the bare names."""
    random = np.random.default_rng(len(table))
    for name in names:
        value = random.uniform(0.2 * top, top, len(table))
        table = table.assign(**{name: value, f"{name}_low": value / 2, f"{name}_high": value * 1.5})
    first = table[names[0]]
    return table.assign(low=first / 2, high=first * 1.5, error=first / 5, storms=50)


def planes(columns, value, count=5, **more):
    """Return the boxes of a section for each of the columns, against intensity."""
    table = rows(y_axis=columns, y=bands(count), x=CLASSES, **more)
    table = table.assign(x_axis="intensity_kt", state=table["y"] + ", " + table["x"])
    section = table["y_axis"].str.removesuffix("_m") + "_intensity"
    return estimates(table.assign(section=section), value)


def curves(columns, sources):
    table = estimates(rows(axis=columns, source=sources, hours=range(6, 73, 6)), "cdf")
    return table.assign(section=table["axis"], cdf=table["cdf"].where(table["source"] != "5"))


def chances(columns):
    parts = [rows(axis=["intensity_kt"], hours=[24, 48], source=CLASSES)]
    parts += [rows(axis=[column], hours=[24, 48], source=bands(6)) for column in columns]
    return estimates(pd.concat(parts, ignore_index=True), "chain", "observed", top=0.15)


def skill(predictors):
    models = {"base": BASES, "added": ["nothing", *predictors]}
    table = estimates(rows(**models), "skill", "gain", top=0.1)
    reliability = estimates(rows(**models, predicted=[0.02, 0.1, 0.3]), "observed", top=0.3)
    return {
        "table": table.assign(cases=4000, events=300, seasons=40, note=""),
        "reliability": reliability.assign(cases=100),
    }


def overview(domain, ocean=True):
    """Return the tables of ``fig_stat``: every box of the domain has storms, on land too."""
    box = Box.from_setting(domain)
    lon, lat = np.arange(box.width) + box.west + 0.5, np.arange(box.south, box.north) + 0.5
    grid = rows(row=range(len(lat[::2])), column=range(len(lon[::2])))
    grid = grid.assign(lat=lat[::2][grid["row"]], lon=lon[::2][grid["column"]])
    tracks = rows(storm_id=["a", "b"], lon=(lon + 180) % 360 - 180)
    variables = ["intensity_kt", "speed_kt", *(["blt_m", "ild_m", "sss"] if ocean else [])]
    bins = rows(variable=variables, lower=range(0, 70, 10))
    bins = bins.assign(upper=bins["lower"] + 10, box=CLASSES * len(variables))
    plane = planes(["speed_kt"], "fraction", barrier_layer=[1, 0]).assign(threshold_m=5)
    return {
        "map": estimates(rows(lat=lat, lon=lon), "fraction"),
        "blt_map": grid.assign(blt_m=20.0, date="28 September, climatology")[
            : None if ocean else 0
        ],
        "tracks": tracks.assign(lat=np.repeat(lat[[0, -1]], len(lon))),
        "distributions": estimates(bins, "fraction", "pdf", "ri_pdf").assign(
            fixes=900, ri_fixes=90
        ),
        "speed_intensity": plane[: None if ocean else 0],
    }

"""Generated storms, and writers for them, for tests and benchmarks."""

import numpy as np
import pandas as pd


def reading(**given):
    """The settings of tracks that say how to read them."""
    names = ["seasons", "wind_units", "date_order", "calendar", "rename", "missing_values"]
    return {**dict.fromkeys(names), "join": [], **given}


def generated_storms():
    """Three-hourly: an Atlantic storm, one across the date line and one in the south."""
    step = np.arange(21)
    storms = [
        pd.DataFrame(
            {
                "storm_id": storm_id,
                "name": name,
                "time": pd.date_range(start, periods=21, freq="3h", unit="s"),
                "lat": (lat + np.sign(lat) * 0.1 * step).round(1),
                "lon": ((lon - 0.4 * step + 180) % 360 - 180).round(1),
                "status": "TS",
                "intensity_kt": np.where(step == 20, np.nan, 30.0 + 5 * step),
                "season": int(storm_id[4:]),
            }
        )
        for storm_id, name, start, lat, lon in [
            ("AL011979", "ONE", "1979-08-20", 15, -55),
            ("EP021980", "TWENTY-TWO", "1980-12-30", 12, -177.1),
            ("SH032001", "IONE 2", "2001-02-01", -14, 3),
        ]
    ]
    return pd.concat(storms, ignore_index=True)


def as_csv(storms, **options):
    return storms.to_csv(index=False, lineterminator="\n", **options)


def as_hurdat2(storms):
    lines = []
    for storm_id, storm in storms.groupby("storm_id", sort=False):
        lines.append(f"{storm_id},{storm['name'].iloc[0]:>19},{len(storm):>7},")
        for fix in storm.fillna({"intensity_kt": -99}).itertuples():
            lat = f"{abs(fix.lat):4.1f}{'N' if fix.lat >= 0 else 'S'}"
            lon = f"{abs(fix.lon):5.1f}{'E' if fix.lon >= 0 else 'W'}"
            start = f"{fix.time:%Y%m%d, %H%M},  , {fix.status}, {lat}, {lon}"
            lines.append(f"{start}, {fix.intensity_kt:3.0f},  990" + ", -999" * 13)
    return "\n".join(lines) + "\n"


def random_storms(seed, count=6):
    """Six-hourly storms that wander as real ones do, a season apart, in both hemispheres."""
    rng = np.random.default_rng(seed)
    storms = []
    for number in range(count):
        size, south = rng.integers(12, 30), number % 3 == 2
        start = pd.Timestamp(1999 + number, 2 if south else 8, rng.integers(24, 29))
        lon = rng.uniform(-180, 180) if number else -177
        storms.append(
            pd.DataFrame(
                {
                    "storm_id": f"{'SH' if south else 'AL'}{number + 1:02d}{start.year}",
                    "name": f"STORM{'ABCDEFGH'[number % 8]}",
                    "time": pd.date_range(start, periods=size, freq="6h", unit="s"),
                    "lat": ((8 + rng.uniform(0, 0.8, size).cumsum()) * (1 - 2 * south)).round(1),
                    "lon": (lon - rng.uniform(0, 1.5, size).cumsum()).round(1),
                    "status": rng.choice(["TD", "TS", "HU"], size),
                    "intensity_kt": (25 + 5.0 * rng.integers(-1, 4, size).cumsum()).clip(15, 160),
                    "season": start.year,
                }
            )
        )
    table = pd.concat(storms, ignore_index=True)
    return table.assign(lon=((table["lon"] + 180) % 360 - 180).round(1))


def lettered(degrees, letters, pattern="{:.1f}", factor=1):
    return [pattern.format(abs(x) * factor) + letters[int(x < 0)] for x in degrees]


def as_bdeck(storms):
    """With a line for each isotach that the wind reaches, and the name only once it is given."""
    lat, lon = (lettered(storms[x], y, "{:.0f}", 10) for x, y in (("lat", "NS"), ("lon", "EW")))
    first = ~storms["storm_id"].duplicated()
    return "".join(
        f"{fix.storm_id[:2]}, {fix.storm_id[2:4]}, {fix.time:%Y%m%d%H},   , BEST,   0, {y:>4}, "
        f"{x:>5}, {fix.intensity_kt:3.0f},  990, {fix.status}, {isotach:3d}, NEQ,"
        + "    0," * 14
        + f" {'INVEST' if is_first else fix.name}, D, \n"
        for fix, y, x, is_first in zip(storms.itertuples(), lat, lon, first, strict=True)
        for isotach in [i for i in (34, 50, 64) if fix.intensity_kt >= i] or [0]
    )

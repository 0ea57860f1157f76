"""Generated storms, and writers for them, for tests and benchmarks."""

import numpy as np
import pandas as pd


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

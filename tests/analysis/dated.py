"""Generated dated oceans under the real tracks, for the test of anomalies."""

import netCDF4
import numpy as np
from scipy.ndimage import gaussian_filter

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors.anomaly import anomaly_table
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.tracks.arrival import arrival_times
from tests.analysis import redrawn

LAT, LON = np.arange(0, 41, 4), np.arange(-100, -39, 4)
COLUMNS = list(storage.COLUMNS.values())  # each holds an ocean of its own


def usual(lat, lon):
    """The part of every field that belongs to the place: blobs that latitude does not describe."""
    return 2 * np.sin(np.radians(9 * lon)) * np.cos(np.radians(10 * lat))


def over_generated_ocean(path, seed, seasons, wake=0.0, storms=None):
    """The storms of the last seasons, over monthly fields with wide, lasting anomalies and a trend.

    A storm lowers the month's field where it passes, by `wake` times its wind a day later over
    100 kt. The fields are sampled as in the workflow.
    """
    real, rng = storms or redrawn.real_sample(), np.random.default_rng(seed)
    sample = Sample(
        real.fixes[real.fixes["season"] > 2023 - seasons], redrawn.DOMAIN, redrawn.DATED
    )
    fixes = sample.fixes
    months = np.arange(f"{2024 - seasons}-01", "2024-02", dtype="M8[M]")
    stirred = np.zeros((len(months), len(LAT), len(LON)))
    at = fixes[sample.usable]
    cells = [np.abs(at[[x]].to_numpy() - y).argmin(axis=1) for x, y in (("lat", LAT), ("lon", LON))]
    later = fixes.groupby("storm_id")["intensity_kt"].shift(-4).fillna(0)[sample.usable]
    np.maximum.at(stirred, (months.searchsorted(at["time"].to_numpy("M8[M]")), *cells), later / 100)

    bounds = np.column_stack([months, months + 1]).astype("M8[s]").astype("int64")
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({**storage.FORMAT, "cyclic": 0})
        for name, values in {"time": bounds.mean(axis=1), "lat": LAT, "lon": LON}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
        file.createDimension("bound", 2)
        file.createVariable("time_bounds", "f8", ("time", "bound"))[:] = bounds
        for name in storage.COLUMNS:
            weather = gaussian_filter(rng.normal(size=stirred.shape), (2, 2, 2), mode="wrap")
            field = usual(LAT[:, None], LON) + weather / weather.std() - wake * stirred
            field += np.linspace(-0.5, 0.5, len(months))[:, None, None]
            scale = 1 if name in ("sst", "sss", "t100") else 10
            file.createVariable(name, "f8", ("time", "lat", "lon"))[:] = scale * field
    ocean = sampling.along_tracks(
        path, fixes["time"], fixes["lat"], fixes["lon"], arrival_times(fixes)
    )
    return redrawn.with_columns(sample, **ocean)


def by_place(sample, rng, effect_of=None):
    """RI that depends on place, season and storm, and may double for a spread of an anomaly."""
    season = np.unique(sample.values("season"), return_inverse=True)[1]
    log_rate = 0.4 * usual(sample.values("lat"), sample.values("lon"))
    log_rate += 0.4 * rng.normal(size=season.max() + 1)[season] + 0.5 * season / season.max()
    if effect_of:
        anomaly = sample.values(f"anomaly_{effect_of}")
        log_rate += np.log(2) * np.nan_to_num(anomaly / np.nanstd(anomaly))
    return redrawn.flags_from(sample, 0.013 * np.exp(log_rate), rng)


def own_outcome(sample):
    return Outcomes.of(sample, redrawn.RI)


def anomaly_rows(outcomes, columns=COLUMNS):
    table = anomaly_table(outcomes, columns, redrawn.SETTINGS["onset"])
    return table[table["adjustment"] == "anomaly"].set_index("predictor")

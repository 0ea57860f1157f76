"""Generated oceans and a plain reference calculation, for tests and benchmarks."""

import gsw
import numpy as np
import xarray as xr

ORAS5_LEVELS = np.array(
    """0.50576 1.55586 2.66768 3.85628 5.14036 6.54303 8.09252 9.82275 11.77368 13.99104 16.52532
    19.42980 22.75762 26.55830 30.87456 35.74020 41.18002 47.21189 53.85064 61.11284 69.02168
    77.61116 86.92943 97.04131 108.03028 120.00000 133.07582 147.40625 163.16446 180.54993
    199.78996 221.14117 244.89062 271.35638 300.88751 333.863 370.688 411.794 457.626 508.640
    565.292 628.026 697.259 773.368 856.679 947.448 1045.854 1151.991 1265.861 1387.377 1516.364
    1652.568 1795.671 1945.296 2101.027 2262.422 2429.025 2600.380 2776.039 2955.570 3138.565
    3324.641 3513.446 3704.657 3897.982 4093.159 4289.953 4488.155 4687.581 4888.070 5089.479
    5291.683 5494.575 5698.061 5902.058""".split(),  # noqa: SIM905
    dtype="f4",
)


def orca_grid(rows=range(1021), columns=range(1442)):
    """Latitude and longitude of ORCA025: Mercator, with a made-up bend north of 20N."""
    row, column = np.meshgrid(rows, columns, indexing="ij")
    lon = 72.75 + 0.25 * column
    lat = np.degrees(np.arcsin(np.tanh(np.radians(0.25 * (row - 498)))))
    bend = np.maximum(lat - 20, 0) ** 2 / 600
    lat, lon = lat + 0.8 * bend * np.sin(np.radians(2 * lon)), lon + bend * np.cos(np.radians(lon))
    return lat.astype("f4"), ((lon + 180) % 360 - 180).astype("f4")


def generated_water(lat, lon, depth, month=0):
    """Potential temperature and salinity, with barrier layers, inversions, a shelf and land."""
    z = np.asarray(depth, dtype=float)[:, None, None]
    x, y = np.radians(lon), np.radians(lat)
    thermocline = 42 + 22 * np.sin(9 * x + month / 2) * np.cos(7 * y)
    halocline = thermocline * (0.65 + 0.35 * np.sin(13 * x + 11 * y))
    temperature = 28 - 18 * np.tanh(np.maximum(z - thermocline, 0) / 220)
    temperature += 0.3 * np.sin(17 * y) * np.exp(-(((z - halocline) / 8) ** 2))
    salinity = 36 - 0.6 * (1 + np.cos(5 * x)) * (1 - np.tanh((z - halocline) / 6)) / 2
    floor = 4000 * (np.sin(6 * x) * np.sin(8 * y) + 0.85)
    return [np.where(z < floor, field, np.nan).astype("f4") for field in (temperature, salinity)]


def oras5_month(rows=range(498, 674), columns=range(749, 990), month=0):
    """A generated month in ORAS5's names; by default of the real size of the paper's domain."""
    lat, lon = orca_grid(rows, columns)
    fields = generated_water(lat, lon, ORAS5_LEVELS[:35], month)
    dims = ("deptht", "y", "x")
    return xr.Dataset(
        {"votemper": (dims, fields[0], {"units": "C"}), "vosaline": (dims, fields[1])},
        {"deptht": ORAS5_LEVELS[:35], "nav_lat": (dims[1:], lat), "nav_lon": (dims[1:], lon)},
    )


def first_crossing(depth, values, reference, rise):
    """One profile, in the plainest way."""
    depth, values = depth[np.isfinite(values)], values[np.isfinite(values)]
    if not len(depth) or depth[-1] < reference:
        return np.nan
    z = max(reference, depth[0])
    start = last = np.interp(z, depth, values)
    for next_z, value in zip(depth, values, strict=True):
        if next_z > z:
            if value >= start + rise:
                return z + (next_z - z) * (start + rise - last) / (value - last)
            z, last = next_z, value
    return np.nan


def whole_cube(month):
    """Depth, potential temperature and sigma0 of an `oras5_month`, by gsw at every point."""
    depth, lat, lon = (
        month[name].values.astype(float) for name in ("deptht", "nav_lat", "nav_lon")
    )
    theta, practical = (month[name].values.astype(float) for name in ("votemper", "vosaline"))
    absolute = gsw.SA_from_SP(practical, gsw.p_from_z(-depth[:, None, None], lat), lon, lat)
    return depth, theta, gsw.sigma0(absolute, gsw.CT_from_pt(absolute, theta))


def reference_depths(month):
    depth, theta, sigma = whole_cube(month)
    ild = np.apply_along_axis(lambda column: first_crossing(depth, -column, 5, 0.5), 0, theta)
    mld = np.apply_along_axis(lambda column: first_crossing(depth, column, 0, 0.125), 0, sigma)
    return ild, mld


def plain_heat(depth, theta):
    """SST, D26, TCHP and T100 of one cast, by the trapezoid rule on a fine grid."""
    order = [k for k in np.argsort(depth) if np.isfinite(depth[k] + theta[k])]
    depth, theta = depth[order], theta[order]
    if depth[0] > 25:
        return [np.nan] * 4

    def mean_down_to(bottom):
        return np.trapezoid(np.interp(np.linspace(0, bottom, 4001), depth, theta), dx=1 / 4000)

    d26 = first_crossing(depth, -theta, 0, theta[0] - 26) if theta[0] > 26 else 0
    t100 = mean_down_to(100) if depth[-1] >= 100 else np.nan
    return [theta[0], d26, 4.1e6 * d26 * (mean_down_to(d26) - 26) / 1e7, t100]

"""layer_depths against gsw on the whole cube plus xoa, on a generated month of real size."""

import warnings

import numpy as np
import xarray as xr
from xoa import thermdyn

from benchmarks.timing import best_seconds, finish, report
from hurricane_tpt import layer_depths, upper_ocean_heat
from hurricane_tpt.ocean.seawater import Positions
from tests.ocean.oceans import oras5_month, reference_depths, whole_cube


def peer(month: xr.Dataset) -> list[np.ndarray]:
    depth, theta, sigma = whole_cube(month)
    levels = {"depth": ("depth", depth, {"positive": "down", "units": "m"})}
    # xoa's density threshold is fixed, so density goes in as a temperature with the sign turned.
    return [
        thermdyn.mixed_layer_depth(
            xr.DataArray(field, levels, ("depth", "y", "x"), name="temp"),
            method="deltatemp",
            zref=reference,
            deltatemp=change,
            reverse=True,
        ).values
        for field, reference, change in ((theta, 5.0, 0.5), (-sigma, depth[0], 0.125))
    ]


def first_month(month: xr.Dataset) -> None:
    Positions._latest = None
    layer_depths(month)


warnings.simplefilter("ignore")
months = [oras5_month(month=number) for number in range(6)]
month = months[-1]
layers = layer_depths(month)
for name, plain, theirs in zip(("ild", "mld"), reference_depths(month), peer(month), strict=True):
    error = np.nanmax(np.abs(layers[name].values - plain))
    same_gaps = np.array_equal(np.isnan(layers[name]), np.isnan(plain))
    apart = np.nanmedian(np.abs(np.abs(theirs) - plain))
    line = f"{name}: at most {error:.1e} m from the plain reference (xoa's median: {apart:.1e} m)"
    report(line, error < 1e-3 and same_gaps)

baseline = best_seconds(lambda: peer(month))
cold = best_seconds(lambda: first_month(month))
warm = []
for _ in range(3):
    first_month(months[0])
    warm.append(np.mean([best_seconds(lambda m=m: layer_depths(m), 1) for m in months[1:]]))
report(f"gsw on the cube plus xoa, {dict(month.sizes)}: {baseline * 1e3:.0f} ms")
report(
    f"a grid's first month, which also looks up its anomaly: {baseline / cold:.1f} times as fast"
)
ratio = baseline / min(warm)
report(f"each further month: {min(warm) * 1e3:.0f} ms, {ratio:.1f} times as fast", ratio >= 10)
heat = best_seconds(lambda: upper_ocean_heat(month))
report(f"upper_ocean_heat on a month: {heat / min(warm):.1f} times as long as layer_depths")
finish()

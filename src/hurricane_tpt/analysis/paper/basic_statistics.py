"""The paper's straightforward statistics: counts and fractions, without a chain."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import band_names
from hurricane_tpt.geography import Box
from hurricane_tpt.markov import Grid
from hurricane_tpt.stats.intervals import binomial_error, ratio
from hurricane_tpt.tracks.features import CLASS_EDGES_KT, CLASSES
from hurricane_tpt.variables import INTENSITY

_BIN_WIDTHS = {"speed_kt": 2.5, "blt_m": 5, "ild_m": 10, "sss": 0.5}
_SPEED_EDGES = (0, 5, 10, 15, 20, 25, 30, np.inf)


def _with_fraction(table: pd.DataFrame, part: str, whole: str) -> pd.DataFrame:
    """Add ``fraction``, n / N, and the paper's binomial ``error``, sqrt(n (N - n) / N^3)."""
    counts = table[part].to_numpy(), table[whole].to_numpy()
    return table.assign(fraction=ratio(*counts), error=binomial_error(*counts))


def ri_map(tracks: pd.DataFrame, domain: Box) -> pd.DataFrame:
    """Count, in each 1-degree box, the storms with a fix there and those in RI there.

    Parameters
    ----------
    tracks : DataFrame
        All the rows of ``tracks.csv``: every storm of the seasons counts, selected or not. A fix
        with no wind says nothing of RI, and does not count.
    domain : Box
        A fix on its northern or eastern edge belongs to the last box inside it.

    Returns
    -------
    DataFrame
        A row for each box with a storm: ``lat`` and ``lon`` of its centre, in degrees; ``storms``
        and ``ri_storms``; their ``fraction``, and its binomial ``error``.
    """
    fixes = tracks[domain.contains(tracks["lat"], tracks["lon"])].dropna(subset=INTENSITY)
    east = domain.west + domain.width
    cells = fixes.assign(
        lat=np.minimum(np.floor(fixes["lat"]), np.ceil(domain.north) - 1) + 0.5,
        lon=np.minimum(np.floor(domain.unwrap(fixes["lon"]).round(6)), np.ceil(east) - 1) + 0.5,
    )
    storms = cells.groupby(["lat", "lon", "storm_id"])["ri"].max().groupby(["lat", "lon"])
    table = pd.DataFrame({"storms": storms.size(), "ri_storms": storms.sum()}).reset_index()
    return _with_fraction(table, "ri_storms", "storms")


def distributions(sample: Sample) -> pd.DataFrame:
    """Bin each variable over the selected fixes that have it, all of them and those in RI.

    Returns
    -------
    DataFrame
        A row for each bin of intensity, speed, BLT, ILD and SSS, or of those that the run has.
        ``lower`` and ``upper`` are in the variable's unit. ``fixes`` and ``ri_fixes`` are counts,
        and ``pdf`` and ``ri_pdf`` the same as densities: per unit, or per class for intensity.
        ``fraction`` is the share in RI of the bin's ``fixes_with_wind``, and ``error`` its
        binomial error.
    """
    fixes, tables = sample.fixes[sample.fixes["selected"]], []
    for column in (INTENSITY, *_BIN_WIDTHS):
        if (known := fixes.dropna(subset=column)).empty:
            continue
        width = _BIN_WIDTHS.get(column, 1)
        edges = np.array(CLASS_EDGES_KT, dtype=float)
        if column != INTENSITY:
            first, last = np.floor(known[column].agg(["min", "max"]) / width)
            edges = width * np.arange(first, last + 2)
        counts = np.histogram(known[column], edges)[0]
        with_wind = known.dropna(subset=INTENSITY)
        rapid = np.histogram(with_wind[column][with_wind["ri"]], edges)[0]
        table = pd.DataFrame({"variable": column, "box": band_names(column, edges)})
        table = table.assign(lower=edges[:-1], upper=edges[1:], fixes=counts, ri_fixes=rapid)
        table = table.assign(pdf=ratio(counts, counts.sum() * width))
        table = table.assign(ri_pdf=ratio(rapid, rapid.sum() * width))
        tables.append(table.assign(fixes_with_wind=np.histogram(with_wind[column], edges)[0]))
    return _with_fraction(pd.concat(tables, ignore_index=True), "ri_fixes", "fixes_with_wind")


def speed_and_intensity(
    sample: Sample, shared: Sequence[str], barrier_layer_m: float
) -> pd.DataFrame:
    """Return the RI fraction of usable fixes by speed and class, with and without the layer.

    Parameters
    ----------
    sample : Sample
    shared : sequence of str
        The columns that a fix must have, so that these are the fixes of the paper's chains.
    barrier_layer_m : float
        A barrier layer is present where BLT exceeds this, in metres.

    Returns
    -------
    DataFrame
        A row for each band of speed ``y``, in kt, class ``x`` and value of ``barrier_layer``, with
        its counts, the ``fraction`` of fixes in RI and its binomial ``error``. It has no rows if
        no fix has a BLT.
    """
    grid = Grid([_SPEED_EDGES, CLASS_EDGES_KT])
    fixes = sample.fixes[sample.having([*shared, "blt_m", "speed_kt"])]
    bands = band_names("speed_kt", _SPEED_EDGES), CLASSES
    boxes = pd.MultiIndex.from_product(bands, names=["y", "x"]).to_frame(index=False)
    tables = []
    for present in (True, False):
        group = fixes[(fixes["blt_m"] > barrier_layer_m) == present]
        cells = pd.Series(grid.assign(group[["speed_kt", INTENSITY]]), index=group.index)
        counts = group.groupby(cells).agg(
            fixes=("ri", "size"), ri_fixes=("ri", "sum"), storms=("storm_id", "nunique")
        )
        table = boxes.join(counts.reindex(boxes.index, fill_value=0))
        tables.append(table.assign(barrier_layer=present, threshold_m=barrier_layer_m))
    table = pd.concat(tables, ignore_index=True).assign(y_axis="speed_kt", x_axis=INTENSITY)
    return _with_fraction(table.head(0) if fixes.empty else table, "ri_fixes", "fixes")

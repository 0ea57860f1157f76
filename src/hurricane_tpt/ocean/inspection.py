"""How an ocean's files would be read, on one screen."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from hurricane_tpt import cf_time
from hurricane_tpt.arrays import Times
from hurricane_tpt.errors import InputError, TooLargeError, warn
from hurricane_tpt.geography import Box
from hurricane_tpt.netcdf_header import MAX_DIMENSION, require_at_most
from hurricane_tpt.ocean import anomalies, heat, layers
from hurricane_tpt.ocean.bilinear import corners
from hurricane_tpt.ocean.files import catalogue, grid_contents, kinds, recognise, slabs
from hurricane_tpt.ocean.files.catalogue import Series, Step
from hurricane_tpt.ocean.files.datasets import Source
from hurricane_tpt.ocean.files.date_arithmetic import DAY, year_of
from hurricane_tpt.ocean.files.real_times import has_dates
from hurricane_tpt.ocean.files.vertical import vertical_dimension
from hurricane_tpt.ocean.files.window import Window
from hurricane_tpt.ocean.grids.computing import Ocean, StepGrids, bounds, warn_of_blank_steps
from hurricane_tpt.ocean.seawater import Values
from hurricane_tpt.ocean.timeline import gaps_after
from hurricane_tpt.screen import aligned, collected_warnings, lines_on, screen
from hurricane_tpt.settings.types import OceanSettings, Settings
from hurricane_tpt.settings.views import layer_options
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData, variable

_MOST_FILES = 200  # whose headers are all read; of more, only those at each end
_FILES_AT_EACH_END = 24
_MOST_SAMPLES = 5_000_000  # of a file of casts
_MOST_GAPS_NAMED = 4
_CHANGES = {
    "temperature_variable": "its name in your files",
    "salinity_variable": "likewise",
    "temperature_kind": "potential, in_situ or conservative",
    "missing_values": "your codes for land or ice",
    "climatology": "true uses the steps for every year",
    "criteria": "paper or de_boyer_montegut, for ILD and MLD",
}
_LACKING = {
    OceanData.TEMPERATURE_PROFILE: "temperature below the surface",
    OceanData.SALINITY: "salinity",
}


def looks_like_an_ocean(path: Path) -> bool:
    """Tell a file of gridded fields or of casts from one of tracks, and from anything else."""
    if slabs.zarr_store(path):
        return True  # for the ocean's reader to say how to convert it
    try:
        with slabs.opened(path) as dataset:
            return kinds.has_a_grid(dataset) or kinds.has_casts(dataset)
    except InputError as error:
        return isinstance(error, TooLargeError)  # which is refused, whatever it holds


def describe_ocean(paths: Sequence[Path], settings: Settings) -> str:
    """Say how an ocean's files would be read, from their headers and one time step.

    Nothing is written, and warnings become part of the text.

    Parameters
    ----------
    paths : sequence of Path
        netCDF files of gridded fields, or of casts.
    settings : Settings
        Those of ``ocean`` and ``domain`` count.

    Raises
    ------
    InputError
        If a run would refuse the files, with the same message.
    """
    ocean = settings["ocean"]
    with collected_warnings() as cautions:
        with slabs.opened(paths[0]) as first:
            are_casts = kinds.has_casts(first, ocean["temperature_variable"])
            body = _describe_casts(first, ocean) if are_casts else []
        body = body or _describe_grids(paths, settings)
    title = f"{paths[0]}: casts." if are_casts else f"{paths[0]}: an ocean on a grid."
    if len(paths) > 1:
        title += f" It is the first of {len(paths):,} files"
        title += "; the others were not opened." if are_casts else "."
    changes = {
        f"ocean.{key}: {json.dumps(ocean.get(key))}": comment
        for key, comment in _CHANGES.items()
        if not (are_casts and key == "climatology")
    }
    cautions = list(dict.fromkeys(cautions))  # temperature and salinity may draw the same
    return screen(title, body, cautions, "Settings that change the reading", changes)


def _describe_grids(paths: Sequence[Path], settings: Settings) -> list[str]:
    domain = Box.from_setting(settings["domain"])
    read = (
        paths if len(paths) <= _MOST_FILES else catalogue.typical_files(paths, _FILES_AT_EACH_END)
    )
    ocean = Ocean.scan(read, domain, **layer_options(settings))
    series, in_season = ocean.series, _in_the_storm_season(ocean.series.steps, domain)
    step, grids = ocean.step_with_water(in_season)
    if step != in_season:
        warn_of_blank_steps(series, [in_season])
    reading = grids.reading
    _question_depth(grids)

    steps, gaps = reading["time steps"], _gaps(series)
    if len(read) < len(paths):
        steps += f", in the {len(read):,} of the {len(paths):,} files that come first or last"
        gaps = "not checked, as the files between were not opened"
    periods = f"the first is {reading['first period']} and the last {reading['last period']}"
    periods += "; a variable time_bnds in the files changes them" * (len(series.steps) > 1)
    left_out = {**series.skipped, "impossible values in the step below": grids.impossible_samples}
    return [
        *_variables(reading),
        *lines_on("Grid", _grid(ocean.layout.window, domain)),
        *lines_on("Steps", steps),
        *lines_on("Periods", periods),
        *lines_on("Gaps", gaps),
        *lines_on("Left out", _counted(left_out)),
        *_ranges(grids.fields, f"In the step for {series.describe(step)}:"),
        *lines_on("Not given", _not_given(series.data)),
        *lines_on("Pre-storm", _before_a_storm(series, is_whole=len(read) == len(paths))),
    ]


def _in_the_storm_season(steps: Sequence[Step], domain: Box) -> Step:
    """Choose a step in late summer, when too shallow a file loses most of the warm water."""
    wanted_day = 245 if domain.south + domain.north >= 0 else 60
    centres = _centres(steps)
    days = (centres - centres.astype("datetime64[Y]")) / DAY
    return steps[int(np.argmin(np.abs(days - wanted_day)))]


def _centres(steps: Sequence[Step]) -> Times:
    return (bounds(steps).sum(axis=1) // 2).astype("datetime64[s]")


def _question_depth(grids: StepGrids) -> None:
    """Warn if the levels end within the warm water, or above the depth that T100 needs."""
    fields, ending = grids.fields, f"the levels end at {grids.deepest_m:.4g} m"
    if "tchp" not in fields:
        return
    if share := np.isnan(fields["tchp"][np.isfinite(fields["sst"])]).mean():
        warn(
            f"{ending}, where {share:.1%} of this step's water is still above {heat.WARM_C:g} °C, "
            "so D26 and TCHP are missing where they are highest; give deeper levels"
        )
    if grids.deepest_m < heat.MIXING_DEPTH_M:
        warn(f"{ending}, so only shelves have T100; give deeper levels")


def _grid(window: Window, domain: Box) -> str:
    """Give the size and extent of the part that is read, and the share of the domain in it."""
    across = (np.arange(40) + 0.5) / 40
    lon, lat = np.meshgrid(
        domain.west + domain.width * across, domain.south + (domain.north - domain.south) * across
    )
    _, weights = corners(window.lat, window.lon, lat.ravel(), lon.ravel())
    share = np.mean(weights.sum(axis=1) > 0)
    return (
        f"{'regular' if window.lat.ndim == 1 else 'curvilinear'}, {len(window.rows):,} by "
        f"{len(window.columns):,} points over {_extent(window.lat, window.lon)}, which cover "
        f"{share:.0%} of the domain ({domain})"
    )


def _gaps(series: Series) -> str:
    starts, ends = bounds(series.steps).astype("datetime64[s]").T
    if series.cyclic and len(starts) > 1:  # its first period follows its last
        starts, ends = (np.append(edges, edges[0] + 365 * DAY) for edges in (starts, ends))
    before = np.flatnonzero(gaps_after(starts, ends)[:-1])
    if not len(before):
        return "none"
    named = before[:_MOST_GAPS_NAMED]
    names = [catalogue.describe((ends[k], starts[k + 1]), series.cyclic) for k in named]
    return f"{len(before):,}, not bridged: {'; '.join(names)}{'; ...' * (len(before) > len(named))}"


def _before_a_storm(series: Series, is_whole: bool) -> str:
    """Say which of the values from before a storm the steps allow.

    Unless the series `is_whole`, the years between its ends are taken to be there.
    """
    if series.cyclic:
        return "no mean_, anomaly_ or persisted_ values, as a climatology is the same every year"
    held = np.unique(year_of(_centres(series.steps)))
    years = len(held) if is_whole else np.ptp(held) + 1
    if years < anomalies.FEWEST_YEARS:
        return (
            f"prior_ values only: mean_, anomaly_ and persisted_ need {anomalies.FEWEST_YEARS} "
            f"years, and the files have {years}"
        )
    text = "prior_, mean_, anomaly_ and persisted_ values"
    if series.timeless_salinity:
        text += "; the salinity has no dates, so what depends on it gets no test of its anomaly"
    return text


def _describe_casts(dataset: xr.Dataset, settings: OceanSettings) -> list[str]:
    names = settings["temperature_variable"], settings["salinity_variable"]
    criteria = layers.Criteria.chosen(
        settings["criteria"],
        settings["reference_depth_m"],
        settings["temperature_drop_c"],
        settings["density_rise_kg_m3"],
    )
    part = _first_casts(dataset, names[0])
    kind, missing_values = settings["temperature_kind"], settings["missing_values"]
    source = Source.read(part, kind, *names, missing_values, needs_salinity=False)
    profiles = source.profiles
    fields = layers.measure(profiles, criteria) | heat.measure(profiles, ends_at_floor=False)
    data = grid_contents.data_given(profiles=True, salinity=profiles.has_salinity)

    count = f"{source.frame.size:,}, with up to {len(profiles.temperature):,} samples each"
    count += "" if part is dataset else ", from the start of the file"
    left_out = {
        "values flagged as bad": source.flagged_samples,
        "impossible values": profiles.impossible_samples,
    }
    use = (
        "A run needs a grid. Give casts to hurricane_tpt.layer_depths and upper_ocean_heat, which "
        "take the settings below as arguments, and bring the results in with tracks.join"
    )
    return [
        *_variables(source.reading),
        *lines_on("Casts", count),
        *lines_on("Places", _extent(profiles.lat, profiles.lon)),
        *lines_on("Times", _times(part)),
        *lines_on("Left out", _counted(left_out)),
        *_ranges(fields, "In these casts:"),
        *lines_on("Not given", _not_given(data)),
        *lines_on("Use", use),
    ]


def _first_casts(dataset: xr.Dataset, name: str | None) -> xr.Dataset:
    """Cut a large array of casts by levels down to about `_MOST_SAMPLES`."""
    field = recognise.find_field(dataset, "temperature", name)
    if field is None or field.size <= _MOST_SAMPLES:
        return dataset
    if field.ndim != 2:
        require_at_most(MAX_DIMENSION, field.size, f"samples of {field.name}")
        return dataset
    down = vertical_dimension(dataset, field)
    (across,) = set(field.dims) - {down}
    return dataset.isel({across: slice(_MOST_SAMPLES // field.sizes[down] + 1)})


def _extent(lat: Values, lon: Values) -> str:
    if np.isnan(lat).all() or np.isnan(lon).all():
        return "not given"
    box = Box(*(round(float(end(x)), 1) for x in (lon, lat) for end in (np.nanmin, np.nanmax)))
    return str(box) if box.width < 360 else f"all longitudes, {str(box).partition(', ')[2]}"


def _times(dataset: xr.Dataset) -> str:
    clock = next((dataset[x] for x in dataset.variables if has_dates(dataset[x])), None)
    if clock is None or clock.isnull().all():
        return "not given"
    ends, calendar = [clock.min(), clock.max()], clock.attrs.get("calendar", "standard")
    try:
        first, last = cf_time.dates(ends, clock.attrs["units"], calendar)
    except (ValueError, OverflowError):
        return f"{clock.name}, whose units {clock.attrs['units']!r} cannot be read"
    return f"{clock.name}, {first.strftime('%Y-%m-%d')} to {last.strftime('%Y-%m-%d')}"


def _variables(reading: Mapping[str, str]) -> list[str]:
    roles = [(role, reading[role]) for role in ("temperature", "salinity", "vertical axis")]
    return [*aligned([("Read as", "In the files"), *roles]), ""]


def _ranges(fields: Mapping[str, Values], heading: str) -> list[str]:
    """Tabulate each quantity, and the share of the water that lacks it."""
    is_wet = np.isfinite(fields["sst"])
    rows = [["Quantity", "Column", " Lowest", " Median", "Highest", "Missing"]]
    for column, field in OCEAN_FIELDS.items():
        if field.name in fields:
            values = fields[field.name][is_wet]
            known = values[np.isfinite(values)]
            spread = [
                f"{np.quantile(known, q):7.1f}" if len(known) else f"{'-':>7}" for q in (0, 0.5, 1)
            ]
            missing = f"{1 - len(known) / max(len(values), 1):7.0%}"
            rows.append([variable(column).title, column, *spread, missing])
    return ["", heading, *aligned(rows), ""]


def _not_given(data: OceanData) -> str:
    """List the quantities that some data cannot give, by what they lack."""
    return "; ".join(
        ", ".join(variable(x).label for x, field in OCEAN_FIELDS.items() if need in field.needs)
        + f", for want of {words}"
        for need, words in _LACKING.items()
        if need not in data
    )


def _counted(counts: Mapping[str, int]) -> str:
    return "; ".join(f"{n:,} {what}" for what, n in counts.items() if n) or "nothing"

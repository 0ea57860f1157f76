"""One record for each column that can be analysed, and the names of the columns that we compute.

It imports nothing heavy, because Snakemake reads it at every start.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import NamedTuple, TypedDict

INTENSITY = "intensity_kt"
PRIOR_AGE = "prior_age_days"  # from the centre of the ocean's previous period to the fix
_PREFIXES = ("prior_", "mean_", "anomaly_", "persisted_")
_INF = float("inf")


class OceanData(Flag):
    """What an ocean's files hold, or what a quantity needs of them."""

    SURFACE_TEMPERATURE = auto()
    TEMPERATURE_PROFILE = auto()
    SALINITY = auto()  # on the levels of the temperature


@dataclass(frozen=True)
class Field:
    """A quantity in the ocean's grids: its netCDF name and attributes, and the data it needs."""

    name: str
    long_name: str
    units: str
    needs: OceanData


class Words(NamedTuple):
    """A quantity in plain words: its name, more of it, and less of it."""

    name: str
    more: str
    less: str


class Label(TypedDict, total=False):
    """One entry of the setting ``labels``: a column's name, unit and step."""

    name: str
    unit: str
    per: float


@dataclass(frozen=True)
class Variable:
    """What tables and figures need to know of a column.

    Attributes
    ----------
    column, label, unit : str
    step : float or None
        Trends and odds ratios are given for this much. None takes a round number from the data.
    boxes : tuple of float or None
        Its edges, where the settings give none.
    floor : float or None
        Lower values count as this one in a section, unless its edges go lower.
    field : Field or None
        For a quantity of the ocean, what the grids hold of it.
    quadratic : bool
        As something adjusted for, it enters the onset model with its square.
    trend_from_class : str or None
        Take its trend within each class from this one up, and not over all storms.
    words : Words or None
        How the answer speaks of it. With none, it says "higher" or "lower" before the label.
    """

    column: str
    label: str
    unit: str = ""
    step: float | None = None
    boxes: tuple[float, ...] | None = None
    floor: float | None = None
    field: Field | None = None
    quadratic: bool = False
    trend_from_class: str | None = None
    words: Words | None = None

    @property
    def from_ocean(self) -> bool:
        """Whether it is computed from the ocean's files."""
        return self.field is not None

    @property
    def title(self) -> str:
        """The label with its unit, for an axis."""
        is_phrase = self.label != self.column and self.label.partition(" ")[0].islower()
        name = self.label[0].upper() + self.label[1:] if is_phrase else self.label  # not pCO2
        return f"{name} ({self.unit})" if self.unit else name

    @property
    def stem(self) -> str:
        """The word for it in the names of sections and trends, which no user's label changes."""
        ours = _record(self.column).label
        return ours.lower() if ours.isalnum() else self.column


_SURFACE, _PROFILE, _SALINITY = OceanData
_KNOWN = [
    Variable(INTENSITY, "intensity", "kt", 10, quadratic=True),
    Variable(
        *("speed_kt", "speed", "kt", 10),
        trend_from_class="2",  # the paper's claim about speed is about strong storms
        words=Words("forward speed", "faster motion", "slower motion"),
    ),
    # Falling, steady, one step of the best track's 5 kt, and more.
    Variable("change_6h_kt", "6 h change", "kt", 5, (-_INF, -2.5, 2.5, 7.5, _INF)),
    Variable("change_12h_kt", "12 h change", "kt", 10, (-_INF, -2.5, 2.5, 12.5, _INF)),
    Variable(
        *("lat", "latitude", "°", 5),
        quadratic=True,
        # A predictor's latitude has its sign, so in the south a higher one is nearer the equator.
        words=Words("latitude", "a position farther north", "a position farther south"),
    ),
    Variable(
        *("lon", "longitude", "°", 10),
        words=Words("longitude", "a position farther east", "a position farther west"),
    ),
    Variable(
        *("day_of_year", "time of year", "days", 30),
        quadratic=True,
        words=Words("time of year", "a later day of the year", "an earlier day of the year"),
    ),
    Variable("season", "year", "years", 10, words=Words("year", "a later year", "an earlier year")),
    # The ocean. Each field is computed under its name by `measure` in ocean/layers.py or heat.py.
    Variable(
        *("blt_m", "BLT", "m", 10),
        floor=0,
        field=Field("blt", "barrier layer thickness, ILD - MLD", "m", _PROFILE | _SALINITY),
        words=Words(
            "barrier layer thickness", "a thicker barrier layer", "a thinner barrier layer"
        ),
    ),
    Variable(
        *("ild_m", "ILD", "m", 10),
        field=Field("ild", "isothermal layer depth", "m", _PROFILE),
        words=Words("isothermal layer depth", "a deeper thermocline", "a shallower thermocline"),
    ),
    Variable(
        *("mld_m", "MLD", "m", 10),
        field=Field("mld", "mixed layer depth", "m", _PROFILE | _SALINITY),
        words=Words("mixed layer depth", "a deeper mixed layer", "a shallower mixed layer"),
    ),
    Variable(
        *("sss", "SSS", "PSS-78", 1),
        field=Field("sss", "practical salinity of the top level", "1", _SALINITY),
        words=Words("sea surface salinity", "a saltier sea surface", "a fresher sea surface"),
    ),
    Variable(
        *("sst_c", "SST", "°C", 1),
        field=Field("sst", "potential temperature of the top level", "degC", _SURFACE),
        words=Words("sea surface temperature", "a warmer sea surface", "a cooler sea surface"),
    ),
    Variable(
        *("d26_m", "D26", "m", 20),
        field=Field("d26", "depth of the 26 C isotherm", "m", _PROFILE),
        words=Words("the depth of 26 °C", "a deeper 26 °C isotherm", "a shallower 26 °C isotherm"),
    ),
    Variable(
        *("tchp_kj_cm2", "TCHP", "kJ/cm²", 20),
        field=Field("tchp", "tropical cyclone heat potential", "kJ cm-2", _PROFILE),
        words=Words("ocean heat content", "more ocean heat", "less ocean heat"),
    ),
    Variable(
        *("t100_c", "T100", "°C", 1),
        field=Field("t100", "mean potential temperature of the top 100 m", "degC", _PROFILE),
        words=Words("the top 100 m's temperature", "a warmer upper ocean", "a cooler upper ocean"),
    ),
]
_BY_COLUMN = {known.column: known for known in _KNOWN}
_LABELS: ContextVar[Mapping[str, Label]] = ContextVar("labels")
OCEAN_FIELDS = {known.column: known.field for known in _KNOWN if known.field}
OCEAN_COLUMNS = list(OCEAN_FIELDS)

# The first columns of tracks.csv. A user's column of one of these names gets "input_" before it.
FIXED_COLUMNS = [
    *("storm_id", "time", "lat", "lon", "status", INTENSITY, "acceleration_kt_per_day"),
    *("speed_kt", "ri", "selected", "blt_m", "ild_m", "mld_m", "sss"),
    *("name", "season", "intensity_class", "prior_blt_m", "prior_ild_m"),
]
# The others that we compute. Here the user's keeps its name, and ours gets "computed_".
REPLACEABLE_COLUMNS = [
    *("change_6h_kt", "change_12h_kt", "day_of_year", "prior_speed_kt"),
    *(
        prefix + column
        for prefix in ("", *_PREFIXES)
        for column in OCEAN_COLUMNS
        if prefix + column not in FIXED_COLUMNS
    ),
    PRIOR_AGE,
]


def columns_from(data: OceanData) -> list[str]:
    """Return the ocean's columns that can be computed from some data."""
    return [column for column, field in OCEAN_FIELDS.items() if field.needs in data]


def field_attributes(names: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return the CF attributes of some fields of the grids."""
    fields = {field.name: field for field in OCEAN_FIELDS.values()}
    return {x: {"long_name": fields[x].long_name, "units": fields[x].units} for x in names}


def needs_ocean(column: str) -> bool:
    """Tell whether a column is one of the ocean's, or is derived from the ocean's grids."""
    return column == PRIOR_AGE or parent_column(column) in OCEAN_COLUMNS


def is_ours(column: str) -> bool:
    """Tell whether a column bears the name of one that we compute."""
    return column in (*FIXED_COLUMNS, *REPLACEABLE_COLUMNS)


def parent_column(column: str) -> str:
    """Return the column whose prior, mean, anomaly or persisted value this is, or else this one."""
    is_derived = column.startswith(_PREFIXES) and column != PRIOR_AGE
    return column.partition("_")[2] if is_derived else column


def variable(column: str) -> Variable:
    """Return the record of any column, with the user's label for it if `labelled` is in force."""
    ours, label = _record(column), _LABELS.get({}).get(column, {})
    name, unit = label.get("name", ours.label), label.get("unit", ours.unit)
    return replace(ours, label=name, unit=unit, step=label.get("per", ours.step))


@contextmanager
def labelled(labels: Mapping[str, Label]) -> Iterator[None]:
    """Put the setting ``labels`` in force, for one job or one call of a `Study`."""
    before = _LABELS.set(labels)
    try:
        yield
    finally:
        _LABELS.reset(before)


def _record(column: str) -> Variable:
    return _BY_COLUMN.get(column) or Variable(column, column)

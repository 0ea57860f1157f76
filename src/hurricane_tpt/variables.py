"""One record for each column that can be analysed, and the names of the columns that we compute.

It imports nothing heavy, because Snakemake reads it at every start.
"""

from dataclasses import dataclass

INTENSITY = "intensity_kt"
_INF = float("inf")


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
    from_ocean : bool
    curved : bool
        As something adjusted for, it enters the onset model with its square.
    trend_from_class : str or None
        Take its trend within each class from this one up, and not over all storms.
    """

    column: str
    label: str
    unit: str = ""
    step: float | None = None
    boxes: tuple[float, ...] | None = None
    floor: float | None = None
    from_ocean: bool = False
    curved: bool = False
    trend_from_class: str | None = None

    @property
    def title(self) -> str:
        """The label with its unit, for an axis."""
        name = self.label if self.label == self.column else self.label[0].upper() + self.label[1:]
        return f"{name} ({self.unit})" if self.unit else name

    @property
    def stem(self) -> str:
        """The word for it in the names of sections and trends."""
        return self.label.lower() if self.label.isalnum() else self.column


_KNOWN = [
    Variable(INTENSITY, "intensity", "kt", 10, curved=True),
    # The paper's claim about speed is about strong storms.
    Variable("speed_kt", "speed", "kt", 10, trend_from_class="2"),
    # Falling, steady, one step of the best track's 5 kt, and more.
    Variable("change_6h_kt", "6 h change", "kt", 5, (-_INF, -2.5, 2.5, 7.5, _INF)),
    Variable("change_12h_kt", "12 h change", "kt", 10, (-_INF, -2.5, 2.5, 12.5, _INF)),
    Variable("lat", "latitude", "°", 5, curved=True),
    Variable("lon", "longitude", "°", 10),
    Variable("day_of_year", "time of year", "days", 30, curved=True),
    Variable("season", "year", "years", 10),
    Variable("blt_m", "BLT", "m", 10, floor=0, from_ocean=True),
    Variable("ild_m", "ILD", "m", 10, from_ocean=True),
    Variable("mld_m", "MLD", "m", 10, from_ocean=True),
    Variable("sss", "SSS", "PSS-78", 1, from_ocean=True),
    Variable("sst_c", "SST", "°C", 1, from_ocean=True),
    Variable("d26_m", "D26", "m", 20, from_ocean=True),
    Variable("tchp_kj_cm2", "TCHP", "kJ/cm²", 20, from_ocean=True),
    Variable("t100_c", "T100", "°C", 1, from_ocean=True),
]
_BY_COLUMN = {known.column: known for known in _KNOWN}
OCEAN_COLUMNS = [known.column for known in _KNOWN if known.from_ocean]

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
        for prefix in ("", "prior_", "mean_", "anomaly_")
        for column in OCEAN_COLUMNS
        if prefix + column not in FIXED_COLUMNS
    ),
]


def needs_ocean(column: str) -> bool:
    """Tell whether a column is one of the ocean's, or the prior, mean or anomaly of one."""
    return parent_column(column) in OCEAN_COLUMNS


def parent_column(column: str) -> str:
    """Return the column of which this one is the prior, mean or anomaly, or else this one."""
    prefix, _, rest = column.partition("_")
    return rest if prefix in ("prior", "mean", "anomaly") else column


def variable(column: str) -> Variable:
    """Return the record of any column; a user's own is labelled by its name."""
    return _BY_COLUMN.get(column) or Variable(column, column)

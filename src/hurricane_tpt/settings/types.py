"""The shape of the checked settings, so that mypy sees a misspelt key. config.yaml explains each.

They stay plain dictionaries, which Snakemake can compare from one run to the next.
"""

from typing import Literal, NotRequired, TypedDict

from hurricane_tpt.variables import INTENSITY, Label

Cuts = list[float] | dict[str, int]  # edges, or {"equal_widths" or "equal_counts": boxes}
# The report leads with the user's questions, if any. It shows the paper's figures and the tests
# that decide, and folds the checks away.
Group = Literal["question", "paper", "test", "check"]
ROUND_QUINTILES = {"round_quintiles": 5}  # the cuts of a predictor for which none are given


class BoxSettings(TypedDict):
    """``domain``."""

    lon: list[float]
    lat: list[float]


class RegionSettings(BoxSettings):
    """``region``. With a `basin`, its box is the basin's domain, and selects nothing."""

    polygon: list[list[float]] | None
    basin: str | None


class Hurdat2Settings(TypedDict):
    """``tracks.hurdat2``."""

    url: str
    release: str
    sha256: str | None


class JoinSettings(TypedDict):
    """One entry of ``tracks.join``."""

    path: str
    columns: list[str] | None
    date_order: str | None
    within_km: float | None
    rename: dict[str, str] | None
    missing_values: list[float | str] | None


class ReadingSettings(TypedDict):
    """The part of ``tracks`` that says how to read the files."""

    seasons: list[int]
    wind_units: str | None
    wind_averaging_minutes: int
    date_order: str | None
    calendar: str | None
    rename: dict[str, str] | None
    missing_values: list[float | str] | None
    join: list[JoinSettings]


class TrackSettings(ReadingSettings):
    """``tracks``."""

    source: str
    path: str | None
    name: str | None
    statuses: list[str] | None
    over_water_only: bool
    hurdat2: Hurdat2Settings


class RISettings(TypedDict):
    """``ri``."""

    threshold_kt: float
    inclusive: bool
    window_hours: int
    window: str


class Oras5Settings(TypedDict):
    """``ocean.oras5``."""

    last_opendap_year: int | None
    opendap_url: str
    cds_url: str | None
    local_files: str | None


class OceanSettings(TypedDict):
    """``ocean``."""

    source: str
    path: str | None
    name: str | None
    temperature_variable: str | None
    salinity_variable: str | None
    temperature_kind: str | None
    missing_values: list[float] | None
    climatology: bool | None
    days_before: float
    criteria: str
    reference_depth_m: float | None
    temperature_drop_c: float | None
    density_rise_kg_m3: float | None
    barrier_layer_m: float
    single_file: bool
    oras5: Oras5Settings


class PolicySettings(TypedDict):
    """``downloads``, less the cache."""

    attempts: int
    retry_wait_seconds: float
    timeout_seconds: float
    deadline_hours: float


class DownloadSettings(PolicySettings):
    """``downloads``."""

    cache: str


class SectionSettings(TypedDict):
    """One entry of ``chains.sections``."""

    columns: list[str]
    boxes: NotRequired[dict[str, Cuts]]
    voronoi: NotRequired[int | list[list[float]]]
    epsilon: NotRequired[float | None]
    outside_fraction: NotRequired[float | None]
    reinjection: NotRequired[str | list[str]]


class ChainSettings(TypedDict):
    """``chains``."""

    boxes: dict[str, Cuts]
    epsilon: float | None
    outside_fraction: float | None
    reinjection: str | list[str]
    sections: dict[str, SectionSettings]


class OnsetSettings(TypedDict):
    """``onset``."""

    adjust_for: list[str]
    also_given: list[str | list[str]]


class QuestionSettings(TypedDict):
    """One entry of ``questions``."""

    predictor: str
    given: NotRequired[list[str]]
    by: NotRequired[dict[str, list[float]]]
    bands: NotRequired[list[float]]
    threshold_kt: NotRequired[float | list[float]]


class StatisticsSettings(TypedDict):
    """``statistics``."""

    resamples: int
    sensitivity_resamples: int


class FigureSettings(TypedDict):
    """``figures``."""

    uncertainty: str
    cdf_hours: int
    heatmap_hours: list[int]
    few_storms: int
    map_date: str
    notes: bool
    dpi: int


class Settings(TypedDict):
    """All of config.yaml."""

    format_version: int
    run: str
    seed: int
    tracks: TrackSettings
    region: RegionSettings
    domain: BoxSettings
    ri: RISettings
    ocean: OceanSettings
    downloads: DownloadSettings
    chains: ChainSettings
    predictors: list[str]
    onset: OnsetSettings
    questions: dict[str, QuestionSettings]
    labels: dict[str, Label]
    statistics: StatisticsSettings
    figures: FigureSettings


class Plan(TypedDict):
    """All that defines one section: ``boxes``, or else ``voronoi`` and its ``seed``."""

    columns: list[str]
    boxes: NotRequired[dict[str, Cuts]]
    voronoi: NotRequired[int | list[list[float]]]
    seed: NotRequired[int]
    shared: list[str]  # other columns that its fixes must have, to be those of its fellow sections
    epsilon: float | None
    outside_fraction: float | None
    reinjection: str | list[str]


NamedPlan = tuple[str, Plan]


def plain_plan(boxes: dict[str, Cuts]) -> Plan:
    """Return the plan of some columns and the classes, with no setting of the run's chains."""
    return Plan(
        columns=[*boxes, INTENSITY],
        shared=[],
        boxes=boxes,
        epsilon=None,
        outside_fraction=None,
        reinjection="data",
    )


class Choice(TypedDict):
    """What decides which fixes are selected."""

    region: RegionSettings
    statuses: list[str] | None
    over_water_only: bool


class Preparation(TypedDict):
    """What turns the fixes as read into ``tracks.csv``."""

    choice: Choice
    ri: RISettings
    domain: BoxSettings
    shared: list[str]  # the columns that the fixes of the paper's sections all have
    own_sections: bool  # whether the user has added a section


class BootstrapSettings(TypedDict):
    """How storms are resampled."""

    resamples: int
    seed: int

"""One set of generated storms, in every layout, unit and calendar, gives one table."""

import cftime
import netCDF4
import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError, read_tracks
from hurricane_tpt.errors import InputWarning
from tests.tracks.storms import as_bdeck, as_csv, as_hurdat2, lettered, random_storms

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "366_day", "360_day"]
PER_KNOT = {"kt": 1, "m s-1": 1852 / 3600, "km/h": 1.852, "mph": 1852 / 1609.344}
WORDS = {"TD": "tropical depression", "TS": "tropical storm", "HU": "hurricane"}


def assert_same(found, storms, but=()):
    columns = storms.columns.drop(list(but))
    pd.testing.assert_frame_equal(found[columns], storms[columns], check_dtype=False, atol=1e-6)


def model_times(storms, calendar):
    """Each storm starts on its own date, and goes on in the calendar."""
    starts = storms.groupby("storm_id")["time"].transform("min")
    return [
        cftime.datetime(start.year, start.month, start.day, calendar=calendar)
        + (time - start).to_pytimedelta()
        for start, time in zip(starts, storms["time"], strict=True)
    ]


def as_netcdf(storms, layout="contiguous", calendar="standard", unit="kt"):
    """CF's layouts of trajectories; huracanpy saves the contiguous one."""
    file = netCDF4.Dataset("generated", "w", memory=1)
    storm, ids = pd.factorize(storms["storm_id"])
    step = storms.groupby("storm_id").cumcount().to_numpy()
    for name, size in {"trajectory": len(ids), "record": len(storms), "step": 30}.items():
        file.createDimension(name, size)
    along = ("trajectory", "step") if layout == "padded" else ("record",)
    since = "days since 1950-1-1 00:00"
    for name, (kind, units, values) in {
        "time": ("f8", since, cftime.date2num(model_times(storms, calendar), since, calendar)),
        "lat": ("f4", "degrees_north", storms["lat"]),
        "lon": ("f4", "degrees east", (storms["lon"] % 360).round(1)),
        "wind10": ("f8", unit, storms["intensity_kt"] * PER_KNOT[unit]),
    }.items():
        array = np.ma.masked_all([len(file.dimensions[x]) for x in along])
        array[(storm, step) if layout == "padded" else ...] = values
        file.createVariable(name, kind, along)[:] = array
        file[name].units = units
    file["time"].calendar = calendar
    file.createVariable("serial", str, ("record" if layout == "flat" else "trajectory",))
    file["serial"][:] = np.array(storms["storm_id"] if layout == "flat" else ids, dtype=object)
    file["serial"].cf_role = "trajectory_id"
    if layout == "contiguous":
        file.createVariable("rowSize", "i8", ("trajectory",))[:] = np.bincount(storm)
        file["rowSize"].sample_dimension = "record"
    elif layout == "indexed":
        file.createVariable("index", "i4", ("record",))[:] = storm
        file["index"].instance_dimension = "trajectory"
    return bytes(file.close())


def as_kaggle(storms):
    columns = {
        "ID": storms["storm_id"],
        "Name": storms["name"].str.rjust(19),
        "Date": storms["time"].dt.strftime("%Y%m%d"),
        "Time": storms["time"].dt.hour * 100,
        "Event": " ",
        "Status": " " + storms["status"],
        "Latitude": lettered(storms["lat"], "NS"),
        "Longitude": lettered(storms["lon"], "EW"),
        "Maximum Wind": storms["intensity_kt"].astype(int),
        "Minimum Pressure": -999,
    }
    return as_csv(pd.DataFrame(columns))


def as_r_storms(storms):
    parts = {x: getattr(storms["time"].dt, x) for x in ("year", "month", "day", "hour")}
    others = {"lat": storms["lat"], "long": storms["lon"], "status": storms["status"].map(WORDS)}
    others |= {"category": "NA", "wind": storms["intensity_kt"], "pressure": 999}
    return as_csv(pd.DataFrame({"name": storms["name"], **parts, **others}))


def as_random_csv(storms, calendar, rng):
    """Draw a way of writing the time, the position, the wind and the file."""
    table, units = storms.drop(columns=["time", "lat", "lon", "intensity_kt"]), {}
    ahead = pd.Timedelta(hours=rng.choice([0, 9, -5.5])).to_pytimedelta()
    zone, times = f"UTC{ahead.total_seconds() / 3600:+g}", model_times(storms, calendar)

    def written(pattern):
        return [(time + ahead).strftime(pattern) for time in times]

    match rng.integers(5):
        case 0:
            table[f"Time ({zone})"] = written("%Y-%m-%d %H:%M")
        case 1:
            table["date"], table["time"] = written("%d %b %Y"), list(map(int, written("%H%M")))
            units["time"] = zone
        case 2:
            for name, code in {"year": "Y", "month": "m", "day": "d", "hour": "H"}.items():
                table[name] = list(map(int, written(f"%{code}")))
            table["minute"], table["time_zone"] = written("%M"), zone
        case 3:
            offset = {"UTC+0": "Z", "UTC+9": " JST", "UTC-5.5": "-05:30"}[zone]
            table["time"] = written("%Y-%m-%dT%H:%M:%S" + offset)
        case 4:
            units["time"] = "hours since 1979-01-01 06:00:00"
            table["time"] = cftime.date2num(times, units["time"], calendar)
    for axis, letters, far in (("lat", "NS", "south"), ("lon", "EW", "west")):
        degrees = storms[axis]
        match rng.integers(5):
            case 0:
                table[axis] = lettered(degrees, letters)
            case 1:
                table[axis], units[axis] = -degrees, f"degrees_{far}"
            case 2:
                table[f"{axis} (°{letters[1]})"] = -degrees
            case 3:
                table[axis], table[letters] = degrees.abs(), [letters[x < 0] for x in degrees]
            case 4:
                table[f"{axis}_rad"] = np.radians(degrees)
    unit = rng.choice(list(PER_KNOT))
    table["vmax"], units["vmax"] = (storms["intensity_kt"] * PER_KNOT[unit]).round(1), unit
    table = table.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
    delimiter = rng.choice([",", ";", "\t"])
    header, body = as_csv(table, sep=delimiter).split("\n", 1)
    return "\n".join([header, delimiter.join(units.get(name, "") for name in table), body])


@pytest.mark.parametrize("seed", range(24))
def test_any_table_in_any_calendar(load, seed):
    storms, calendar = random_storms(seed, 3), CALENDARS[seed % len(CALENDARS)]
    text = as_random_csv(storms, calendar, np.random.default_rng(seed))
    assert_same(load(text, calendar=calendar), storms)


@pytest.mark.parametrize(
    ("seed", "layout"), list(enumerate(["contiguous", "indexed", "padded", "flat"] * 2))
)
def test_netcdf_in_any_calendar(load, seed, layout):
    storms, calendar = random_storms(seed, 3), CALENDARS[-seed % len(CALENDARS)]
    found = load(as_netcdf(storms, layout, calendar, unit=list(PER_KNOT)[seed // 2]))
    assert_same(found, storms, but=["name", "status"])


def test_published_layouts(load):
    storms = random_storms(0)
    for write in (as_hurdat2, as_bdeck, as_kaggle):
        assert_same(load(write(storms)), storms)
    assert_same(load(as_r_storms(storms)), storms, but=["storm_id"])
    assert load(as_bdeck(storms), extra_columns=["pressure_hpa"])["pressure_hpa"].eq(990).all()


def test_a_folder_a_glob_or_a_list_in_mixed_layouts(tmp_path):
    storms = random_storms(1)
    for (name, storm), write in zip(
        storms.groupby("storm_id"), [as_bdeck, as_hurdat2, as_csv] * 2, strict=True
    ):
        (tmp_path / f"b{name}.dat").write_text(write(storm))
    (tmp_path / "bal901999.dat").write_text(as_bdeck(storms.head(3).assign(storm_id="AL901999")))
    for path in (tmp_path, tmp_path / "b*.dat", list(tmp_path.iterdir())):
        assert_same(fixes := read_tracks(path), storms)
    assert fixes.attrs["dropped"]["rows of invests and exercises"] >= 3


def test_a_file_a_storm_gets_its_knots_back_as_one_file_does(load):
    storms = random_storms(2).groupby("storm_id").head(6).reset_index(drop=True)
    table = storms.assign(wind_ms=(storms["intensity_kt"] * 1852 / 3600).round(1))
    files = {name: as_csv(x.drop(columns="intensity_kt")) for name, x in table.groupby("storm_id")}
    assert_same(load(files), storms)


def test_joined_decks_reuse_numbers_and_southern_seasons_end_in_june(load):
    storm = random_storms(3, 1).assign(storm_id="SH011999")
    later = storm.assign(time=storm["time"] + pd.Timedelta(days=365))
    assert list(load(as_bdeck(storm) + as_bdeck(later))["storm_id"].unique()) == [
        "SH012000",
        "SH012001",
    ]


def test_a_files_calendar_and_the_setting(load):
    storms = random_storms(4, 1)
    with pytest.raises(
        InputError, match=r"has the 360_day calendar, but tracks\.calendar is noleap"
    ):
        load(as_netcdf(storms, calendar="360_day"), calendar="noleap")
    with pytest.raises(InputError, match="differ in calendar"):
        load({"a.nc": as_netcdf(storms, calendar="360_day"), "b.csv": as_csv(storms)})
    with pytest.raises(InputError, match="calendar must be one of"):
        load(as_csv(storms), calendar="lunar")
    # A model's dates that were saved as real ones.
    mislabelled = storms.assign(time=[pd.Timestamp(str(t)) for t in model_times(storms, "360_day")])
    assert (mislabelled["time"] != storms["time"]).any()
    with pytest.warns(InputWarning, match="set tracks.calendar to 360_day"):
        load(as_netcdf(mislabelled))
    assert_same(load(as_netcdf(mislabelled), calendar="360_day"), storms, but=["name", "status"])


def test_an_ensemble_in_netcdf_is_refused_with_the_recipe(load):
    file = netCDF4.Dataset("generated", "w", memory=1)
    file.createDimension("record", 2)
    file.createDimension("member", 3)
    for name in ("track_id", "time", "lat", "lon"):
        file.createVariable(name, "f4", ("record",))
    file.createVariable("Mwspd", "f4", ("member", "record"))
    with pytest.raises(InputError, match=r"Mwspd varies along member.*docs/tracks\.md"):
        load(bytes(file.close()))

"""The names of the bundled storms, against the National Hurricane Center's records."""

import pandas as pd
import pytest

from hurricane_tpt import data, read_tracks


@pytest.fixture(scope="module")
def named():
    return pd.read_csv(data.TRACKS, parse_dates=["time"]).dropna(subset="name")


def test_known_storms_have_their_peak_winds(named):
    peaks = named.groupby(["name", "season"])["intensity_kt"].max()
    known = {("Allen", 1980): 165, ("Katrina", 2005): 150, ("Lee", 2023): 145}
    known |= {("Beryl", 2024): 145, ("Helene", 2024): 120}
    assert peaks[list(known)].to_dict() == known


def test_each_name_is_that_of_hurdat2_at_the_same_time_and_place(named, real_data):
    theirs = read_tracks(real_data / "tracks/hurdat2-1851-2024-040425.txt", seasons=(1980, 2024))
    pairs = named.assign(name=named["name"].str.upper()).merge(theirs, on=["name", "time"])
    near = pairs[(pairs["lat_x"] - pairs["lat_y"]).abs() < 0.5]
    assert set(near["storm_id_x"]) == set(named["storm_id"])

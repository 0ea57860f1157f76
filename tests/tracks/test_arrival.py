import pandas as pd

from hurricane_tpt.tracks.arrival import arrival_times


def test_a_storm_arrives_when_it_first_comes_within_500_km():
    time = pd.date_range("2005-08-01", periods=8, freq="6h")
    # Along the equator, 2 degrees are 222 km. The storm crosses the date line and turns back.
    lon = [174, 176, 178, -180, -178, -180, 178, 176]
    storm = pd.DataFrame({"storm_id": "A", "time": time, "lat": 0.0, "lon": lon})
    later = storm.assign(storm_id="B", time=time + pd.Timedelta(days=9))
    found = arrival_times(pd.concat([storm, later], ignore_index=True))
    assert list(found[:8]) == list(time[[0, 0, 0, 1, 2, 1, 0, 0]])
    assert list(found[8:]) == list(found[:8] + pd.Timedelta(days=9))

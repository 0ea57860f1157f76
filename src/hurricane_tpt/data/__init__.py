"""The bundled extracts; README.md beside them gives their sources and licences."""

from pathlib import Path

TRACKS = Path(__file__).with_name("ibtracs_1980_2024.csv.gz")
OCEAN = Path(__file__).with_name("levitus_monthly.nc")
LAND = Path(__file__).with_name("natural_earth_land.json.gz")

import re
from pathlib import Path
from typing import is_typeddict

import pytest
import xarray as xr
import yaml

from hurricane_tpt import InputError, data
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import layered_settings, load_settings
from hurricane_tpt.settings.reading import read_config
from hurricane_tpt.settings.types import Settings

HOME = Path(__file__).parents[1]


def example(path):
    """Load an example, with the bundled ocean standing in for a file that the user fetches."""
    settings = read_config(path)
    if "path" in settings.get("ocean", {}):
        settings["ocean"]["path"] = str(data.OCEAN)
    return load_settings(HOME, settings)


def load(text):
    return load_settings(HOME, yaml.safe_load(text))


@pytest.mark.parametrize("path", sorted(HOME.glob("examples/*.yaml")), ids=lambda path: path.name)
def test_examples_are_valid(path):
    assert example(path)["run"] == path.stem


def test_the_schema_and_the_defaults_have_the_same_keys():
    def compare(defaults, schema):
        current = {key for key, inner in schema["properties"].items() if "deprecated" not in inner}
        assert set(defaults) == current and schema["additionalProperties"] is False
        for key, inner in schema["properties"].items():
            if "properties" in inner:
                compare(defaults[key], inner)

    compare(
        read_config(HOME / "config.yaml"), read_config(HOME / "workflow/schemas/config.schema.yaml")
    )


def test_values_as_people_and_the_command_line_give_them():
    typed = load(
        """
        run: 2024
        ri: {threshold_kt: "35", inclusive: "False", window: Centered}
        region: {lon: ["-70", "-50.5"]}
        ocean: {oras5: {last_opendap_year: "null"}}
        figures: {map_date: 2005-08-29}
        tracks:
        """
    )
    assert typed["ri"] == {
        "threshold_kt": 35,
        "inclusive": False,
        "window_hours": 24,
        "window": "centred",
    }
    assert (typed["run"], typed["region"]["lon"]) == ("2024", [-70, -50.5])
    assert typed["ocean"]["oras5"]["last_opendap_year"] is None
    assert typed["figures"]["map_date"] == "2005-08-29"


def test_a_sections_own_settings_win():
    settings = load(
        """
        chains:
          boxes: {blt_m: {equal_counts: 4}}
          sections: {mine: {columns: [shear, blt_m], boxes: {shear: [0, 5, .inf]}, epsilon: 0.9}}
        """
    )
    plan = views.section_plan(settings, "mine")
    assert plan["boxes"] == {"shear": [0, 5, float("inf")], "blt_m": {"equal_counts": 4}}
    assert plan["epsilon"] == 0.9 and views.section_plan(settings, "blt_ild")["epsilon"] is None
    assert views.own_columns(settings)["needed"] == ["shear"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ri: {treshold_kt: 35}", "unknown setting ri.treshold_kt; did you mean ri.threshold_kt?"),
        ("threshold_kt: 35", "did you mean ri.threshold_kt?"),
        ("seasons: [1990, 2000]", "did you mean tracks.seasons?"),
        ("path: my.nc", "did you mean tracks.path or ocean.path?"),
        ("RI: {window: forward}", "unknown setting RI; did you mean ri?"),
        ("ri.window: forward", "on a line of its own"),
        ("ri: {window: ahead}", "ri.window must be one of centred, forward, backward, not 'ahead'"),
        ("ri: {threshold_kt: '27,5'}", "decimals take a point"),
        ("ri: {threshold_kt: .nan}", "must be a number"),
        ("ri: {window_hours: 18}", "multiple of 12"),
        *(
            (f"run: {name}", "setting run must be a name")
            for name in ("../x", "/tmp", "..", "a/b", "Reference", '"a\\n"')
        ),
        ("tracks: {path: my.txt}", "tracks.path is set, but tracks.source is bundled"),
        ("tracks: {hurdat2: {release: ../x}}", "must be a file name"),
        ("tracks: {seasons: [2020, 1990]}", "first season first"),
        ("ocean: {source: file}", "ocean.path must say which"),
        ("ocean: {source: oras5_daily}", "begins in 1993"),
        ("region: {lon: [-50, -70]}", "give [-70, -50]"),
        ("region: {lat: [20, 10]}", "region has no area"),
        ("figures: {map_date: '1999-02-30'}", "is no date"),
        ("statistics: {resamples: 1e9}", "at most 100,000"),
        ("chains: {boxes: {blt: [0, 1]}}", "chains.boxes has blt, which no section uses"),
        ("chains: {boxes: {blt_m: [0, 2, 1]}}", "must increase"),
        ("chains: {boxes: {blt_m: {equal_widths: 9000}}}", "the limit is 50,000 states"),
        ("chains: {sections: {a: {columns: [sss]}}}", "needs boxes for sss"),
        ("chains: {sections: {../a: {columns: [sss]}}}", "named in lower-case"),
        ("chains: {sections: {blt_ild: {columns: [blt_m]}}}", "is the paper's"),
        ("chains: {sections: {blt_intensty: null}}", "did you mean blt_intensity?"),
        ("predictors: [ri]", "other than the intensity and those that define RI"),
        ("{predictors: [a], chains: {boxes: {a: [2, 1]}}}", "must increase"),
        ("tracks: {join: [{file: a.csv}]}", "unknown setting tracks.join.file"),
        ("tracks: {calendar: 360_day}", "tracks.source is bundled"),
        (
            "{ocean: {source: none}, chains: {sections: {a: {columns: [blt_m]}}}}",
            "a section uses blt_m, but ocean.source is none",
        ),
    ],
)
def test_bad_settings(text, message):
    with pytest.raises(InputError) as raised:
        load(text)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    "text",
    [
        "ocean: {oras5: {cds_key: s3cret}}",
        "ocean: {oras5: {cds_url: 'http://me:s3cret@127.0.0.1'}}",
    ],
)
def test_a_secret_in_the_config_is_refused_without_being_shown(text):
    with pytest.raises(InputError) as raised:
        load(text)
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize("lon", [[-50, -70], [30, 10]])
def test_both_ranges_that_are_offered_for_a_reversed_one_are_accepted(lon):
    with pytest.raises(InputError) as raised:
        load(f"region: {{lon: {lon}}}")
    offers = re.findall(r"\[.*?\]", str(raised.value))
    boxes = [Box.from_setting(load(f"region: {{lon: {x}}}")["region"]) for x in offers]
    assert [box.width for box in boxes] == [20, 340]


@pytest.mark.filterwarnings("error")
def test_a_label_for_no_column_is_pointed_out():
    def labelling(column, files):
        return load_settings(HOME, {"predictors": ["nohc"], "labels": {column: {"per": 2}}}, files)

    for column in ("nohc", "sst_c"):
        labelling(column, [])
    labelling("heat", None)  # which a Study may be given later
    for files in ([], None):
        with pytest.warns(InputWarning, match=r"labels\.NOHC names no .* did you mean nohc"):
            labelling("NOHC", files)
    with pytest.warns(InputWarning, match=r"labels\.heat names no column"):
        labelling("heat", [])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_config_files_as_people_save_them(tmp_path, encoding):
    (tmp_path / "c").write_bytes("# Réunion\r\n\r\nri:\r\n  threshold_kt: 35\r\n".encode(encoding))
    assert read_config(tmp_path / "c") == {"ri": {"threshold_kt": 35}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ri: {window: forward}\nri: {inclusive: false}", "line 2: ri is given twice"),
        ("ri:\n\twindow: forward", "line 2.*not tabs"),
        ("My settings\nrun: a", "line 2.*title with #"),
        ("just words", "holds no settings"),
    ],
)
def test_bad_config_files(tmp_path, text, message):
    (tmp_path / "c").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "c")


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("data/glorys.nc", "glorys.nc"),
        ("data/en4/", "en4"),
        ("/data/en4/*.nc", "en4/*.nc"),
        ("data/woa/**/*.nc", "woa/**/*.nc"),
        ("godas_*.nc", "godas_*.nc"),
    ],
)
def test_an_unnamed_ocean_is_called_after_its_path(path, name):
    assert (
        views.ocean_name(layered_settings(HOME, {"ocean": {"source": "file", "path": path}}))
        == name
    )


def test_null_removes_a_section_and_the_others_need_only_their_own_columns():
    for none in ("null", "'null'"):
        settings = load(f"chains: {{sections: {{blt_intensity: {none}, blt_ild: {none}}}}}")
        assert list(settings["chains"]["sections"]) == ["ild_intensity", "speed_intensity"]
    assert views.section_plan(settings, "speed_intensity")["shared"] == ["ild_m", "speed_kt"]
    assert views.main_plan(settings)[0] == "ild_intensity"
    assert views.predictor_plans(settings)["blt_m"][1]["boxes"]["blt_m"][-1] == 60


def test_without_an_ocean_its_columns_must_be_the_users_own():
    settings = load(
        """
        ocean: {source: none}
        predictors: [sst_c, shear]
        chains: {sections: {heat: {columns: [t100_c, change_6h_kt], boxes: {t100_c: [0, 40]}}}}
        """
    )
    assert list(settings["chains"]["sections"]) == ["speed_intensity", "heat"]
    columns = views.own_columns(settings)
    assert columns["needed"] == ["shear", "t100_c"] and "sst_c" in columns["optional"]


def test_a_table_to_join_is_a_path_or_has_options():
    first, second = load("tracks: {join: [a.csv, {path: b.csv, within_km: 9}]}")["tracks"]["join"]
    assert (first["path"], first["within_km"], second["within_km"]) == ("a.csv", None, 9)
    assert load("tracks: {join: a.csv}")["tracks"]["join"] == [first]


def test_the_types_have_the_keys_of_the_defaults():
    def compare(defaults, kind):
        assert set(defaults) == set(kind.__annotations__)
        for key, inner in kind.__annotations__.items():
            if is_typeddict(inner):
                compare(defaults[key], inner)

    compare(read_config(HOME / "config.yaml"), Settings)


@pytest.mark.parametrize("path", sorted(HOME.glob("examples/*.yaml")), ids=lambda path: path.name)
def test_only_the_global_example_spans_basins(path):
    assert views.spans_basins(example(path)) == (path.stem == "global")


@pytest.mark.parametrize(
    ("depths", "sections"),
    [(0, ["speed_intensity"]), (slice(None), ["ild_intensity", "speed_intensity"])],
    ids=["surface", "no salinity"],
)
def test_the_sections_are_those_that_the_ocean_can_give(tmp_path, depths, sections):
    ocean = xr.load_dataset(data.OCEAN)[["temperature"]].isel(depth=depths, lon=slice(5), drop=True)
    ocean.drop_encoding().to_netcdf(path := tmp_path / "partial.nc")
    settings = {"ocean": {"source": "file", "path": str(path)}}
    assert list(load_settings(HOME, settings)["chains"]["sections"]) == sections
    own = {"sections": {"mine": {"columns": ["blt_m", "speed_kt"]}}}
    with pytest.raises(InputError, match="uses blt_m, but the ocean gives only"):
        load_settings(HOME, {**settings, "chains": own})

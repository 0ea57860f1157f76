"""The limits on boxes and resamples, and the memory that rules ask for."""

import gzip
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import yaml

from hurricane_tpt import InputError
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import Counts
from hurricane_tpt.analysis.core.sections import Section, describe
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.settings import limits
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.stats import bootstrap
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import read_fixes, write_fixes
from hurricane_tpt.workflow import memory
from tests.analysis.simulated import DOMAIN, plan, simulated_tracks

HOME = Path(__file__).parents[1]


def load(text="{}"):
    return load_settings(HOME, yaml.safe_load(text) if isinstance(text, str) else text)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("chains: {boxes: {sst_c: {equal_widths: 50000}}}", "boxes.sst_c, .* has 350,000 boxes"),
        ("chains: {boxes: {sst_c: {equal_counts: 7143}}}", "has 50,001 boxes; the limit is 50,000"),
    ],
)
def test_a_predictors_own_section_has_the_limit_on_boxes(settings, message):
    with pytest.raises(InputError, match=message):
        load(settings)


def test_so_has_a_list_of_centres():
    settings = load()
    settings["chains"]["sections"]["a"] = {"columns": ["sss"], "voronoi": [[0]] * 50_001}
    assert "chains.sections.a has 50,001 boxes" in next(limits.problems(settings))


@pytest.mark.parametrize(
    "text",
    [
        "chains: {boxes: {sst_c: {equal_widths: 7142}}}",
        "chains: {boxes: {blt_m: {equal_widths: 7142}}}",
        "statistics: {resamples: 100000}",
        "figures: {cdf_hours: 2400}",
    ],
)
def test_one_setting_may_be_at_its_limit(text):
    assert load(text)


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("figures: {cdf_hours: 2400}", "fig_life_cycle"),
        ("chains: {boxes: {speed_kt: {equal_widths: 1000}}}", "the heatmap of speed_intensity"),
        ("chains: {boxes: {sst_c: {equal_widths: 1000}}}", "fig_null"),
        ("{chains: {boxes: {ild_m: {equal_widths: 60}}}, figures: {cdf_hours: 600}}", "by_density"),
    ],
)
def test_too_many_resamples_are_refused_with_the_most_that_pass(text, table):
    def with_resamples(resamples):
        return load(yaml.safe_load(text) | {"statistics": {"resamples": resamples}})

    with pytest.raises(InputError, match=f"{table} would keep") as raised:
        with_resamples(100_000)
    most = int(re.search(r"resamples to ([\d,]+),", str(raised.value))[1].replace(",", ""))
    assert with_resamples(most)
    with pytest.raises(InputError):
        with_resamples(most + 1)


def test_resamples_that_do_not_fit_beside_the_matrices_are_refused(monkeypatch):
    monkeypatch.setattr(bootstrap, "MAX_MB", 8)

    def run(resamples):
        return Bootstrap(resamples, 0).one(lambda w: np.repeat(w, 1000, axis=1), 2, 50_000)

    with pytest.raises(InputError, match=r"the limit is 8 MB.* statistics\.resamples to 100$"):
        run(101)
    assert run(100).draws.shape == (100, 2000)


def test_a_large_chain_says_so_and_takes_no_more_than_its_limit_allows_for():
    sample = Sample(simulated_tracks(200, 0), DOMAIN)
    section = Section("test", sample, plan("blt_m", boxes={"blt_m": {"equal_counts": 60}}))
    assert "cube" in describe(section, section.chain())

    def work():
        imminence.box_table(section, section.chain(), [24, 48], Bootstrap(2, 0))

    work()  # the imports are no part of it
    entries = Counts(section).entries
    assert peak_bytes(work) < 8 * (bootstrap.WORKING_COPIES * entries + bootstrap._DENSE_ENTRIES)
    asked = memory.needed_mb(
        "compute_null", [], load("chains: {boxes: {blt_m: {equal_counts: 60}}}")
    )
    assert asked - memory.BASE_MB > 8e-6 * bootstrap.WORKING_COPIES * entries


def test_a_new_rule_asks_for_more_than_reading_its_table_takes(tmp_path):
    path = tmp_path / "tracks.csv"
    write_fixes(simulated_tracks(500, 0), path)
    asked = memory.needed_mb("summarise", [path], load()) - memory.BASE_MB
    assert 1 < asked * 1e6 / peak_bytes(lambda: read_fixes(path)) < 5


def test_a_packed_file_asks_for_what_it_would_unpacked(tmp_path):
    text = b"AL012000,2000-08-01 00:00,15.0,-60.0,50\n" * 100_000
    (tmp_path / "plain").write_bytes(text)
    (tmp_path / "packed").write_bytes(gzip.compress(text[:1000]) + gzip.compress(text[1000:]))
    plain, packed = (
        memory.needed_mb("build_fixes", [tmp_path / name], load()) for name in ("plain", "packed")
    )
    assert plain == packed > memory.BASE_MB + 40


def test_a_file_counts_once_it_is_there_and_whole(tmp_path):
    path = tmp_path / "a.csv"
    assert memory.extent(path) == (0, 0, 0)
    path.write_bytes(gzip.compress(b"a,b\n1,2\n")[:-9])
    assert memory.extent(path) == (0, 0, 0)
    path.write_bytes(b"a,b\n1,2\n")
    assert memory.extent(path) == (8, 2, 2)


@pytest.mark.parametrize(
    ("rule", "text", "least_mb"),
    [
        (
            "compute_life_cycle",
            "{statistics: {resamples: 30000}, figures: {cdf_hours: 2400}}",
            2688,
        ),
        ("compute_box_cdfs", "chains: {boxes: {blt_m: {equal_widths: 7000}}}", 3900),
        ("plot_figure", "figures: {dpi: 1200}", 1000),
    ],
)
def test_the_settings_count_too(rule, text, least_mb):
    assert memory.needed_mb(rule, [], load()) < memory.BASE_MB + 100
    assert memory.needed_mb(rule, [], load(text)) >= memory.BASE_MB + least_mb
    assert memory.needed_mb("compute_onset", [], load(text)) == memory.BASE_MB

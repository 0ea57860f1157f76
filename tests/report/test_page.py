"""The explorer's tables, and the page as it reads without a browser."""

import gzip
import hashlib
import html.parser

import numpy as np
import pytest

from hurricane_tpt import single_source_cdfs
from hurricane_tpt.analysis.explorer_tables import explorer_tables
from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.report import explorer, page, provenance
from hurricane_tpt.variables import labelled
from tests.report.generated import CAUTION, COLUMN, NAME, PLANS, explorer_of, generated_sections


def parsed(text):
    tags, texts, parser = [], [], html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = lambda data: tags and tags[-1][0] != "script" and texts.append(data)
    parser.feed(text)
    return tags, " ".join("".join(texts).split())


@pytest.mark.parametrize("section", PLANS)
def test_the_explorers_tables_agree_with_the_heatmaps(small_run, section):
    tables, _ = small_run
    heatmap = tables[section].query("transitions > 0").set_index(["state", "hours"])
    cdfs = tables["cdfs"].query("section == @section").set_index(["state", "hours"])
    assert list(cdfs.loc[heatmap.index, "cdf"]) == pytest.approx(list(heatmap["cdf"]), nan_ok=True)

    storms = tables["storms"].query("section == @section").groupby("state")
    counted = {"transitions": storms["transitions"].sum(), "storms": storms["storm_id"].nunique()}
    fixes = tables["tracks"][f"box_{section}"]
    for name, found in (*counted.items(), ("transitions", fixes[fixes != ""].value_counts())):
        assert found.to_dict() == heatmap.xs(24, level="hours")[name].to_dict()


def test_the_steps_into_ri_give_the_probability_of_ri(small_run):
    tables, _ = small_run
    sums = tables["storms"].query("section == 'blt_intensity'").groupby("state").sum()
    expected = tables["fig_pr_to_ri"].set_index("state").loc[sums.index, "probability"]
    assert list(sums["into_ri"] / sums["transitions"]) == pytest.approx(list(expected))
    assert sums["into_ri"].sum() > 10


def test_the_null_curve_is_that_of_a_chain_with_one_chance_of_ri(small_run):
    chain = generated_sections()[1][2].chain()
    ri, P = chain.labels.index("RI"), chain.transition_matrix.copy()
    assert ri == len(P) - 1
    chance = chain.counts[:ri, ri].sum() / chain.counts[:ri].sum()
    P[:ri, :ri] *= (1 - chance) / P[:ri, :ri].sum(axis=1, keepdims=True)
    P[:ri, ri] = chance
    expected = single_source_cdfs(P, [ri], 12)
    found = small_run[0]["cdfs"].query("section == 'cells'")["null_cdf"].to_numpy()
    assert found.reshape(ri, 12) == pytest.approx(np.asarray(expected)[:ri])


def test_the_page_comes_in_order_and_keeps_text_as_text(small_run):
    text = page.render(**small_run[1])
    tags, words = parsed(text)
    parts = [
        "findings",
        "fig_question_heat",
        "figures",
        "fig_own",
        "tests",
        "fig_ours",
        "claims",
        "explorer",
    ]
    parts += ["checks", "fig_folded", "details"]
    assert [about["id"] for _, about in tags if about.get("id") in parts] == parts
    assert not {"b", "u"} & {tag for tag, _ in tags} and [x for x, _ in tags].count("img") == 5
    links = [about[key] for _, about in tags for key in ("src", "href") if key in about]
    beside = {"methods.md", "references.bib", "picture.png"}
    beside |= {
        f"figures/{x.name}.{kind}" for x in small_run[1]["figures"] for kind in ("png", "pdf")
    }
    assert {link for link in links if not link.startswith(("data:", "#"))} == beside
    assert f"Run {NAME}" in words and f"higher {COLUMN}" in words and f"{COLUMN}{NAME}" in words
    assert "0.45 (0.33 to 0.58)" in words
    assert "C^AB" not in words and 'C<sup>AB</sup></span> is in <a href="#fig_ours">' in text


def test_a_caution_is_shown_once_and_before_the_reasons(small_run):
    _, words = parsed(page.render(**small_run[1]))
    assert words.count(CAUTION) == 1 and words.index(CAUTION) < words.index("How to read the table")


def test_calibrated_claims_are_counted_and_listed_apart(small_run):
    _, words = parsed(page.render(**small_run[1]))
    assert f"Of {len(CLAIMS) - 4} claims, this run agrees with 1 and does not" in words
    assert "chosen to give them; it agrees with 2 and does not judge 2" in words
    tested, calibrated = words.split("Claims that the default settings were chosen to give")
    assert "mostly from TS to Cat 2" in tested and "About 5% of fixes" not in tested
    assert "About 5% of fixes" in calibrated


def test_a_run_with_no_section_or_no_verdict_says_so(small_run):
    arguments, empty = small_run[1], explorer_tables(generated_sections()[0], [], 72)
    settings = arguments["provenance"]["settings"]
    data = explorer.explorer_data({}, empty["cdfs"], empty["tracks"], settings)
    claims = arguments["claims"].assign(verdict="not judged", estimate=np.nan)
    tags, words = parsed(page.render(**arguments | {"explorer": data, "claims": claims}))
    assert "has no cross section" in words and "judges none" in words
    assert not any("data-section" in about for _, about in tags)
    assert "explorer-data" not in [about.get("id") for _, about in tags]


def with_settings(arguments, **changes):
    run = arguments["provenance"]
    return arguments | {"provenance": run | {"settings": run["settings"] | changes}}


@pytest.mark.parametrize(
    ("minutes", "said"), [(1, "taken as one-minute means"), (10, "as 10-minute means, and conv")]
)
def test_the_winds_averaging_period_is_stated(small_run, minutes, said):
    arguments = with_settings(small_run[1], tracks={"wind_averaging_minutes": minutes})
    assert said in parsed(page.render(**arguments))[1]


def test_the_definition_of_ri_is_the_runs(small_run):
    ri = {"threshold_kt": 20.5, "inclusive": False, "window_hours": 12, "window": "backward"}
    _, words = parsed(page.render(**with_settings(small_run[1], ri=ri)))
    assert "rises by more than 20.5 kt in the 12 h before it" in words


def test_a_table_has_a_key_to_its_columns(small_run):
    _, words = parsed(page.render(**small_run[1]))
    assert words.count("cdf: CAB, the share of the direct paths") == 1


def test_the_explorer_has_the_users_labels(small_run):
    with labelled({COLUMN: {"name": "shear", "unit": "m/s"}, "ild_m": {"name": "depth"}}):
        own = explorer_of(small_run[0])["sections"][1]
    assert own["title"] == "shear \N{MULTIPLICATION SIGN} depth (own)"
    assert {axis["title"] for axis in own["axes"]} == {"Shear (m/s)", "Depth (m)"}
    assert own["boxes"][0]["label"] == "shear below 10 m/s, depth 10 to 40 m"


def test_a_large_run_embeds_some_whole_storms_and_says_so(small_run, monkeypatch):
    tables, arguments = small_run
    assert "left-out" not in page.render(**arguments)
    monkeypatch.setattr(explorer, "MOST_FIXES", len(tables["tracks"]) // 3 + 1)
    data = explorer_of(tables)
    held = tables["tracks"][tables["tracks"]["storm_id"].isin(data["tracks"]["storm_id"])]
    assert held["storm_id"].nunique() == 20 and data["tracks"]["ri"] == list(held["ri"])
    _, words = parsed(page.render(**arguments | {"explorer": data}))
    assert "only one storm in 3 is listed" in words and "40 are left out" in words
    assert "searches only the 20 storms on this page" in words


def test_a_long_list_of_inputs_is_cut_and_says_so(small_run):
    files = [{"file": f"day{n}.nc", "bytes": 1, "origin": "", "sha256": ""} for n in range(1500)]
    run = small_run[1]["provenance"] | {"inputs": {"ocean": files}}
    _, words = parsed(page.render(**small_run[1] | {"provenance": run}))
    assert words.count(".nc") == 200 and "And 1,300 more" in words


def test_provenance_needs_no_installed_package(monkeypatch):
    monkeypatch.setattr(provenance, "_PACKAGES", ["numpy", "no-such-package"])
    found = provenance.provenance({"tracks": {"reading": {"wind": "kt"}}}, {}, {}, "")
    assert found["versions"]["numpy"] == np.__version__
    assert found["versions"]["no-such-package"] == "not installed"
    assert found["reading"] == {"tracks": {"wind": "kt"}}


def test_the_library_is_the_one_that_its_readme_names():
    script = gzip.decompress((page.ASSETS / "d3/d3.min.js.gz").read_bytes())
    about, version = (page.ASSETS / "d3/README.md").read_text(), script.split()[2].decode()
    assert hashlib.sha256(script).hexdigest() in about and f"Version: {version[1:]}" in about

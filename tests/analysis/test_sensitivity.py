from hurricane_tpt.analysis.core import sections
from hurricane_tpt.analysis.paper.sensitivity import Analysis, sensitivity_table
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis.simulated import DOMAIN, plan, simulated_tracks

RI = {"threshold_kt": 45, "inclusive": True, "window_hours": 24, "window": "centred"}


def swept(**region):
    region = {"lon": [-70, -50], "lat": [10, 20], "polygon": None, **region}
    choice = {"region": region, "statuses": None, "over_water_only": False}
    plans = {"blt_intensity": plan("blt_m")}
    analysis = Analysis(simulated_tracks(100, 0), DOMAIN, choice, RI, plans, [], 5)
    return sensitivity_table(analysis, Bootstrap(2, 0), Bootstrap(2, 0))


def test_a_basin_is_not_resized():
    assert "region" in set(swept()["choice"])
    assert "region" not in set(swept(basin="NA")["choice"])


def test_narrower_boxes_that_pass_the_limit_leave_the_other_variants(monkeypatch):
    monkeypatch.setattr(sections, "MAX_STATES", 40)
    table = swept().query("conclusion == 'blt_trend'").set_index("variant")
    assert table.index[table["estimate"].isna()].tolist() == ["boxes half as wide"]
    assert "the limit is 40" in table.loc["boxes half as wide", "note"]

"""The numbers of docs/life-cycle.md are those of results/reference, and bear out its sentences."""

from pathlib import Path

import pytest

from hurricane_tpt.tables import read_table

HOME = Path(__file__).parents[2]


def reference(name, query):
    return read_table(HOME / f"results/reference/fig_{name}.csv").query(query)


def row(values):
    return " | ".join(f"{value:.2f}" for value in values)


def intervals(rows, value, ends=None, digits=3):
    prefix = f"{value}_" if ends is None else ends
    columns = rows[[value, f"{prefix}low", f"{prefix}high"]].to_numpy()
    return ["{:.{d}f} ({:.{d}f} to {:.{d}f})".format(*x, d=digits) for x in columns]


def life_cycle():
    curves = reference("life_cycle", "hours == 24 and source in ['TD', 'TS', '1', '2']")
    yield from (row(x["cdf"]) for _, x in curves.groupby("model"))
    ever = reference("life_cycle_lives", "quantity == 'ever_ri' and model != 'paper'")
    yield from intervals(ever, "estimate", "", digits=2)
    yield from intervals(reference("life_cycle_lives", "estimate > 1"), "estimate", "", digits=0)
    chains, added = (reference("life_cycle_scores", f"added {x} 'nothing'") for x in ("==", "!="))
    for score in ("log_likelihood", "skill"):
        yield from intervals(chains, score) + intervals(added, f"{score}_gain")


def pathways():
    chances = reference("pathways_chances", "section == 'classes alone' and hours != 48")
    for _, rows in chances.groupby("hours"):
        yield from (row(rows["chain"]), row(rows["observed"]))
    skill = reference("pathways_skill", "hours > 48")
    yield from intervals(skill, "skill") + intervals(skill, "box_skill")
    routes = reference("pathways_routes", "section == 'classes alone' and rank <= 3")
    yield from (f"{x.description} ({x.share:.0%})" for x in routes.itertuples())


def markov_check():
    yield from intervals(reference("markov_check_memory", "hours == 6"), "correlation", "", 2)
    yield from (f"p = {p:.3f}" for p in reference("markov_check", "hours == 6")["p"])


@pytest.mark.parametrize("numbers", [life_cycle, pathways, markov_check])
def test_the_page_gives_the_reference_numbers(numbers):
    page, expected = (HOME / "docs/life-cycle.md").read_text(encoding="utf-8"), list(numbers())
    assert len(expected) > 10 and [text for text in expected if text not in page] == []


def test_the_chance_before_the_end_is_near_the_counts_and_beats_a_constant():
    to_cat_3 = reference("pathways_chances", "section == 'classes alone' and hours > 48").head(5)
    assert (to_cat_3["chain"] - to_cat_3["observed"]).between(0, 0.07).all()
    skill = reference("pathways_skill", "hours > 48")
    assert skill["passed"].all() and (skill[["skill_low", "box_skill_low"]] < 0).all(axis=None)

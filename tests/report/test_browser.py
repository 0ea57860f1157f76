"""The explorer in Chromium, wide and narrow: what it shows must be in the tables."""

import os
import re
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.report import explorer
from hurricane_tpt.report.page import render
from tests.report.generated import COLUMN, NAME, NAMED, PLANS, SETTINGS, explorer_of

pytestmark = pytest.mark.xdist_group("browser")
BROWSERS = ["google-chrome", "chromium", "chromium-browser"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
WIDE = {"viewport": {"width": 1366, "height": 800}}
NARROW = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
# Focus each box in turn, which shows what pointing at it does.
READOUTS = """boxes => boxes.map(box => {
    box.focus();
    const lines = [...document.querySelector("#readout").children];
    return [box.dataset.state, ...lines.map(line => line.textContent)];
})"""
FIXES = """dots => dots.map(dot =>
    [dot.textContent, dot.classList.contains("ri"), dot.classList.contains("here"),
     dot.cx.baseVal.value, dot.cy.baseVal.value])"""
SHOWN = """[document.querySelector("#storm").textContent,
    document.querySelectorAll("path.storm").length]"""
TICKS = """svg => [...svg.querySelectorAll(":scope > g:not(.grid) > .tick")].map(tick =>
    [tick.textContent, tick.transform.baseVal[0].matrix.e, tick.transform.baseVal[0].matrix.f])"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        give_up = pytest.fail if os.environ.get("HURRICANE_TPT_NEEDS_BROWSER") else pytest.skip
        give_up(f"needs a browser on the PATH: one of {', '.join(BROWSERS)}")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture(scope="module")
def address(small_run, tmp_path_factory):
    return written(tmp_path_factory.mktemp("page"), small_run[1])


def written(folder, arguments):
    path = folder / "report.html"
    path.write_text(render(**arguments), encoding="utf-8")
    return path.as_uri()


@contextmanager
def opened(browser, address, **options):
    """Yield the page, which may raise no error, break no policy and ask for nothing else."""
    page, complaints, requests = browser.new_page(offline=True, **options), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    assert not complaints and [url for url in requests if not url.startswith("data:")] == [address]
    page.close()


def numbers(text):
    return re.findall(r"\d[\d,]*(?:\.\d+)?", text)


def assert_rounded(shown, exact):
    assert len(shown) == len(exact), (shown, exact)
    for text, value in zip(shown, exact, strict=True):
        half_a_digit = 0.5 * 10 ** -len(text.partition(".")[2])
        assert abs(float(text.replace(",", "")) - value) <= half_a_digit + 1e-4, (shown, exact)


def day_of(time):
    return (time - pd.Timestamp("2000-08-01")) / pd.Timedelta(days=1)


def said(time, year=" %Y"):
    return f"{time.day} {time.strftime(f'%b{year} %H:%M')}"


def fixes_of(tables, storm):
    return tables["tracks"][tables["tracks"]["storm_id"] == storm].reset_index(drop=True)


def chosen_box(page):
    return page.get_attribute("#boxes [aria-pressed=true]", "data-state")


def shown_storm(page):
    """The identifier of the storm in words, which is drawn just when there is one."""
    words, drawn = page.evaluate(SHOWN)
    found = re.search(r"\((G\d+)\) is tracked", words)
    assert drawn == (2 if found else 0)
    return found and found[1]


def axes_of(page, chart):
    """Return functions that read a chart's pixels off its own tick labels, across and up."""

    def number(label):
        if re.fullmatch(r"\d+ [A-Z][a-z]+", label):
            return day_of(pd.Timestamp(f"{label} 2000"))
        size = float(label.replace("\u2212", "-").rstrip("°NSEW"))
        return 360 - size if label.endswith("W") else -size if label.endswith("S") else size

    ticks = page.eval_on_selector(f"{chart} > svg", TICKS)
    across = [(x, number(label)) for label, x, y in ticks if y == 0]
    up = [(y, number(label)) for label, x, y in ticks if x == 0]
    # D3 sets its ticks half a pixel off, to draw them crisply.
    return [
        np.poly1d(np.polyfit(np.array(a)[:, 0] - 0.5, np.array(a)[:, 1], 1)) for a in (across, up)
    ]


def check_readouts(page, table, value):
    rows = table.dropna(subset="storms").set_index("state")
    readouts = page.eval_on_selector_all("#boxes button", READOUTS)
    assert set(rows.index) <= {state for state, *_ in readouts} and rows[value].count() > 4
    for state, support, statistic in readouts:
        if state in rows.index:
            row = rows.loc[state]
            assert_rounded(numbers(support.rpartition(":")[2]), row[["transitions", "storms"]])
            expected = row.reindex([value, "low", "high"]).dropna()
            assert_rounded(numbers(statistic.rpartition(":")[2]), expected)


def check_curves(page, tables, section, state):
    curve = tables["cdfs"].query("section == @section and state == @state")
    hours, share = axes_of(page, "#cdf")
    for kind, column in (("observed", "cdf"), ("null", "null_cdf")):
        x, y = np.reshape(re.findall(r"[\d.]+", page.get_attribute(f"path.{kind}", "d")), (-1, 2)).T
        assert hours(x.astype(float)) == pytest.approx(curve["hours"], abs=0.1)
        assert share(y.astype(float)) == pytest.approx(curve[column], abs=0.002)
    ends = "bars => bars.map(bar => [bar.y1.baseVal.value, bar.y2.baseVal.value])"
    bars = share(np.array(page.eval_on_selector_all("line.interval", ends)))
    expected = tables[section].query("state == @state")[["low", "high"]]
    assert bars == pytest.approx(expected.to_numpy(), abs=0.002)


def check_storms(page, tables, section, state):
    storms = tables["storms"].query("section == @section and state == @state")
    listed = page.eval_on_selector_all("#storms option", "all => all.map(x => [x.value, x.text])")
    texts = dict(listed)
    assert set(texts) == set(storms["storm_id"])
    for row in storms.itertuples():
        name = {"IRMA": "Irma 2000", "UNNAMED": "East Pacific 2000 ("}.get(row.name)
        steps = f"{row.transitions} step{'s' * (row.transitions > 1)}{' → RI' * (row.into_ri > 0)}"
        assert texts[row.storm_id].startswith(name or f"{row.name} 2000")
        assert texts[row.storm_id].endswith(f": {steps}")

    check_storm(page, tables, section, state)


def check_storm(page, tables, section, state):
    fixes = fixes_of(tables, shown_storm(page))
    words, ri, here, x, y = zip(*page.eval_on_selector_all("#map circle", FIXES), strict=True)
    assert [text.partition(" UTC")[0] for text in words] == list(map(said, fixes["time"]))
    assert list(ri) == list(fixes["ri"] == 1)
    assert list(here) == list(fixes[f"box_{section}"] == state)
    lon, lat = axes_of(page, "#map")
    assert lon(x) == pytest.approx(fixes["lon"] % 360, abs=0.05)
    assert lat(y) == pytest.approx(fixes["lat"], abs=0.05)

    fixes = fixes.dropna(subset="intensity_kt")
    _, ri, _, x, y = zip(*page.eval_on_selector_all("#wind circle", FIXES), strict=True)
    days, wind = axes_of(page, "#wind")
    assert days(x) == pytest.approx(day_of(fixes["time"]), abs=0.05)
    assert wind(y) == pytest.approx(fixes["intensity_kt"], abs=0.2)
    assert list(ri) == list(fixes["ri"] == 1)


def check_periods(page, fixes, before=2, after=2):
    """The words and the shading have each run of flags, whose window reaches so many fixes."""
    flagged = np.flatnonzero(fixes["ri"])
    runs = [run for run in np.split(flagged, np.flatnonzero(np.diff(flagged) > 1) + 1) if len(run)]
    lines = page.locator("#storm li").all_inner_texts()
    assert f"has {len(runs) or 'no'} {'period' if runs else 'fix in RI'}" in page.inner_text(
        "#storm"
    )
    ends = "all => all.map(x => [x.x.baseVal.value, x.x.baseVal.value + x.width.baseVal.value])"
    shaded, days = page.eval_on_selector_all("rect.period", ends), axes_of(page, "#wind")[0]
    for run, line, edges in zip(runs, lines, shaded, strict=True):
        times = fixes["time"][[run[0], run[-1]]]
        assert days(edges) == pytest.approx(day_of(times) + np.array([-3, 3]) / 24, abs=0.05)
        flags, _, rise = line.partition(" The wind went from ")
        assert f"{' to '.join(map(said, times.drop_duplicates()))} UTC ({len(run)} fix" in flags
        window = fixes.reindex([run[0] - before, run[-1] + after]).dropna(subset="intensity_kt")
        winds = [f"{x.intensity_kt:g} kt on {said(x.time, '')}" for x in window.itertuples()]
        assert rise == (f"{' to '.join(winds)}." if len(winds) == 2 else "")
    return len(runs)


@pytest.mark.parametrize("screen", [WIDE, NARROW], ids=["wide", "narrow"])
def test_the_explorer_shows_what_the_tables_hold(browser, address, small_run, screen):
    tables, _ = small_run
    with opened(browser, address, **screen) as page:
        for section in PLANS:
            page.select_option("#section", section)
            check_readouts(page, tables[section].query("hours == 24"), "cdf")
            rapid = tables["storms"].query("section == @section and into_ri > 0")
            state = rapid["state"].value_counts().index[1]
            box = page.locator(f"#boxes [data-state='{state}']")
            box.tap() if screen is NARROW else box.click()
            check_curves(page, tables, section, state)
            check_storms(page, tables, section, state)
            page.select_option("#storms", index=3)
            check_storms(page, tables, section, state)
            assert (
                page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
            )

        page.select_option("#section", "blt_intensity")
        at_48 = tables["blt_intensity"].query("hours == 48")
        null = at_48.drop(columns=["low", "high"]).merge(tables["cdfs"].drop(columns="cdf"))
        for label, table, value in (
            ("Cᴬᴮ at 48 h", at_48, "cdf"),
            ("Cᴬᴮ at 48 h under the null", null, "null_cdf"),
            ("Probability of RI at the next fix", tables["fig_pr_to_ri"], "probability"),
            ("Stationary probability", tables["fig_stationary"], "probability"),
        ):
            page.select_option("#statistic", label=label)
            check_readouts(page, table, value)


def test_the_keyboard_the_pointer_and_a_users_text(browser, address, small_run):
    with opened(browser, address, **WIDE) as page:
        page.wait_for_selector("#boxes button")
        page.press("a[data-section=own]", "Enter")
        assert page.input_value("#section") == "own"
        page.click("[data-state='-inf to 10, 10 to 40']")
        page.focus("#statistic")
        for key in ("Tab", "ArrowUp", "ArrowRight", "Enter"):
            page.keyboard.press(key)
        assert page.inner_text("#selected") == f"{COLUMN} 10 to 15, ILD 40 to 50 m"
        first = page.input_value("#storms")
        for key in ("Tab", "Tab", "Tab", "ArrowDown"):
            page.keyboard.press(key)
        page.press("#zoom", "Space")
        assert page.input_value("#storms") != first and page.is_checked("#zoom")
        check_storms(page, small_run[0], "own", "10 to 15, 40 to 50")

        page.hover("[data-state='15 to inf, 50 to 90']")
        assert page.inner_text("#readout").startswith(f"{COLUMN} from 15, ILD 50 to 90 m")
        assert NAME in page.inner_text("#storms") and NAME in page.title()
        assert page.locator("b, u, [onerror]").count() == 0


@pytest.mark.parametrize("screen", [WIDE, NARROW], ids=["wide", "narrow"])
def test_a_name_typed_key_by_key_shows_that_storm_or_none(browser, address, small_run, screen):
    tables, _ = small_run
    with opened(browser, address, **screen) as page:
        box = chosen_box(page)
        assert "only the 60 storms that the run selected" in page.inner_text("#searched")
        for query, storm, listed in (
            ("Katrina", None, []),
            ("Paul", None, ["Paulette 2000"]),
            ("ana", None, []),
            ("Irma 1999", None, []),
            ("ida", "G6", ["Ida 2000", "Idalia 2000"]),
            ("jose", "G5", ["José 2000"]),
            ("g3", "G3", ["Paulette 2000"]),
            ("Irma, 2000", "G1", ["Irma 2000"]),
        ):
            page.fill("#search", "")
            for key in query:
                page.keyboard.type(key)
                assert shown_storm(page) in (None, "G1" if "Irma" in query else storm)
            assert shown_storm(page) == storm and chosen_box(page) == box
            assert page.locator("#storms option").all_inner_texts() == listed
            if not listed:
                assert f"matches “{query}”" in page.inner_text("#storm")
        check_storm(page, tables, "blt_intensity", box)
        check_periods(page, fixes_of(tables, "G1"))
        page.fill("#search", "")
        assert shown_storm(page) == "G1" and chosen_box(page) == box


def test_among_several_storms_the_keyboard_chooses(browser, address):
    with opened(browser, address, **WIDE) as page:
        page.type("#search", "2000")
        assert page.inner_text("#storm-count") == "60 storms found" and not shown_storm(page)
        for key, storm in (("Enter", "G0"), ("ArrowDown", "G1"), ("ArrowDown", "G2")):
            page.keyboard.press(key)
            assert shown_storm(page) == storm
        page.fill("#search", "Paul")
        page.keyboard.press("Enter")
        assert page.inner_text("#storm").startswith(f"{NAMED[3]} 2000")


@pytest.mark.parametrize(
    ("window", "before", "after"), [("centred", 2, 2), ("forward", 0, 4), ("backward", 4, 0)]
)
def test_the_periods_of_ri_are_the_tables(browser, small_run, tmp_path, window, before, after):
    tables, arguments = small_run
    data = explorer_of(tables, ri=SETTINGS["ri"] | {"window": window})
    with opened(browser, written(tmp_path, arguments | {"explorer": data}), **WIDE) as page:
        flags = tables["tracks"].groupby("storm_id")["ri"].sum().sort_values(kind="stable")
        periods = []
        for storm in (flags.index[0], *flags.index[-5:]):
            page.fill("#search", storm)
            periods.append(check_periods(page, fixes_of(tables, storm), before, after))
        assert min(periods) == 0 and max(periods) > 1


def test_a_fix_is_read_by_touch_and_by_keyboard(browser, address, small_run):
    times = fixes_of(small_run[0], "G1")["time"]
    with opened(browser, address, **NARROW) as page:
        page.fill("#search", "Irma")
        page.locator("#wind circle").nth(2).tap(force=True)
        assert page.inner_text("#fix-words").startswith(said(times[2]))
        page.press("#fix", "ArrowRight")
        assert page.inner_text("#fix-words").startswith(said(times[3]))
        assert page.text_content("#map circle.read") == page.inner_text("#fix-words")


def test_the_storm_and_the_box_survive_a_change_of_view(browser, address, small_run):
    tables, _ = small_run
    with opened(browser, address, **WIDE) as page:
        storms = tables["storms"].query("section == 'blt_intensity'")
        box = next(x for x in storms["state"].value_counts().index if x != chosen_box(page))
        page.click(f"#boxes [data-state='{box}']")
        # Its way into RI is another box, which a section would otherwise open on.
        passing = storms.query("state == @box and into_ri == 0")["storm_id"]
        storm = min(set(passing) & set(storms.query("into_ri > 0")["storm_id"]))
        page.select_option("#storms", storm)
        for section in ("own", "cells", "blt_intensity"):
            page.select_option("#section", section)
            page.select_option("#statistic", label="Storms")
            assert shown_storm(page) == storm
            check_storm(page, tables, section, chosen_box(page))
        page.set_viewport_size({"width": 700, "height": 800})
        assert (chosen_box(page), shown_storm(page)) == (box, storm)


def test_a_storm_leads_to_the_boxes_from_which_it_enters_ri(browser, address, small_run):
    rapid = small_run[0]["storms"].query("section == 'blt_intensity' and into_ri > 0")
    storm = rapid["storm_id"].value_counts().index[0]
    with opened(browser, address, **WIDE) as page:
        page.fill("#search", storm)
        reached = []
        for button in page.locator("#storm button").all():
            button.press("Enter")
            reached.append(chosen_box(page))
        assert sorted(reached) == sorted(rapid["state"][rapid["storm_id"] == storm])
        assert shown_storm(page) == storm


def test_a_heatmaps_link_shows_its_statistic(browser, address, small_run):
    with opened(browser, address, **WIDE) as page:
        page.select_option("#statistic", label="Cᴬᴮ at 48 h under the null")
        page.click("a[data-section=own]")
        check_readouts(page, small_run[0]["own"].query("hours == 24"), "cdf")


def test_a_page_with_some_of_the_storms_counts_them_all(browser, small_run, tmp_path, monkeypatch):
    tables, arguments = small_run
    monkeypatch.setattr(explorer, "MOST_FIXES", len(tables["tracks"]) // 2)
    address = written(tmp_path, arguments | {"explorer": explorer_of(tables)})
    with opened(browser, address, **WIDE) as page:
        box, listed = chosen_box(page), page.locator("#storms option").count()
        storms = tables["storms"].query("section == 'blt_intensity' and state == @box")
        assert page.inner_text("#storm-count") == f"{listed} of the box's {len(storms)} storms"
        assert 0 < listed < len(storms)
        check_storm(page, tables, "blt_intensity", box)


@pytest.mark.parametrize("screen", [WIDE, NARROW], ids=["wide", "narrow"])
def test_a_figure_is_enlarged_by_tap_or_keyboard(browser, address, screen):
    with opened(browser, address, **screen) as page:
        link = page.locator("#fig_ours a.enlarge")
        link.tap() if screen is NARROW else link.press("Enter")
        width = page.locator("#viewer img").bounding_box()["width"]
        assert width > 1.5 * link.bounding_box()["width"]
        page.tap("#viewer button") if screen is NARROW else page.keyboard.press("Escape")
        assert not page.is_visible("#viewer") and page.url == address


def test_a_study_of_something_else_folds_the_paper_away(browser, small_run, tmp_path):
    answer = replace(small_run[1]["answer"], title="Does shear matter?", is_of_the_paper=False)
    with opened(browser, written(tmp_path, small_run[1] | {"answer": answer}), **WIDE) as page:
        assert page.title().startswith("Does shear matter?") and page.is_visible("#fig_ours img")
        for part in ("figures", "claims"):
            inside = page.locator(f"#{part} details p").first
            assert not inside.is_visible()
            page.click(f"#{part} summary h2")
            assert inside.is_visible()


def test_a_check_is_folded_until_a_link_leads_to_it(browser, address):
    with opened(browser, address, **WIDE) as page:
        assert page.is_visible("#fig_ours img") and not page.is_visible("#fig_folded img")
        assert page.is_visible("#fig_own img")
        page.click("#fig_ours a[href='#fig_folded']")
        page.wait_for_selector("#fig_folded img", state="visible", timeout=5000)


def test_the_page_reads_without_javascript(browser, address):
    with opened(browser, address, java_script_enabled=False, **NARROW) as page:
        assert page.is_visible(".headline") and page.is_visible("#without-script")
        assert not page.is_visible("#app")

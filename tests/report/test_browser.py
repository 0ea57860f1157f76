"""The explorer in Chromium, wide and narrow: what it shows must be in the tables."""

import os
import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest

from hurricane_tpt.report.page import render
from tests.report.generated import COLUMN, NAME, PLANS

pytestmark = pytest.mark.xdist_group("browser")
BROWSERS = ["google-chrome", "chromium", "chromium-browser"]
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
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def address(small_run, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    path.write_text(render(**small_run[1]), encoding="utf-8")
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


def axes_of(page, chart):
    """Return functions that read a chart's pixels off its own tick labels, across and up."""

    def number(label):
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

    fixes = tables["tracks"][tables["tracks"]["storm_id"] == page.input_value("#storms")]
    words, ri, here, x, y = zip(*page.eval_on_selector_all("#map circle", FIXES), strict=True)
    assert [text[:16] for text in words] == list(fixes["time"].dt.strftime("%Y-%m-%d %H:%M"))
    assert list(ri) == list(fixes["ri"] == 1)
    assert list(here) == list(fixes[f"box_{section}"] == state)
    lon, lat = axes_of(page, "#map")
    assert lon(x) == pytest.approx(fixes["lon"] % 360, abs=0.05)
    assert lat(y) == pytest.approx(fixes["lat"], abs=0.05)

    first = fixes["time"][list(here)].iloc[0]
    fixes = fixes.dropna(subset="intensity_kt")
    _, ri, _, x, y = zip(*page.eval_on_selector_all("#wind circle", FIXES), strict=True)
    days, wind = axes_of(page, "#wind")
    assert days(x) == pytest.approx((fixes["time"] - first).dt.total_seconds() / 86400, abs=0.05)
    assert wind(y) == pytest.approx(fixes["intensity_kt"], abs=0.2)
    assert list(ri) == list(fixes["ri"] == 1)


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
        for key in ("Tab", "Tab", "Tab", "ArrowDown", "Tab", "Space"):
            page.keyboard.press(key)
        assert page.input_value("#storms") != first and page.is_checked("#zoom")
        check_storms(page, small_run[0], "own", "10 to 15, 40 to 50")

        page.hover("[data-state='15 to inf, 50 to 90']")
        assert page.inner_text("#readout").startswith(f"{COLUMN} from 15, ILD 50 to 90 m")
        assert NAME in page.inner_text("#storms") and NAME in page.title()
        assert page.locator("b, u, [onerror]").count() == 0


@pytest.mark.parametrize("screen", [WIDE, NARROW], ids=["wide", "narrow"])
def test_a_search_finds_a_storm_of_any_box(browser, address, small_run, screen):
    storms = small_run[0]["storms"].query("section == 'blt_intensity'")
    its_boxes = set(storms["state"][storms["name"] == "IRMA"])
    with opened(browser, address, **screen) as page:
        page.click(f"#boxes [data-state='{min(set(storms['state']) - its_boxes)}']")
        page.fill("#search", " irm 2000")
        assert page.locator("#storms option").all_inner_texts() == ["Irma 2000"]
        assert page.inner_text("#storm").startswith("Irma 2000 (G1)")
        chosen = page.get_attribute("#boxes [aria-pressed=true]", "data-state")
        assert chosen in its_boxes

        page.fill("#search", "no such storm")
        assert page.inner_text("#storm-count") == "0 storms found"
        page.fill("#search", "")
        assert page.input_value("#storms") == "G1"
        check_storms(page, small_run[0], "blt_intensity", chosen)


def test_a_check_is_folded_until_a_link_leads_to_it(browser, address):
    with opened(browser, address, **WIDE) as page:
        assert page.is_visible("#fig_ours img") and not page.is_visible("#fig_folded img")
        page.click("#fig_ours a[href='#fig_folded']")
        page.wait_for_selector("#fig_folded img", state="visible", timeout=5000)


def test_the_page_reads_without_javascript(browser, address):
    with opened(browser, address, java_script_enabled=False, **NARROW) as page:
        assert page.is_visible(".headline") and page.is_visible("#without-script")
        assert not page.is_visible("#app")

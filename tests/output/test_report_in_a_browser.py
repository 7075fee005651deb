"""The page in headless Chromium: `NETCON_BROWSER`, or else the one on the path."""

import csv
import os
import shutil
from io import BytesIO
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

VALLEY = str(Path(__file__).parents[2] / "docs" / "valley.xlsx")
SERVED = ["--source", "Depot", "--weight", "Customers", "--budget", "100"]
NAMES = [
    "</script><script>window.struck = 1</script>",
    '"><img src=x onerror="window.struck = 1">',
    "{{ 7 * 7 }} &amp; <!--",
    "l0",
]


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("NETCON_BROWSER")
    program = shutil.which(named or "chromium") or (not named and shutil.which("chromium-browser"))
    if not program:
        (pytest.fail if named else pytest.skip)(
            "No Chromium: the report is not tested in a browser."
        )
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def opened(netcon, browser):
    """Make a report and open it. Afterwards, it must have fetched nothing and logged nothing."""
    faults, pages = [], []

    def open_(network, *flags, **context):
        dump = netcon("report", network, "p.html", *flags, "--json").json
        page, address = browser.new_page(**context), Path("p.html").resolve().as_uri()
        page.on("request", lambda asked: asked.url == address or faults.append(asked.url))
        page.on("pageerror", faults.append)
        page.on("console", lambda logged: faults.append(logged.text))
        page.goto(address)
        pages.append(page)
        return page, dump

    yield open_
    for page in pages:
        page.close()
    assert faults == []


def column(page, table, index):
    return page.locator(f"#table-{table} tbody td:nth-child({index})").all_text_contents()


def values(page, selector):
    return page.locator(selector).evaluate_all("cells => cells.map(c => Number(c.dataset.value))")


def point_at(page, part):
    """The mouse goes to the middle of a link, or to a site."""
    page.locator(".map").scroll_into_view_if_needed()
    x, y = page.locator(f'[data-id="{part}"]').evaluate(
        """path => {
            const { x, y } = path.getPointAtLength(path.getTotalLength() / 2)
                .matrixTransform(path.getScreenCTM());
            return [x, y];
        }"""
    )
    page.mouse.move(x, y)
    return page.locator("#tip").inner_text()


def test_its_figures_are_those_of_json(opened):
    page, dump = opened(VALLEY, *SERVED)
    whole, targets = dump["reliability"], dump["reach"]["targets"]
    keys = ("unreliability", "outages_a_year", "hours_an_outage")
    assert values(page, ".cards .figure") == [whole[key] for key in keys]
    assert page.locator(".cards .figure").all_inner_texts() == [
        f"{whole['unreliability'] * 8766:.3g} hours",
        f"once in {1 / whole['outages_a_year']:.3g} years",
        f"{whole['hours_an_outage']:.3g} hours",
    ]
    parts = [*dump["importance"]["importance"], *dump["importance"]["risk_group_importance"]]
    columns = {
        ("sites", 2): [target["unreliability"] for target in targets],
        ("sites", 3): [target["reliability"] for target in targets],
        ("sites", 4): [target["outages_a_year"] for target in targets],
        ("sites", 7): [target["weighted_hours_a_year"] for target in targets],
        ("parts", 2): sorted((part["criticality"] for part in parts), reverse=True),
        ("failures", 2): [cut["probability"] for cut in dump["importance"]["cuts"]],
        ("losses", 3): [failure["unserved"] for failure in dump["traffic"]["failures"]],
        ("upgrades", 2): [point["cost"] for point in dump["improve"]["curve"]],
        ("upgrades", 3): [point["unreliability"] for point in dump["improve"]["curve"]],
    }
    for (table, index), expected in columns.items():
        found = values(page, f"#table-{table} tbody td:nth-child({index})")
        assert found == pytest.approx(expected, rel=1e-11), table
    assert column(page, "sites", 1) == [target["node"] for target in targets]
    assert f"It costs {dump['protect']['investment']} to" in page.inner_text("#point-protect")
    assert f"for {dump['traffic']['hours_a_year'] * 60:.3g} minutes" in page.inner_text(
        "#point-traffic"
    )


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_finding_is_on_the_first_screen_and_no_width_overflows(opened, language):
    page, _ = opened(VALLEY, *SERVED, "--lang", language, viewport={"width": 1280, "height": 720})
    for part in ("h1", ".cards", "#weakest", "#point-improve"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 720, part
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    page.emulate_media(media="print")
    assert page.locator("button:visible:not(th *), input:visible").count() == 0
    first_sheet = PdfReader(BytesIO(page.pdf(format="A4"))).pages[0].extract_text()
    assert "14.9" in first_sheet.replace(",", ".")  # The second weakest part's share.


def test_sorting_goes_by_value_over_every_row(opened):
    page, dump = opened("germany50", "--source", "Frankfurt")
    targets = dump["reach"]["targets"]
    assert column(page, "sites", 1) == [target["node"] for target in targets[:20]]
    page.click("#table-sites th:nth-child(2) button")
    least = sorted(target["unreliability"] for target in targets)[:20]
    assert values(page, "#table-sites td:nth-child(2)") == pytest.approx(least, rel=1e-11, abs=0)
    page.click("#table-sites th:nth-child(1) button")
    page.click("#sites .more button")
    assert column(page, "sites", 1) == sorted(target["node"] for target in targets)
    page.fill("#sites input", "ÂACH")
    assert column(page, "sites", 1) == ["Aachen"]
    assert "1 of 49 rows" in page.inner_text("#sites .more")


def test_pointing_shows_the_figures_of_a_link_or_a_site(opened):
    page, dump = opened("germany50", "--source", "Frankfurt")
    links = dump["importance"]["importance"]
    worst = max(range(len(links)), key=lambda index: links[index]["criticality"])
    for index in (worst, 0):  # The second's row is not among those shown.
        assert point_at(page, f"l{index}").startswith("{from}–{to}".format(**links[index]))
    assert f"{100 * links[worst]['criticality']:.3g}%" in point_at(page, f"l{worst}")
    site = dump["reach"]["targets"][0]
    key = page.get_attribute(f'[data-name="{site["node"]}"]', "data-id")
    assert f"{site['unreliability'] * 8766 * 3600:.3g} s" in point_at(page, key)
    page.mouse.move(0, 0)
    assert page.is_hidden("#tip")


def test_choosing_a_cut_shows_who_is_cut_off(opened):
    page, dump = opened(VALLEY, *SERVED)
    names = "sites => sites.map(site => site.dataset.name).sort()"
    for index, cut in enumerate(dump["importance"]["cuts"]):
        page.locator("[data-cut]" if index % 2 else ".cuts button").nth(index).click()
        assert page.locator(".map .lost").evaluate_all(names) == sorted(cut["cut_off"])
        assert page.locator(".map .down").count() == len(cut["links"]) + 2 * len(cut["risk_groups"])
        assert ", ".join(cut["cut_off"]) in page.inner_text("#outcome")
    page.click('.cuts [aria-pressed="true"]')
    assert page.locator(".map .lost, .map .down").count() == 0


def test_names_stay_text(opened):
    file = "<b>&.csv"
    with Path(file).open("w", newline="") as out:
        ring = zip(NAMES, NAMES[1:] + NAMES[:1], strict=True)
        csv.writer(out).writerows([("from", "to", "p"), *((a, b, 0.9) for a, b in ring)])
    page, _ = opened(file, "--source", "l0")
    assert sorted(column(page, "sites", 1)) == sorted(NAMES[:3])
    for node, name in enumerate(NAMES):
        assert point_at(page, f"s{node}").startswith(name)
    page.locator(".cuts button").first.click()
    assert NAMES[0] in page.inner_text("#outcome")
    assert page.title().endswith(file)
    assert (page.locator("img, body b b, script").count(), page.evaluate("window.struck")) == (
        1,
        None,
    )


def test_without_scripts_every_row_is_there(opened):
    page, _ = opened("germany50", java_script_enabled=False)
    assert page.locator("#table-sites tbody tr:visible").count() == 49
    assert page.locator(".cuts:visible").count() == 0

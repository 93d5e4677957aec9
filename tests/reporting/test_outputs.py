import csv
import io
import json
import re

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from matplotlib.colors import to_rgb

from cable_pipeline.assets.metadata import stage_metadata
from cable_pipeline.cli import main
from cable_pipeline.reporting.segment_map import RISK_COLOURS
from cable_pipeline.tables.records import EVIDENCE
from tests.projects import make, published, run, workspace

NASTY = ["=1+1", "<b>x</b>", "</script>", "O'Neil", "$x^{$"]


def opened(page, folder):
    """Gives the list to which every error and every request for anything else is added."""
    troubles, address = [], (folder / "output" / "report.html").as_uri()
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.on(
        "request",
        lambda request: request.url == address or request.url.startswith("data:") or troubles.append(request.url),
    )
    page.goto(address)
    return troubles


def test_report_opens_offline_sorts_searches_and_picks_on_the_map(demo, page):
    troubles = opened(page, demo)
    assert (
        page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length")
        == page.locator("img").count()
        > 10
    )
    for _ in range(2):
        page.locator("#jobs th", has_text="Cost").click()
    dearest = published(demo).one("SELECT arg_max(segment_id, own_price) FROM results.work_plan")
    assert page.locator("#jobs tbody tr").first.locator("td").nth(1).inner_text() == dearest
    page.fill("#search", dearest.lower())
    assert page.locator("#jobs tbody tr:visible").count() == published(demo).one(
        "SELECT count(*) FROM results.work_plan WHERE contains(segment_id || project_id, ?)", dearest
    )

    data = json.loads(page.locator("#map-data").text_content())
    points = shapely.points([path[at : at + 2] for _, path in data["paths"] for at in range(0, len(path), 2)])
    left, bottom, right, top = shapely.total_bounds(points)
    lines = [shapely.LineString(zip(path[::2], path[1::2], strict=True)) for _, path in data["paths"]]
    planned = {name for (name,) in published(demo).rows("SELECT segment_id FROM results.work_plan")}
    owner, path = next(  # one that has its street to itself
        (owner, path)
        for (owner, path), line in zip(data["paths"], lines, strict=True)
        if data["segments"][owner][0] in planned and shapely.dwithin(line.centroid, lines, 50).sum() == 1
    )
    canvas = page.locator("#segment-map")
    box = canvas.bounding_box()
    scale = 0.94 * min(box["width"] / (right - left), box["height"] / (top - bottom))
    x, y = (path[0] + path[-2] - left - right) / 2 * scale, (path[1] + path[-1] - bottom - top) / 2 * scale
    canvas.click(position={"x": box["width"] / 2 + x, "y": box["height"] / 2 - y})
    assert page.locator("#map-detail").inner_text().startswith("{}: {}".format(*data["segments"][owner]))
    assert page.locator("#jobs [aria-selected] td").nth(1).text_content() == data["segments"][owner][0]
    assert ", in project P-" in page.locator("#map-detail").inner_text()
    page.select_option("#map-colour", "project")
    assert page.locator("#map-legend").inner_text().startswith("Projects:")
    before = canvas.screenshot()
    page.click("#zoom-in")
    assert canvas.screenshot() != before
    assert troubles == []


def test_picking_a_row_centres_the_map_on_it_and_shows_its_failures_and_advice(demo, page):
    troubles = opened(page, demo)
    segment, days, reason = published(demo).one(
        "SELECT segment_id, list(occurred_on::VARCHAR ORDER BY occurred_on), any_value(reason) FROM results.work_plan "
        "JOIN results.projects USING (project_id) JOIN results.segment_advice USING (segment_id) "
        "JOIN core.failures USING (segment_id) SEMI JOIN core.routes USING (segment_id) "
        "WHERE is_counted AND segments = 1 GROUP BY ALL ORDER BY count(*) DESC, 1 LIMIT 1"
    )
    row = page.locator("#jobs tbody tr", has_text=segment)
    row.click()
    detail = page.locator("#map-detail").inner_text()
    assert f"Failed on {', '.join(days)}." in detail
    assert reason in detail
    picked_pixels = """canvas => {
        const pen = canvas.getContext("2d");
        const { data } = pen.getImageData(canvas.width / 2 - 250, canvas.height / 2 - 250, 500, 500);
        return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xffb27200).length;
    }"""
    assert page.locator("#segment-map").evaluate(picked_pixels) > 500
    assert (row.get_attribute("aria-selected"), troubles) == ("true", [])


def test_the_decision_fits_the_first_screen_and_the_rest_prints_as_a_short_paper(demo, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    opened(page, demo)
    box = page.locator("#decision").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert page.locator("#decision img").count() == 1
    assert page.locator("details[open] h2").all_text_contents() == ["Projects", "Work list and map", "Cash flow"]
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 4
    assert len((demo / "printed.txt").read_text().splitlines()) <= 40


def test_each_colour_of_risk_is_darker_than_the_last():
    luminance = [np.array(to_rgb(colour)) ** 2.2 @ [0.2126, 0.7152, 0.0722] for colour in RISK_COLOURS]
    assert (np.diff(luminance) < -0.08).all()


def test_sections_without_inputs_are_left_out(example):
    def sections(name):
        return set(re.findall(r"<h2>(.*?)</h2>", (example(name) / "output" / "report.html").read_text()))

    assert sections("breaker") == {"The decision", "Decision tree"}
    assert {"Yearly totals", "Hazards"} <= sections("yearly-totals")
    assert not {"Work list and map", "Work list", "Cash flow", "Life tests"} & sections("yearly-totals")
    assert (
        "it needs the inputs register and outages" in (example("yearly-totals") / ".state" / "summary.txt").read_text()
    )


def test_geopackage_holds_each_segment_in_the_sources_system(demo):
    about, rows = pyogrio.read_arrow(demo / "output" / "segments.gpkg", "segments")
    database, frame = published(demo), rows.to_pandas()
    assert (about["crs"], len(rows)) == ("EPSG:32626", database.one("SELECT count(*) FROM life.stock"))
    assert frame["planned_action"].count() == database.one("SELECT count(*) FROM results.work_plan")
    drawn = frame.dropna(subset=about["geometry_name"])
    assert shapely.length(shapely.from_wkb(drawn[about["geometry_name"]])) == pytest.approx(
        drawn["length_km"].to_numpy() * 1000, abs=0.06
    )


def test_long_lists_show_their_top_and_say_where_the_rest_is(example):
    folder = example("epri-2005")
    assert re.search(
        r"first 2,000 of [\d,]+ rows. All are in results.work_plan", (folder / "output" / "report.html").read_text()
    )
    book = openpyxl.load_workbook(folder / "output" / "plan.xlsx", read_only=True)
    assert "All are in results.work_plan" in dict(book["Summary"].values)["Sheet Work list"]


def test_users_text_stays_text_everywhere(tmp_path, page, capsys):
    links = [
        "https://example.org/a?b=1&c=2",
        "javascript:alert(1)",
        "file:///etc/passwd",
        "data:text/html,x",
        " HTTP://example.org",
    ]
    make(
        tmp_path,
        '[study]\nname = "</title><b>x</b>"\n[hazard]\nmodel = "weibull"\nfixed = { shape = 4, scale = 25 '
        '}\n[inputs.gis]\npath = "gis.csv"\ncrs = 4326',
        register="segment_id,cable_type,installed_on,length\n"
        + "".join(f"{text},{text},1960-01-01,1\n" for text in NASTY),
        gis="segment_id,wkt\n"
        + "".join(f'{text},"LINESTRING (5 52, 5 52.009)"\n{text},"LINESTRING (5 52, 5.0001 52)"\n' for text in NASTY),
        outages="outage_id,occurred_on,segment_id\n"
        + "".join(f"{text},201{at}-01-01,{text}\n" for at, text in enumerate(NASTY)),
        evidence="outage_id,role,cause,note,link\n"
        + "".join(f'{text},fitter,age,{text},"{link}"\n' for text, link in zip(NASTY, links, strict=True)),
    )
    run(tmp_path)
    troubles = opened(page, tmp_path)
    assert sorted(page.locator("#jobs tbody td:nth-child(2)").all_inner_texts()) == sorted(NASTY)
    page.locator("#segment-map").click()
    assert page.locator("#map-detail").inner_text().partition(": ")[0] in NASTY
    assert (page.locator("b").count(), troubles) == (0, [])
    assert sorted(link.get_attribute("href") for link in page.locator("td a").all()) == ["HTTP://example.org", links[0]]
    assert "Warning:" in page.locator("#decision > *").first.inner_text()
    assert (tmp_path / ".state" / "summary.txt").read_text().startswith("Warning: Default costs")

    cells = [
        row[1] for row in openpyxl.load_workbook(tmp_path / "output" / "plan.xlsx")["Work list"].iter_rows(min_row=2)
    ]
    assert sorted((cell.value, cell.data_type) for cell in cells) == sorted((text, "s") for text in NASTY)
    assert sorted(
        pyogrio.read_arrow(tmp_path / "output" / "segments.gpkg", "segments")[1]["segment_id"].to_pylist()
    ) == sorted(NASTY)
    with workspace(tmp_path) as work:
        preview = stage_metadata(work.store, work.settings, [EVIDENCE], None)["preview"]
    assert [record.data["note"] for record in preview.records] == NASTY
    for flag, expected in (("--csv", NASTY), ("--spreadsheet", ["'=1+1", *NASTY[1:]])):
        main(["query", str(tmp_path), "SELECT note FROM core.evidence ORDER BY line", flag])
        assert [row[0] for row in csv.reader(io.StringIO(capsys.readouterr().out))][1:] == expected
    main(["query", str(tmp_path), "why_this_segment", "--param", "segment_id=O'Neil"])
    assert "O'Neil, 1000.0 m" in capsys.readouterr().out


def test_the_report_says_what_changed_since_the_last_run(small):
    with (small / "outages.csv").open("a") as outages:
        outages.write("T9,30 Dec 2025,S0000001,,Closed,insulation,cable,,,,\n")
    run(small, "costs.test=77")
    changes = re.sub(
        "<[^>]+>", " ", (small / "output" / "report.html").read_text().partition("<h2>Since the last run")[2]
    )
    assert re.search(r"Failures counted\s+\d+\s+\d+\s+1\s", changes)
    assert re.search(r"outages.csv\s+changed", changes)
    assert re.search(r"costs.test\s+500\s+77\s", changes)

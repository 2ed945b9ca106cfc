import json

import pytest
from browsing import centre, choose, confirmed, downloaded, press, tab, upload
from playwright.sync_api import expect

import runcard

import cases
import forms

MARKUP = [
    "<script>document.title=1</script>",
    '<img src=x onerror="document.title=1">',
    "${a}`{{b}}",
]


def test_from_the_bundled_log_to_a_moved_unit_and_a_report(page, server):
    assert server.token not in page.url
    press(page, "Try the bundled log")
    page.get_by_text("Which column is which", exact=True).click()
    expect(page.get_by_label("Unit on scene")).to_have_value("on scene")
    press(page, "Save and go on")
    expect(page.get_by_text("calls, 56.9% were reached within 9 minutes")).to_be_visible()
    assert not any(server.folder.glob("uploads/*/*"))  # The next log gets none of its hospitals.
    page.get_by_role("link", name="Back-test").click()
    expect(page.get_by_text("The model matches the record.")).to_be_visible()
    press(page, "Go on to explore")
    confirmed(page, "")
    page.mouse.move(*centre(page, "Airport"))
    page.mouse.down()
    page.mouse.move(*centre(page, "Eastgate"), steps=8)
    page.mouse.up()
    confirmed(page, "Move M3 from Airport to Eastgate.")
    expect(page.locator(".conclusion")).to_contain_text("faster than today")
    assert "Move M3 from Airport to Eastgate." in downloaded(page, "report")
    assert json.loads(downloaded(page, "plan"))["plan"]["units"]["U3"] == "Eastgate"
    page.get_by_label("Name of the scenario").fill("East")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Saved in")).to_be_visible()
    kept = server.folder / "example town" / "scenarios" / "East"
    assert runcard.read_plan(kept / "plan.json").units["U3"] == "Eastgate"

    tab(page, "Improve")
    page.get_by_label("Search for at most").fill("600")
    press(page, "Design shifts")
    expect(
        page.get_by_text("Choosing shifts").or_(page.get_by_text("Placing a roster"))
    ).to_be_visible()
    press(page, "Stop, and keep the best so far")
    expect(page.locator(".changes")).to_contain_text("shifts a day")
    expect(page.get_by_role("columnheader", name="Hours")).to_be_visible()
    press(page, "Undo")
    expect(page.locator(".changes li")).to_have_count(1)
    page.get_by_role("link", name="Scenarios").click()
    press(page, "Compare with today")
    expect(page.locator(".conclusion")).to_contain_text("to Eastgate. The mean response is")
    assert "Move M3 from Airport to Eastgate." in downloaded(page, "comparison")


def test_ids_stay_text_and_bad_input_leaves_the_page_up(page, server):
    places = [[name, 1, 4 * at, 3 * (at % 2), 1 - at // 2] for at, name in enumerate(MARKUP)]
    (server.folder / "places.csv").write_text(
        forms.text([["id", "demand", "x", "y", "existing"], *places])
    )
    tables = "".join(f'[{name}]\nfile = "places.csv"\n' for name in ("zones", "sites"))
    problem = f'units = 2\nutilisation = 0.3\n{tables}[travel]\nmetric = "manhattan"'
    (server.folder / "marked.toml").write_text(problem)
    page.reload()
    page.get_by_role("link", name="marked.toml").click()
    confirmed(page, "")
    press(page, "Move the unit")
    expect(page.get_by_role("alert").first).to_contain_text('Fill in "Unit" first.')
    choose(page, "Unit", f"U1 at {MARKUP[0]}")
    choose(page, "To site", MARKUP[2])
    page.get_by_role("button", name="Move the unit", exact=True).press("Enter")
    confirmed(page, f"Move U1 from {MARKUP[0]} to {MARKUP[2]}.")
    tab(page, "Sites")
    page.get_by_label("Name of the new site").fill("<b>New</b>")
    x, y = centre(page, MARKUP[1])
    page.mouse.move(x + 40, y + 50)
    expect(page.locator(".leaflet-tooltip")).to_contain_text(f"Zone {MARKUP[1]}")
    page.mouse.click(x + 40, y + 50)
    confirmed(page, "Add the site <b>New</b>.")
    assert [round(one) for one in centre(page, "<b>New</b>")] == pytest.approx(
        [x + 40, y + 50], abs=2
    )
    tab(page, "Run cards")
    expect(page.get_by_role("cell", name=MARKUP[1])).to_be_visible()
    page.reload()
    confirmed(page, "Add the site <b>New</b>.")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert page.title() == "Runcard"
    assert page.locator("#app img, #app script, #app b").count() == 0
    page.goto(page.url.replace("marked", "../marked"))
    expect(page.get_by_role("alert").first).to_contain_text("no problem")


def test_a_dropped_log_is_corrected_on_the_page_and_explored_without_a_map(page, server, tmp_path):
    rows = [
        [f"2026-03-{1 + n // 20:02} {n % 20:02}:30", "AB"[n % 2], ("Medic", "Engine")[n % 5 < 1]]
        for n in range(200)
    ]
    rows = [[*row, row[0].replace(":30", ":32")] for row in rows]
    log, travel = tmp_path / "log.csv", tmp_path / "travel.csv"
    log.write_text(forms.text([["Wann", "zone", "Unit Type", "Notiert"], *rows]))
    travel.write_text("zone,North,South\nA,2,7\nB,6,3\n")
    upload(page, "Call log", log)
    page.get_by_text("More files").click()
    upload(page, "Travel table", travel)
    press(page, "Read the log")
    expect(page.get_by_role("checkbox", name="Engine (40)")).not_to_be_checked()
    assert "--" not in page.locator(".page").inner_text()
    page.get_by_text("Which column is which", exact=True).click()
    choose(page, "Call received", "Notiert")
    page.get_by_text("What the files cannot tell").click()
    page.get_by_label("Units on duty").fill("2")
    page.get_by_label("Minutes that a call takes").fill("40")
    press(page, "Go on")
    page.get_by_text("All that was found and assumed").click()
    expect(page.get_by_text("keeps 160 of the 200 rows")).to_be_visible()
    assert "--" not in page.locator(".page").inner_text()
    page.get_by_text("Which column is which", exact=True).click()
    expect(page.get_by_role("combobox", name="Call received")).to_have_value("Notiert")
    page.get_by_label("Name of the problem").fill("plain")
    press(page, "Save and go on")
    expect(page.get_by_text("there is no map")).to_be_visible()
    tab(page, "Sites")
    choose(page, "Site to close", "North")
    choose(page, "Its units", "Go wherever")
    press(page, "Close the site")
    confirmed(page, "With North closed")
    expect(page.get_by_role("row", name="South 1 2")).to_be_visible()


def test_an_upload_cannot_point_to_another_file(page, server, tmp_path):
    line = {"type": "LineString", "coordinates": [[-30.1, 39.9], [-29.9, 40.1]]}
    road = {"type": "Feature", "properties": {"speed_kmh": 50}, "geometry": line}
    (tmp_path / "own.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [road]})
    )
    (tmp_path / "roads.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="own"><SrcDataSource>{tmp_path / "own.geojson"}'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )
    upload(page, "Call log", cases.EXAMPLES / "town" / "calls.csv")
    upload(page, "Stations", cases.EXAMPLES / "town" / "stations.csv")
    page.get_by_text("More files").click()
    upload(page, "Roads", tmp_path / "roads.vrt")
    press(page, "Read the log")
    outcome = page.get_by_text("roads.vrt: ").or_(page.get_by_text("Does that sound right?"))
    expect(outcome).to_contain_text("not in a format that Runcard reads as a map")


def test_improve_finds_a_post_list_which_the_map_shows_and_a_closure_shortens(page, server):
    (server.folder / "road").mkdir()
    cases.moving_up(server.folder / "road", table="")
    page.reload()
    page.get_by_role("link", name="road/problem.toml").click()
    confirmed(page, "")
    tab(page, "Improve")
    page.get_by_label("Search for at most").fill("3")
    press(page, "Find a post list")
    confirmed(page, "Keep the free units at these posts")
    expect(page.locator(".changes")).to_contain_text("with the best fixed sites")
    expect(page.locator(".figures")).to_contain_text("Idle moves a day")
    expect(page.locator(".figures")).to_contain_text("needs units that can be sent")
    expect(page.get_by_role("row", name="Best fixed sites")).to_be_visible()
    top = json.loads(downloaded(page, "plan"))["plan"]["move_up"]["posts"][0]
    expect(page.get_by_title(f"{top}: post 1")).to_be_visible()
    assert "Units free" in downloaded(page, "table of posts")
    assert "The posts, and moving up" in downloaded(page, "report")
    tab(page, "Sites")
    choose(page, "Site to close", top)
    press(page, "Close the site")
    confirmed(page, f"That takes {top} off the post list.")
    tab(page, "Improve")
    expect(page.get_by_role("row", name="Best fixed sites")).to_have_count(0)

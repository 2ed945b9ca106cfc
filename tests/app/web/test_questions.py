"""A chief's seven questions, each asked in a real browser from the page's own menu."""

import math
import re

import pytest
from browsing import choose, confirmed, downloaded, press, upload
from playwright.sync_api import expect

import runcard

import cases

TOWN = cases.EXAMPLES / "town"


def open_town(page, server, name):
    tables = {role: TOWN / f"{role}.csv" for role in ("stations", "hospitals")}
    problem = runcard.init(TOWN / "calls.csv", **tables, out=server.folder / name).problem
    page.reload()
    page.get_by_role("link", name=f"{name}/problem.toml").click()
    confirmed(page, "")
    return problem


def ask(page, question):
    page.get_by_role("button", name="Ask a question").click()
    with page.expect_navigation():
        page.locator(".q-menu").get_by_role("link", name=question).click()


def answer(page):
    return page.locator(".conclusion").first


def test_how_we_did_and_who_is_worst_served(page, server):
    problem = open_town(page, server, "looking back")
    ask(page, "How did we do last month?")
    press(page, "Last 30 days")
    month = runcard.review(problem, start="2026-03-22")
    expect(answer(page)).to_contain_text(f"Of {month.recorded['calls']:,} calls, ")
    expect(page.get_by_title("Hospital General")).to_be_visible()
    expect(page.locator(".pin .name", has_text="Harbour")).to_be_visible()
    expect(page.get_by_role("switch", name="Streets")).not_to_be_checked()
    assert "from 22 March 2026 to 20 April 2026?" in downloaded(page, "report")
    page.get_by_label("From", exact=True).fill("2027-01-01")
    press(page, "Show")
    expect(page.get_by_role("alert").first).to_contain_text("Give the earlier date first.")

    ask(page, "Which neighbourhoods are worst served")
    worst = runcard.review(problem).areas[0]
    expect(page.locator(".bullets li").first).to_contain_text(
        f"{worst['area']}: {worst['late']} of {worst['calls']} calls late"
    )
    expect(page.locator(".legend")).to_contain_text("Late calls a week")
    choose(page, "Show", "Response")
    choose(page, "Priority", "Urgent")
    choose(page, "Hours", "19:00 to 07:00")
    expect(page.locator(".legend")).to_contain_text("against a standard of 9")
    urgent = runcard.review(problem).calls
    at_night = ((urgent.priority == 0) & ((urgent.hour + 5) % 24 < 12)).sum()
    expect(page.locator(".legend")).to_contain_text(f"filtered, to {at_night} calls.")


def test_a_new_station_a_closure_and_other_conditions(page, server):
    open_town(page, server, "looking ahead")
    ask(page, "Where should our next station go?")
    confirmed(page, "")
    page.get_by_label("Search for at most").fill("2")
    press(page, "Find the best places")
    expect(answer(page)).to_contain_text("The best place for one more unit is zone")
    expect(page.get_by_title("Place 2")).to_be_visible()
    expect(page.locator(".legend")).to_contain_text("gained")
    press(page, "Try place 1")
    confirmed(page, "Add a unit at")
    expect(page.locator(".figures")).to_contain_text("144 unit-hours a day, against 120 today")
    press(page, "Start again")
    expect(page.locator(".changes li")).to_have_count(0)

    ask(page, "What if the north grows")
    confirmed(page, "")
    page.get_by_label("Standard", exact=True).fill("0")
    press(page, "Set the standard")
    expect(page.get_by_role("alert").first).to_contain_text("Give a standard above 0 minutes.")
    press(page, "Change the time")
    confirmed(page, "Handling takes")
    expect(answer(page)).to_contain_text("30 seconds faster than today")
    press(page, "Undo")
    expect(page.locator(".changes li")).to_have_count(0)
    choose(page, "Calls in", "The north")
    page.get_by_label("Change in calls").fill("90")
    press(page, "Change demand")
    confirmed(page, "Calls rise by 90% in the north")
    choose(page, "Show", "Late calls")
    expect(page.locator(".legend")).to_contain_text("Late calls a week")

    ask(page, "What do we lose if a station closes?")
    confirmed(page, "in the north")
    choose(page, "Site to close", "Airport")
    for fate, words in (
        ("Go with it", "its unit goes with it."),
        ("Go to staffed", "its units go to"),
        ("Go wherever", "That opens a station where no unit waits now"),
    ):
        if fate != "Go with it":
            press(page, "Undo")
            expect(page.locator(".changes li")).to_have_count(1)
        choose(page, "Its units", fate)
        press(page, "Close the site")
        confirmed(page, words)
    expect(answer(page)).to_contain_text("slower than today")
    assert set(re.findall(r"(\w+) than today", downloaded(page, "report"))) == {"slower"}


def test_a_roster_that_is_dropped_in_and_the_hours_for_a_target(page, server, tmp_path):
    open_town(page, server, "hours")
    ask(page, "Is our roster any good?")
    rows = [f"M{n},Central,00:00,24:00" for n in (1, 2, 3, 4)]
    rows += [f"N{n},Airport,20:00,08:00" for n in (1, 2)]
    (tmp_path / "ours.csv").write_text("\n".join(["Engine,Station,Shift Start,Shift End", *rows]))
    upload(page, "Your roster", tmp_path / "ours.csv")
    expect(page.locator(".chart").first).to_contain_text("Your roster: 120 unit-hours a day")
    expect(page.get_by_text("Your roster has a mean response of")).to_be_visible()
    page.get_by_label("Search for at most").fill("4")
    press(page, "Find a better one on the same hours")
    expect(answer(page)).to_contain_text("It can be bettered.")
    expect(page.locator(".chart").last).to_contain_text("Your roster: 120 unit-hours a day")
    expect(page.locator(".chart").last).to_contain_text("N1, Airport")
    expect(answer(page)).not_to_contain_text("That opens")

    ask(page, "How many hours for 90% in 10 minutes?")
    page.get_by_label("Reached within").fill("0")
    press(page, "Find the fewest hours")
    expect(page.get_by_role("alert").first).to_contain_text("a time above 0")
    page.get_by_label("Reached within").fill("20")
    page.get_by_label("Search for at most").fill("6")
    page.get_by_role("checkbox", name="It may open stations").click()
    press(page, "Find the fewest hours")
    expect(answer(page)).to_contain_text(re.compile(r"enough are \d+ a day: .* today's 120"))
    expect(answer(page)).to_contain_text("That opens")
    expect(page.get_by_text(re.compile(r"within 20 minutes. The log shows 9\d"))).to_be_visible()
    press(page, "See it on the map")
    confirmed(page, "shifts a day")


def test_streets_come_from_the_server_that_was_named_and_can_be_turned_off(with_tiles):
    page, server, asked = with_tiles
    problem = open_town(page, server, "town")
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    expect(page.locator(".map-key")).to_contain_text("© Mock maps. Streets need the network")
    assert {referrer for _, referrer in asked} == {f"http://127.0.0.1:{server.port}/"}
    zoom, column, row = map(int, re.findall(r"\d+", asked[-1][0]))
    lon, lat = problem.inputs.zones.lonlat.mean(axis=0)
    across, down = (lon + 180) / 360, 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
    assert [column, row] == pytest.approx([2**zoom * across, 2**zoom * down], abs=4)
    page.get_by_role("switch", name="Streets").click()
    expect(page.locator(".leaflet-tile")).to_have_count(0)
    expect(page.locator(".map-key")).not_to_contain_text("Mock maps")

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard.presenting.report import pages

import cases
import reference

MARKUP = [
    '<img src=x onerror="document.title=1">',
    "</script><script>document.title=1</script>",
    r"$\frac$ [bold]",
]


def words(path):
    text = re.sub(r"(?s)<(style|script).*?</\1>|<[^>]+>", " ", path.read_text(encoding="utf-8"))
    return " ".join(html.unescape(text).split())


def marked_up():
    places = pd.DataFrame({"id": MARKUP, "demand": [3, 2, 1], "x": [0, 4, 9], "y": [0, 5, 1]})
    sites = places.assign(existing=[0, 1, 1])
    return runcard.Problem(places, "manhattan", sites, units=2, utilisation=0.3, name=MARKUP[0])


def in_browser(folder, *flags, page="report.html"):
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium")
    quiet = ("gpu", "quic", "sync", "background-networking", "component-update", "dev-shm-usage")
    line = [browser, "--headless", "--no-first-run", *(f"--disable-{part}" for part in quiet)]
    line += ["--no-sandbox"] * (os.getuid() == 0) + [f"--user-data-dir={folder / 'profile'}"]
    done = subprocess.run(
        [*line, *flags, (folder / page).as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    return done.stdout


def test_the_report_tells_today_from_the_proposal_in_true_figures(command, tmp_path):
    found = command("report", cases.COUNTY, "--max-moves", 1, "--out", tmp_path, "--json").json
    problem, text = cases.county(), words(tmp_path / "report.html")
    today = runcard.Plan.closest_first(problem, np.repeat(problem.sites, problem.existing))
    old, new = (
        reference.measures(problem, plan)["mean_response"]
        for plan in (today, runcard.Plan(**found["plan"]))
    )
    (left,), (joined,) = (
        set(a.values()) - set(b.values())
        for a, b in [(today.units, found["plan"]["units"]), (found["plan"]["units"], today.units)]
    )
    assert f"{new:.1f} minutes Today {old:.1f} minutes" in text
    assert f"{60 * (old - new):.0f} seconds faster" in text
    assert text.index("Move one unit") < text.index("Appendix") < text.index("Assumptions")
    for phrase in (
        f"Move one unit from {left} to {joined}.",
        "at most 1 move.",
        "Right-angled paths at 70 km/h",
        "proved optimal",
        "simulation agrees",
        "Assumptions",
    ):
        assert phrase in text
    assert not re.search(
        r"https?:|src=|@import", (tmp_path / "report.html").read_text(encoding="utf-8")
    )


def test_a_saved_proof_is_reported_only_for_the_same_plan_and_problem(
    command, files, tmp_path, monkeypatch
):
    monkeypatch.setattr("runcard.jobs.report.cross_checked", lambda *_: None)
    (tmp_path / "plan.json").write_text(command("solve", files(), "--json").out)
    arguments = (
        "report",
        files(),
        "--plan",
        tmp_path / "plan.json",
        "--out",
        tmp_path / "page.html",
    )
    command(*arguments)
    assert "proved optimal" in words(tmp_path / "page.html")
    assert "no map" in words(tmp_path / "page.html")
    command(*arguments, "--set", "utilisation=0.7")
    assert "optimal" not in words(tmp_path / "page.html")


def test_a_report_that_fails_loses_no_plan_and_leaves_no_stale_page(tmp_path, monkeypatch):
    (tmp_path / "report.html").write_text("an earlier plan's report")
    monkeypatch.setattr(pages, "plan_page", lambda *_: 1 / 0)
    result = runcard.evaluate(cases.toy(), ["1", "2", "3"])
    with pytest.raises(ZeroDivisionError):
        result.save(tmp_path)
    assert runcard.read_plan(tmp_path / "plan.json") == result.plan
    assert "not finished" in words(tmp_path / "report.html")


@pytest.mark.parametrize("changes", [{}, {"travel_cv": 0.4}, {"when_busy": "queue"}])
def test_the_drawn_response_curve_is_coverage_at_every_standard(changes):
    problem = cases.scattered(400 if not changes else 4, 3, units=3, utilisation=0.5, **changes)
    for result, error in (
        (runcard.evaluate(problem, problem.sites), 0.01),
        (runcard.simulate(problem, problem.sites, calls=2000), 0.03),
    ):
        minutes, shares = result.plot("response-times").axes[0].lines[0].get_data()
        for at in (60, 120, 200):
            other = problem.replace(threshold_minutes=float(minutes[at]))
            assert shares[at] == pytest.approx(
                reference.measures(other, result.plan, False)["coverage"], abs=error
            )


@pytest.mark.parametrize(
    "points", [[(0, 0)], [(1, 1), (1, 1)], [(0, 0), (1, 0), (2, 0)], [(0, 0), (0, 9)]]
)
def test_zones_that_coincide_or_stand_in_line_each_get_a_shape(points):
    zones = pd.DataFrame(points, columns=["x", "y"]).assign(zone=range(len(points)), demand=1)
    figure = runcard.evaluate(
        runcard.Problem(zones, "euclidean", units=1, utilisation=0.2), ["0"]
    ).plot()
    shapes = figure.axes[0].collections[0].get_paths()
    assert [len(shape) > 3 for shape in shapes] == [True] * len(points)


def test_comparisons_and_sweeps_draw_their_own_figures(tmp_path):
    swept = runcard.sweep(cases.toy(), {"utilisation": [0.1, 0.5, 0.9]}, workers=1)
    assert swept.plot().axes[0].lines[0].get_ydata() == pytest.approx(
        [2.123642, 4.339502, 5.354950]
    )
    compared = runcard.compare(
        {
            name: (cases.toy(), list(s))
            for name, s in zip(MARKUP, ("123", "345", "245"), strict=True)
        },
        calls=200,
    )
    compared.save(tmp_path)
    assert all(name in words(tmp_path / "report.html") for name in MARKUP)
    assert not re.search("<img|<script", (tmp_path / "report.html").read_text(encoding="utf-8"))


def test_in_a_browser_choosing_a_zone_shows_its_card_and_no_markup_runs(tmp_path):
    result = runcard.solve(marked_up())
    result.save(tmp_path)
    assert MARKUP[2] in repr(result)
    # A page of our own drives the report from outside, so that the report runs just as it is.
    (
        tmp_path / "driver.html"
    ).write_text("""<iframe src="report.html" width="1000" height="1600" onload="
        const page = this.contentDocument, seen = {cards: []};
        const card = () => [...page.querySelectorAll('#card li')].map(li => li.textContent);
        const box = page.querySelectorAll('#map a')[4].getBoundingClientRect();
        page.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)
            .dispatchEvent(new MouseEvent('click', {bubbles: true, cancelable: true}));
        seen.cards.push(card());
        seen.clicked = page.getElementById('zone').selectedOptions[0].text;
        page.getElementById('zone').value = 2;
        page.getElementById('zone').dispatchEvent(new Event('change'));
        seen.cards.push(card());
        seen.title = page.title;
        [seen.images, seen.scripts] = [page.images.length, page.scripts.length];
        document.querySelector('pre').textContent = JSON.stringify(seen);"></iframe><pre></pre>""")
    dumped = in_browser(
        tmp_path, "--allow-file-access-from-files", "--dump-dom", page="driver.html"
    )
    seen = json.loads(html.unescape(re.search("<pre>(.*)</pre>", dumped)[1]))
    assert (seen["title"], seen["images"], seen["scripts"]) == ("Ambulance deployment plan", 0, 2)
    assert seen["clicked"] == MARKUP[1]
    for zone, shown in zip(MARKUP[1:], seen["cards"], strict=True):
        expected = [f"{unit} {result.plan.units[unit]}" for unit in result.plan.lists[zone]]
        assert [line.rsplit(" ", 2)[0] for line in shown] == expected
    in_browser(tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    assert 2 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())) <= 5

"""A service's own post list, and a plan's, as files."""

import json

import openpyxl
import pytest

import runcard
from runcard import InputError, Plan
from runcard.models.data.case import today

import cases

QUICK = {"calls": 200, "replications": 2}
RULE = {"moves": 1, "longest_minutes": None, "least_gain_minutes": None}


def todays(folder, *tables, **more):
    return today(runcard.read_problem(cases.moving_up(folder, *tables, **more)))[1].move_up


@pytest.mark.parametrize(
    "posts",
    [
        "site\nC\nA\nC\n",
        "Post;Notes\r\nc;first\r\na;\r\nC;again\r\n",
        "Station,Rank\nA,2\nC,1\nC,3\n",
        "rank,site\n10,C\n,A\n20,C\n",
    ],
)
def test_a_list_reads_in_rank_order_with_its_repeats(tmp_path, posts):
    assert todays(tmp_path, posts=posts) == {"posts": ["C", "A", "C"], **RULE}


def test_sorting_by_rank_is_told(tmp_path):
    problem = runcard.read_problem(cases.moving_up(tmp_path, posts="site,rank\nA,2\nC,1\n"))
    assert "in the order of their ranks" in " ".join(problem.notes)


def test_a_key_goes_before_the_tables_own_column(tmp_path):
    posts = "site,moves,longest_minutes\nC,2,12.5\nA,,\n"
    assert todays(tmp_path, posts=posts) == {"posts": ["C", "A"], **RULE, "longest_minutes": 12.5}


@pytest.mark.parametrize(
    ("table", "posts", "words"),
    [
        ('file = "posts.csv"', "site\nC\nZ\n", 'line 3: there is no site "Z"'),
        ('file = "posts.csv"', "C\nA\n", 'Put "site" on the first line'),
        ('file = "posts.csv"', "site,rank\nC,top\n", 'the rank is "top"'),
        ('file = "posts.csv"', "site,moves\nC,1\nA,2\n", "line 3: moves is 2 here"),
        ('file = "posts.csv"', "site,moves\nC,0.5\n", "Give a whole number"),
        ('file = "posts.csv"\nposts = ["C"]', "site\nC\n", "both file and posts"),
        ('posts = ["C", "Z"]', "", 'post 2 of the move-up list: there is no site "Z"'),
        ("posts = []", "", "Give a list of site ids"),
        ('posts = ["C"]\nmoves = -1', "", "move_up.moves is -1"),
        ('posts = ["C"]\nlongest = 5', "", 'Did you mean "longest_minutes"'),
        ("moves = 1", "", r"\[move_up\] has no file"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(tmp_path, table, posts, words):
    with pytest.raises(InputError, match=words):
        todays(tmp_path, table, posts)


def test_a_list_without_dispatch_from_the_road_is_refused(tmp_path):
    with pytest.raises(InputError, match='add dispatch_from = "road"'):
        runcard.read_problem(cases.moving_up(tmp_path), {"simulation.dispatch_from": "site"})


def test_a_plan_file_needs_no_cards_and_keeps_its_ids_as_typed(tmp_path):
    (path := tmp_path / "plan.json").write_text(
        '{"format": 1, "plan": {"units": {"M1": "A"}, '
        '"move_up": {"posts": [7.10, "A"], "moves": 1, "longest_minutes": 20}}}'
    )
    assert runcard.read_plan(path).move_up == {
        "posts": ["7.10", "A"],
        **RULE,
        "longest_minutes": 20,
    }


def test_only_a_plan_with_no_cards_follows_the_services_list(tmp_path):
    problem = runcard.read_problem(cases.moving_up(tmp_path))
    fixed = Plan.closest_first(problem, list("ABE"))
    listed, bare, own = (
        runcard.simulate(problem, plan, **QUICK)
        for plan in (list("ABE"), Plan(fixed.units, {}), fixed)
    )
    assert listed.plan == bare.plan == today(problem)[1]
    assert listed.measures.moves_per_unit_day > 0 == own.measures.moves_per_unit_day
    assert "this plan has no post list" in " ".join(own.notes)
    assert runcard.simulate(problem.replace(move_up=None), list("ABE"), **QUICK).plan == fixed


def test_cards_beside_a_list_are_kept_and_said_to_be_unused(tmp_path):
    problem = runcard.read_problem(cases.moving_up(tmp_path))
    units = {"U1": "A", "U2": "B", "U3": "E"}
    plan = Plan(units, dict.fromkeys("ABCDE", ("U3",)), move_up=problem.inputs.move_up)
    both, alone = (runcard.simulate(problem, one, **QUICK) for one in (plan, list("ABE")))
    assert both.plan.lists == plan.lists
    assert both.measures.mean_response == alone.measures.mean_response
    assert "run cards and backup play no part" in " ".join(both.notes)


@pytest.fixture(params=["no hours", "the problem's", "its own"])
def saved(request, tmp_path):
    hours = "shifts = [{units = [3], start = 7, end = 19}]" * (request.param == "the problem's")
    problem = runcard.read_problem(cases.moving_up(tmp_path, "", more=hours))
    shifts = {"U2": [{"start": 8, "end": 20}]} if request.param == "its own" else None
    move_up = {"posts": ["C", "E", "C"], "moves": 2, "least_gain_minutes": 0.25}
    units = {"U1": "A", "U2": "B", "U3": "E"}
    plan = Plan(units, {}, shifts=shifts, names={"U1": "Medic 1"}, move_up=move_up)
    result = runcard.simulate(problem, plan, **QUICK)
    result.save(tmp_path / "out")
    return result, tmp_path / "out"


def edit(folder, **cells):
    book = openpyxl.load_workbook(folder / "run_cards.xlsx")
    for cell, value in cells.items():
        book["Post list"][cell] = value
    book.save(folder / "run_cards.xlsx")
    return folder / "run_cards.xlsx"


def test_a_saved_list_reads_back_and_so_do_edits_which_are_not_overwritten(saved, command):
    result, folder = saved
    for name in ("plan.json", "run_cards.xlsx"):
        assert runcard.read_plan(folder / name).to_dict() == result.plan.to_dict()
    result.save(folder)
    assert not list(folder.glob("*edited*"))
    assert not (folder / "run_cards.csv").exists()
    workbook = edit(folder, B2="A", B4="A", C2=0, D2=15)
    edited = {
        "posts": ["A", "E", "A"],
        "moves": 0,
        "longest_minutes": 15,
        "least_gain_minutes": 0.25,
    }
    assert runcard.read_plan(workbook).move_up == edited
    line = ("simulate", folder.parent / "problem.toml", "--plan", workbook, "--calls", 200)
    assert "the edits to the post list make the mean response" in command(*line).out
    (folder / "posts.csv").write_text("site\nB\n")
    result.save(folder)
    assert runcard.read_plan(folder / "run_cards.edited-1.xlsx").move_up == edited
    assert (folder / "posts.edited-1.csv").read_text() == "site\nB\n"


def test_rows_out_of_their_ranks_order_are_not_guessed_at(tmp_path):
    runcard.simulate(*today(runcard.read_problem(cases.moving_up(tmp_path))), **QUICK).save(
        tmp_path / "out"
    )
    with pytest.raises(InputError, match="row 2: the ranks are not in the rows' order"):
        runcard.read_plan(edit(tmp_path / "out", A2=3, A4=1))
    with pytest.raises(InputError, match="a post list with no units"):
        runcard.read_plan(tmp_path / "out" / "posts.csv")


@pytest.mark.parametrize("scenario", ["move_up.posts=B,D", "move_up=none"])
def test_saving_beside_the_problem_leaves_todays_list_alone(tmp_path, scenario):
    problem = runcard.read_problem(cases.moving_up(tmp_path))
    runcard.simulate(*runcard.what_if(*today(problem), scenario=scenario), **QUICK).save(tmp_path)
    assert (tmp_path / "posts.csv").read_text() == "site\nC\nA\nE\n"
    assert (tmp_path / "posts.new.csv").exists() == ("posts" in scenario)
    saved = json.loads((tmp_path / "plan.json").read_text())["plan"]
    assert saved.get("move_up", {}).get("posts") == (["B", "D"] if "posts" in scenario else None)

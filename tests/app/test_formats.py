from pathlib import Path

import pytest

import runcard

SAVED = Path(__file__).parent / "formats"


@pytest.mark.parametrize("name", ["plan.json", "run_cards.csv"])
def test_files_of_format_1_open_whole(name):
    problem = runcard.read_problem(SAVED / "1" / "problem.toml")
    measures = runcard.evaluate(problem, runcard.read_plan(SAVED / "1" / name)).measures
    # Each unit has one zone to itself, and is busy for a / (1 + a) of the time.
    assert measures.workloads == pytest.approx({"U1": 2 / 5, "U2": 1 / 3})
    assert measures.coverage == pytest.approx(2 / 3 * 3 / 5)
    assert measures.mean_response_all == pytest.approx(2 / 5 * 3 + 2 / 9 * 7 + 17 / 45 * 20)
    assert (problem.existing.tolist(), problem.required.tolist()) == ([2, 0], [1, 0])
    assert problem.simulation.departures() == ["gamma service times", "shifts"]

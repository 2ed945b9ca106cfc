"""Rosters, as people type them and as Runcard saves them."""

import pytest

import runcard
from runcard import Plan

import cases

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


@pytest.mark.parametrize("name", ["plan.json", "run_cards.csv", "run_cards.xlsx"])
def test_a_saved_plan_keeps_its_days(name, tmp_path):
    plain = Plan.closest_first(cases.toy(), list("123"))
    shifts = {
        "U1": [
            {"start": 7.5, "end": 19, "days": WEEKDAYS},
            {"start": 9, "end": 9, "days": ["Sun"]},
        ],
        "U2": [{"start": 19, "end": 7}],
        "U3": [{"start": 0, "end": 24}],
    }
    plan = Plan(plain.units, plain.lists, shifts=shifts)
    runcard.simulate(cases.toy(), plan, calls=50, replications=2).save(tmp_path)
    assert runcard.read_plan(tmp_path / name) == plan

import os

import numpy as np
import pytest
from scipy import stats

from runcard.models.runtime.progress import Clock
from runcard.validation.paper import hanover, midsize, toys
from runcard.validation.paper.reproduced import held
from runcard.validation.paper.runs import Bench
from runcard.validation.paper.tuning import wilcoxon_interval

import cases


def test_the_quick_part_of_the_paper_holds(command):
    data = ["--data", os.environ["RUNCARD_DATA"]] if "RUNCARD_DATA" in os.environ else []
    rows = command("validate", "--paper", "--quick", *data, "--json").json["rows"]
    verdicts = {(row["table"], row["item"]): row["verdict"] for row in rows}
    assert [verdict for (table, _), verdict in verdicts.items() if table == "Table 2"] == [
        "matches"
    ] * 15
    assert all(row["why"] for row in rows if row["verdict"] != "matches")
    if data:
        assert verdicts["Table 5", "3 units, ρ = 0.5: MRT"] == "matches"
        assert verdicts["Table 7", "3 units, ρ = 0.5: Ind. MRT CV"] == "matches"
        assert verdicts["Table 8", "ρ = 0.5: Loc./Disp."] == "better"
    for row in rows:  # The paper's cards list three units.
        assert (row["gap"] is not None) == row["item"].startswith("4 units")


@pytest.mark.parametrize("objective", ["response-paper", "coverage-paper"])
def test_a_row_s_gap_allows_for_the_best_of_all_plans_with_partial_backup(objective):
    bench = Bench(cases.scattered(3, 5, seed=2, units=4, utilisation=0.5)).at(0.5, units=4)
    closest, best = bench.best_closest(objective), bench.best_of_all(objective)
    true_gap = (closest.value - best.value) / abs(closest.value)
    slack = 1e-4 if objective == "response-paper" else 0.5
    assert true_gap - 1e-9 <= bench.proof_gap(objective, closest) <= true_gap + slack


def test_a_figure_that_differs_for_no_known_reason_fails_the_check(command, monkeypatch):
    monkeypatch.setitem(toys._TABLE_2, 0.5, ((1.0, 0.721, 4.343, 0.134), "1-2-3"))
    monkeypatch.setattr("runcard.jobs.validate_paper.toy_study", lambda *_: [])
    assert "unexplained 1" in command("validate", "--paper", "--quick", status=1).out


@pytest.mark.parametrize("count", [10, 30])
def test_the_wilcoxon_interval_is_where_scipys_test_does_not_reject(count):
    values = np.random.default_rng(count).gamma(2, size=count)
    _, low, high = wilcoxon_interval(values.tolist())
    shifts = (low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9)
    rejected = [stats.wilcoxon(values - shift, method="exact").pvalue <= 0.05 for shift in shifts]
    assert rejected == [True, False, False, True]


@pytest.mark.parametrize("wrong", ["printed", "ours"])
def test_a_stated_reason_does_not_excuse_any_figure(monkeypatch, wrong):
    """With four units at this load, every reason about equation 4 applies."""
    bench, row = Bench(cases.public("paper30")), midsize._TABLES_5_AND_7[4, 0.9]
    monkeypatch.setattr(midsize, "_TABLES_5_AND_7", {(4, 0.9): row})

    def verdict():
        return held(next(midsize.tables_5_and_7(bench, [0.9], 2, 0, Clock()))).verdict

    assert verdict() == "differs"
    if wrong == "printed":
        midsize._TABLES_5_AND_7[4, 0.9] = (9.999, *row[1:])
    else:
        bench = Bench(bench.problem.replace(travel_unit="s"))
    assert verdict() == "unexplained"


def test_table_6_fails_if_a_stand_ins_figures_move(monkeypatch):
    def verdicts(figures):
        monkeypatch.setattr(hanover, "_row", lambda *_: [(figure, None) for figure in figures])
        found = hanover.table_6("the synthetic county", None, 5, 0, Clock())
        return [held(one).verdict for one in found][:4]

    assert verdicts([5.94, -3.1, 0.807, 0.828]) == ["stand-in"] * 4
    assert verdicts([4.53, -12, 0.88, float("nan")]) == ["unexplained"] * 4


def test_rows_that_rest_on_an_assumed_threshold_say_so(monkeypatch):
    monkeypatch.setattr(midsize, "_coverage_case", lambda bench, load: [7 + load, 8, 19, 1])
    found = list(midsize.coverage_comparison(Bench(cases.toy()), Clock()))
    assert ["assumed threshold" in one.why for one in found] == [True] * 4

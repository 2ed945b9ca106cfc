import os

import numpy as np
import pytest
from scipy import stats

from runcard.validation.paper import toys
from runcard.validation.paper.tuning import wilcoxon_interval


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

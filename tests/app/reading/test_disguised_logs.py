"""However a log's columns are named, ordered and padded, it is never misread in silence."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.reading.call_logs import notes

from dispatch_log import STATIONS, clean_log, counted, figures, warned

DOUBTS = (notes.TwoReadings, notes.ToldByOrder, notes.StepOutOfOrder, notes.RowsShareACall)
# For each column: usual headings, foreign ones, and ones that mean something else elsewhere.
HEADINGS = {
    "incident": ["Incident No", "master_id", "Einsatz", "K1", "Response Number"],
    "unit": ["Unit", "Radio Name", "Fahrzeug", "K2", "Resource ID"],
    "received": ["Call Received", "AlarmDate", "Eingang", "K3", "Response Date", "Start"],
    "dispatched": ["Unit Assigned", "DispatchDttm", "Alarmierung", "K4", "Time", "Notified"],
    "arrived": ["On Scene", "ArrivalTime", "Eintreffen", "K5", "Response Time", "At Location"],
    "cleared": ["Available", "Closed", "Frei", "K6", "End", "In Service"],
    "lon": ["Longitude", "X", "Laenge", "K7"],
    "lat": ["Latitude", "Y", "Breite", "K8"],
}
SPOILT = ["", "NULL", "n/a", "?", "0", "1900-01-01 00:00:00", "2099-13-45 99:99", "-1", "#REF!"]


def later(times, rng, least, most):
    return times + pd.to_timedelta(rng.integers(60 * least, 60 * most, len(times)), "s")


def length(times):
    return times.map(lambda span: str(span).split()[-1])


STRAYS = {
    "Last Updated": lambda log, rng: later(log.cleared, rng, 0, 90),
    "Report Time": lambda log, rng: later(log.cleared, rng, 200, 3000),
    "Entry Time": lambda log, rng: later(log.dispatched, rng, 1, 2),
    "Exported": lambda log, rng: pd.Timestamp("2025-06-01 08:15"),
    "DOB": lambda log, rng: later(log.received, rng, -4e7, -1e6).dt.date,
    "Call Time": lambda log, rng: length(log.dispatched - log.received),
    "Total Time": lambda log, rng: length(log.cleared - log.received),
    "Row ID": lambda log, rng: 5000 + np.arange(len(log)),
    "Event Number": lambda log, rng: 1_741_000_000 + 977 * np.arange(len(log)),
    "Call Code": lambda log, rng: rng.integers(100, 130, len(log)),
    "Age": lambda log, rng: rng.integers(1, 99, len(log)),
    "Hospital Lat": lambda log, rng: rng.choice([60.1891, 60.2203], len(log)),
    "Hospital Lon": lambda log, rng: rng.choice([24.9071, 24.9612], len(log)),
    "Remarks": lambda log, rng: rng.choice(["fall, at 10:30", "to Hospital", ""], len(log)),
    "Empty": lambda log, rng: "",
}


@st.composite
def disguises(draw):
    """A clean log, and the same log in disguise."""
    log = clean_log(second_units=draw(st.sampled_from([0, 0.4])))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    strays = draw(st.lists(st.sampled_from(sorted(STRAYS)), unique=True, max_size=5))
    names = {column: draw(st.sampled_from(options)) for column, options in HEADINGS.items()}
    export = log.assign(**{name: STRAYS[name](log, rng) for name in strays})
    export = export.rename(columns=names).astype(str)
    export = export[draw(st.permutations(list(export)))]
    for text in draw(st.lists(st.sampled_from(SPOILT), max_size=4)):
        export.iat[rng.integers(len(export)), rng.integers(export.shape[1])] = text
    return log, export


@settings(max_examples=60)
@given(disguises())
def test_a_log_in_disguise_gives_its_figures_or_a_warning_or_an_error(tmp_path_factory, pair):
    log, export = pair
    export.to_csv(path := tmp_path_factory.mktemp("log") / "calls.csv", index=False)
    try:
        draft = runcard.init(path, stations=STATIONS)
    except runcard.InputError:
        return
    is_right = figures(draft) == pytest.approx(counted(log), rel=0.02)
    assert is_right or warned(draft, DOUBTS)


@pytest.mark.parametrize("seed", range(4))
def test_the_values_alone_give_the_right_figures_with_a_warning(seed):
    log = clean_log(second_units=0.4 * (seed % 2), seed=seed)
    export = log[np.random.default_rng(seed).permutation(log.columns)]
    draft = runcard.init(export.set_axis([f"K{n}" for n in range(8)], axis=1), stations=STATIONS)
    assert figures(draft) == pytest.approx(counted(log), rel=1e-3)
    assert warned(draft, notes.ToldByOrder)
    assert draft.headings["calls.unit"] == f"K{list(export).index('unit')}"

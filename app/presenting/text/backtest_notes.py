"""Each kind of note on a back-test, in words."""

from runcard.models.data.notes import Note
from runcard.results import backtest as notes
from runcard.validation.backtest import travel_check

_LOAD_ADVICE = "Advice on more calls, and on adding or removing units, is in doubt"
_SITE_ADVICE = "Advice on where units should wait is in doubt."


def on_backtests(note: Note) -> str | None:
    match note:
        case notes.PlanStandsIn():
            return (
                "no site has existing units, so the log was replayed on a plan from solve. Your "
                'units may wait elsewhere. Add an "existing" column to the sites table if you can.'
            )
        case notes.FewRecords(calls):
            return f"with only {calls:,} responses, chance alone could change the verdict."
        case notes.LogThinned(rate, stated):
            return (
                f"the log has {rate:.3g} calls an hour, but the problem has {stated:.3g}. The "
                "replay is of a different load. Look for holes, or calls with no place."
            )
        case notes.HandlingReplayed(share):
            return (
                f"Handling is {share:.0%} of the recorded response. It is replayed from the log, "
                "so only the rest is a test of the model."
            )
    return _on_responses(note) or _on_units(note) or _on_travel(note)


def _on_responses(note: Note) -> str | None:
    match note:
        case notes.ShareInTimeOff(recorded, simulated, priority):
            whose = f"priority {priority} calls" if priority else "calls"
            return (
                f"the model reaches {simulated:.0%} of {whose} in time, and the record "
                f"{recorded:.0%}. That suggests that its drives are wrong, or vary too much or too "
                "little. Advice on meeting a standard is in doubt."
            )
        case notes.LoadSlopeOff(recorded, simulated, is_explained):
            cause, effect = (
                ("time that the log does not show, or fewer units on duty", "small")
                if recorded > simulated
                else ("move-up, units that are called in, or quicker long drives", "large")
            )
            return (
                f"each busy unit adds {recorded:.2f} minutes to a recorded response, and "
                f"{simulated:.2f} in the model. {_suggests(cause, is_explained)}{_LOAD_ADVICE}: "
                f"the model's changes are likely too {effect}."
            )
        case notes.AreaOff(site, recorded, simulated):
            return (
                f"the model is more wrong in some areas than in others. Near {site} it gives "
                f"{simulated:.1f} minutes, and the record {recorded:.1f}. That suggests that roads "
                f"differ from the table, or that units wait elsewhere. {_SITE_ADVICE}"
            )
        case notes.HourOff(hour, recorded, simulated):
            return (
                f"the model is more wrong in some hours than in others. From {hour:02}:00 it gives "
                f"{simulated:.1f} minutes, and the record {recorded:.1f}. That suggests rush "
                "hours, or shifts unlike the model's. Advice on shifts is in doubt."
            )
    return None


def _on_units(note: Note) -> str | None:
    match note:
        case notes.FleetUnlike(recorded, simulated):
            found = (
                f"too few units. It has {simulated:.3g} on duty in some hours, when the log "
                f"shows at least {recorded:.3g} at work"
                if simulated < recorded
                else f"too many units. It sends {simulated:.3g} different ones where the log "
                f"names {recorded:.3g}"
            )
            return f"the model has {found}. Give your real fleet and shifts. {_LOAD_ADVICE}."
        case notes.UnitsMoveUp(recorded, simulated):
            return (
                f"a few calls later, the log's units are back in the same area {recorded:.0%} of "
                f"the time, and the model's {simulated:.0%}. That suggests move-up: free units are "
                "sent to cover other posts, where the model's go back to their own sites. Advice "
                "on where units should wait, and on how many are needed, is in doubt. Give the "
                "service's list of posts under [move_up]."
            )
        case notes.UnitsStayHome(recorded, simulated):
            return (
                f"a few calls later, the log's units are back in the same area {recorded:.0%} of "
                f"the time, and the model's {simulated:.0%}. So they seem to go back to their own "
                "sites, and not to follow the post list. Check [move_up], or remove it."
            )
    return None


def _on_travel(note: Note) -> str | None:
    match note:
        case travel_check.FitTooSlow(fixed, factor, is_explained):
            cause = "too many units, at least in some hours, or that real units wait elsewhere"
            return (
                f"the model has delays that roads would not explain: {fixed:.1f} minutes on every "
                f"drive, and {factor:.2g} times the table's time. "
                f"{_suggests(f'that it has {cause}', is_explained)}{_SITE_ADVICE}"
            )
        case travel_check.FitTooFast(factor, is_explained):
            cause = (
                "the wrong sites, too few units, a table that is not in minutes, or booked "
                "transfers among the calls, which init's --unscored sets aside"
            )
            return (
                f"the model's drives take only {factor:.2g} times the table's time. "
                f"{_suggests(cause, is_explained)}{_SITE_ADVICE}"
            )
        case travel_check.FitTooVaried(cv, is_explained):
            cause = "long waits that the model lacks, booked transfers, or mistyped times"
            return (
                f"the model's drives vary greatly (cv = {cv:.2g}). {_suggests(cause, is_explained)}"
                "Advice on meeting a standard is in doubt."
            )
        case travel_check.PriorityTooSlow(name, quickest, ratio):
            return (
                f"priority {name} drives {ratio:.1f} times as slowly as priority {quickest}, which "
                "sirens would not explain. That suggests that its calls are booked or held back, "
                "and init's --unscored sets such calls aside. Advice on that priority is in doubt."
            )
    return None


def _suggests(cause: str, is_explained: bool) -> str:
    return "" if is_explained else f"That suggests {cause}. "

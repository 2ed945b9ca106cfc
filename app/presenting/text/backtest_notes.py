"""Each kind of note on a back-test, in words."""

from runcard.models.data.notes import Note
from runcard.results import backtest as notes


def on_backtests(note: Note) -> str | None:
    match note:
        case notes.PlanStandsIn():
            return (
                "no site has existing units, so the log was replayed on a plan from solve. Your "
                'units may wait elsewhere. Add an "existing" column to the sites table if you can.'
            )
        case notes.FitTooSlow(fixed, factor):
            return (
                f"the fit needs delays that roads would not explain: {fixed:.1f} minutes on every "
                f"drive, and {factor:.2g} times the table's time. That suggests that the model has "
                "too many units, at least in some hours, or that real units wait elsewhere. Gains "
                "from moving units are then less sure than the totals."
            )
        case notes.FitTooFast(factor):
            return (
                f"the fit needs drives of only {factor:.2g} times the table's time. That suggests "
                "that the model has too few units, or the wrong sites, or that the table is not "
                "in minutes."
            )
        case notes.FitTooVaried(cv):
            return (
                f"the fit needs drives that vary greatly (cv = {cv:.2g}). That suggests long waits "
                "that the model lacks, as it would with too many units, or mistyped times."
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
    return None

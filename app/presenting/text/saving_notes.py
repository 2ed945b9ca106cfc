"""Each kind of note on saving a draft, in words."""

from runcard.models.data.notes import Note
from runcard.results.saving import DraftReplaced, EditKept


def on_saving(note: Note) -> str | None:
    match note:
        case EditKept(path, copy):
            return f"{path} was not as init left it, so it is kept as {copy}."
        case DraftReplaced(problem, True, draft):
            what = "is gone" if problem == draft else "is stale"
            return (
                f"the fit in {problem} {what}: it was made for the earlier draft. Run "
                f'"runcard backtest {draft} --fit --out {problem.parent}" before you plan with it.'
            )
        case DraftReplaced(problem):
            return (
                f"the back-test of {problem} is stale: it tested the earlier draft. Run "
                f'"runcard backtest {problem}" to renew it.'
            )
    return None

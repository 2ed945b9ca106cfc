"""What a result says of its problem's last back-test, in words."""

from runcard.models.data.notes import Note
from runcard.results import standing as notes

NEVER_TESTED = (
    "This model has not been back-tested against recorded responses, so its minutes may not be "
    "your service's."
)
_VERDICTS = {
    "rough": "the back-test found the model only roughly right. Treat these figures as rough too.",
    "far-off": "the back-test found the model far off. Do not plan with it yet.",
    "too-short": "the log was too short to tell whether the model is right.",
}


def on_standing(note: Note) -> str | None:
    match note:
        case notes.BackTested(verdict, calls, fitted, mean_error, p90_error):
            unseen = " that the fit never saw" if fitted else ""
            matched = ", and matched them" if verdict == "matches" else ""
            return (
                f"This model was back-tested on {calls:,} recorded calls{unseen}{matched}: its "
                f"{errors_in_words(mean_error, p90_error)}."
            )
        case notes.NoMatch(verdict):
            return _VERDICTS.get(verdict, f'the back-test\'s verdict was "{verdict}".')
        case notes.BacktestStale():
            return (
                "the model has changed since its back-test, so that verdict may no longer hold. "
                "Run the back-test again."
            )
        case notes.BacktestDoubt(text):
            return f"in the back-test, {text[:1].lower()}{text[1:]}"
        case notes.ChanceOnly():
            return (
                "The ± on a change covers only the simulation's chance, and not how well the log "
                "pins the model down. For plausible ranges, run the back-test again with a fit."
            )
    return None


def errors_in_words(mean: float, p90: float) -> str:
    def off(error: float) -> str:
        return f"{abs(error):.1%} {'above' if error > 0 else 'below'}"

    return f"mean response is {off(mean)} the recorded one, and its 90th percentile {off(p90)}"

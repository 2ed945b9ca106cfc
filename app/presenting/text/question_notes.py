"""Each kind of note on a review or on a new site, in words."""

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.notes import Note
from runcard.results import review, siting


def on_questions(note: Note) -> str | None:
    match note:
        case review.NoResponseShown(calls, of):
            return f"{calls:,} of the {of:,} calls show no arrival, and are in no figure."
        case review.NoPlaceShown(calls):
            return f"The figures count {counted(calls, 'call')} with no zone, which no map shows."
        case review.StepsUnseen(steps):
            return (
                f"The log does not show {listed(steps)}, so a delay there counts as a slow drive."
            )
        case review.HomesUnknown():
            return (
                "The log does not show which station each unit came from, so a station is taken as "
                "busy while the calls nearest to it are in hand."
            )
        case review.StaffingUnknown():
            return (
                "the station list does not say where units wait, so every station is taken as "
                "staffed. Calls that were too far from a unit may be counted as slow drives."
            )
        case review.DatesBeyondLog(first, last):
            return (
                f"the log does not cover all of those dates. These figures are from {first} to "
                f"{last}."
            )
        case siting.OnlyOwnSites():
            return (
                "The travel table has no times from the zones, so only its own sites were tried. "
                "With roads, every zone would be."
            )
        case siting.SpreadInZone(share):
            return (
                "the model puts all of a zone's calls at the door of a site in that zone. In truth "
                f"they are spread over it, which may take {min(share, 1):.0%} off the gain in the "
                "mean. Smaller zones would tell."
            )
        case siting.SomeZonesTried(tried, zones):
            return (
                f"Only {tried:,} of the {zones:,} zones were tried, so a better place may lie "
                "between them."
            )
    return None

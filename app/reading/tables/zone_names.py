"""The abbreviations of time zones that a log may put after its times."""

# Each place's names for standard and summer time, with their hours ahead of UTC.
_PLACES: tuple[dict[str, float], ...] = (
    {"GMT": 0, "BST": 1},
    {"WET": 0, "WEST": 1},
    {"CET": 1, "CEST": 2},
    {"MEZ": 1, "MESZ": 2},
    {"EET": 2, "EEST": 3},
    {"NST": -3.5, "NDT": -2.5},
    {"AST": -4, "ADT": -3},
    {"EST": -5, "EDT": -4},
    {"CST": -6, "CDT": -5},
    {"MST": -7, "MDT": -6},
    {"PST": -8, "PDT": -7},
    {"AKST": -9, "AKDT": -8},
    {"HST": -10, "HDT": -9},
    {"IST": 2, "IDT": 3},
    {"ACST": 9.5, "ACDT": 10.5},
    {"AEST": 10, "AEDT": 11},
    {"NZST": 12, "NZDT": 13},
)
_WITHOUT_SUMMER_TIME: dict[str, float] = {
    **{"UTC": 0, "Z": 0, "BRT": -3, "WAT": 1, "CAT": 2, "SAST": 2, "EAT": 3, "MSK": 3, "PKT": 5},
    **{"WIB": 7, "AWST": 8, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9},
}
HOURS_AHEAD = {
    name: hours for place in (*_PLACES, _WITHOUT_SUMMER_TIME) for name, hours in place.items()
}
# These mean other offsets too. CST is also China's time, and IST is India's and Ireland's.
AMBIGUOUS = {"AST", "BST", "CDT", "CST", "IST", "PST"}


def are_of_one_place(names: set[str]) -> bool:
    """Whether the names are one place's, so that the time between two of them is certain."""
    return any(names <= place.keys() for place in _PLACES)

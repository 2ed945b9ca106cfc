"""What a search was held to, in words."""

from collections.abc import Callable

from runcard.models.checks.phrases import counted
from runcard.models.data.plan import card_length
from runcard.results.plan import Result

_LIMITS: dict[str, Callable[[float], str]] = {
    "max_response": "a mean response of at most {:g} minutes".format,
    "max_p90": "9 in 10 responses within {:g} minutes".format,
    "min_coverage": "at least {:.1%} of calls reached in time".format,
    "max_lost": "at most {:.2%} of calls without a unit".format,
    "max_moves": lambda most: f"at most {counted(int(most), 'move')}",
}


def limits_in_words(result: Result) -> list[str]:
    return [
        _LIMITS[kind](value) + f" for priority {priority}" * bool(priority)
        for name, value in (result.limits or {}).items()
        for kind, _, priority in [name.partition(":")]
    ]


def plans_considered(result: Result) -> str:
    """What a proof is about, to follow the word "plan" or "plans"."""
    words = f"with {card_length(result.problem)}"
    if result.constraints:
        words += f" and your own constraints ({', '.join(result.constraints)})"
    return words

"""What a search was held to, in words."""

from runcard.models.checks.phrases import counted
from runcard.models.data.plan import card_length
from runcard.models.options import LIMITS
from runcard.results.plan import Result


def limits_in_words(result: Result) -> list[str]:
    phrases = []
    for name, value in (result.limits or {}).items():
        kind, _, priority = name.partition(":")
        moves = f"at most {counted(int(value), 'move')}"
        if kind == "max_moves_a_day":
            moves = f"at most {value:g} idle moves for a unit in a day"
        words = LIMITS[kind].words.format(value) if kind in LIMITS else moves
        phrases.append(f"{words} for priority {priority}" if priority else words)
    return phrases


def plans_considered(result: Result) -> str:
    """Say which plans a proof covers, in words that follow "plan" or "plans"."""
    words = "with a post list" if result.plan.move_up else f"with {card_length(result.problem)}"
    if result.constraints:
        words += f" and your own constraints ({', '.join(result.constraints)})"
    return words

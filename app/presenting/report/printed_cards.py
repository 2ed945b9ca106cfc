"""Run cards as a dispatcher reads them: the first few sites, in order."""

from itertools import groupby, islice
from typing import NamedTuple

from runcard.presenting.exports.run_cards import USEFUL_DEPTH
from runcard.results.plan import Result
from runcard.results.plan_facts import card_minutes


class Choice(NamedTuple):
    site: str
    units: list[str]
    minutes: float
    passes_over: bool  # Whether a closer unit comes later on the card.


def printed_cards(result: Result) -> dict[str, list[Choice]]:
    plan, cards = result.plan, {}
    for (zone, card), minutes, passes in zip(
        plan.lists.items(), *card_minutes(result.problem, plan), strict=True
    ):
        runs = groupby(enumerate(card), lambda place: plan.units[place[1]])
        groups = [(site, dict(places)) for site, places in islice(runs, USEFUL_DEPTH)]
        cards[zone] = [
            Choice(site, list(units.values()), minutes[min(units)], passes[min(units)])
            for site, units in groups
        ]
    return cards

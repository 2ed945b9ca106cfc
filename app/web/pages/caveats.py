"""What a page says, beside any figures, of how far to trust them."""

from nicegui import ui

from runcard.presenting.summaries.first_page import trust_in
from runcard.presenting.text.notes import warnings_in
from runcard.results.standing import BacktestStale, NoMatch, standing_notes
from runcard.web.scenarios import STARTING, Scenarios
from runcard.web.screen import Screen

_STAND_IN = (
    "The sites table does not say where units wait today. Changes are compared with a stand-in: a "
    "starting plan that Runcard found, which may be better than your real one."
)


def show_caveats(screen: Screen, shelf: Scenarios) -> None:
    """Show the verdict in full view, and fold the other warnings away."""
    notes = (*shelf.base.typed_notes, *standing_notes(shelf.base))
    standing, warnings = trust_in(notes)
    grave = warnings_in(one for one in notes if isinstance(one, NoMatch | BacktestStale))
    screen.warn([*([_STAND_IN] if shelf.first_name == STARTING else []), *grave])
    ui.label(" ".join(standing)).classes("small")
    if others := [warning for warning in warnings if warning not in grave]:
        screen.show_trust([], others)

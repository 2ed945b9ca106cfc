"""What a page says, beside any figures, of how far to trust them."""

from nicegui import ui

from runcard.presenting.text.notes import sentences, warnings_in
from runcard.presenting.text.standing_notes import NEVER_TESTED
from runcard.results.standing import BackTested, standing_notes
from runcard.web.scenarios import STARTING, Scenarios
from runcard.web.screen import Screen

_STAND_IN = (
    "The sites table does not say where units wait today. Changes are compared with a stand-in: a "
    "starting plan that Runcard found, which may be better than your real one."
)


def show_caveats(screen: Screen, shelf: Scenarios) -> None:
    notes = (*shelf.base.typed_notes, *standing_notes(shelf.base))
    screen.warn([*([_STAND_IN] if shelf.first_name == STARTING else []), *warnings_in(notes)])
    tested = sentences(note for note in notes if isinstance(note, BackTested))
    ui.label(tested[0] if tested else NEVER_TESTED).classes("small")

"""The first page: open a problem or an example, or drop in a log."""

from functools import partial
from pathlib import Path

from nicegui import events, ui

from runcard.models.checks.sizes import MOST_FILE_BYTES
from runcard.reading.examples import EXAMPLES
from runcard.web.pages.log_form import LogForm
from runcard.web.screen import Screen, address_of, button, fields, heading, panel

_ROLES = {
    "calls": "Call log",
    "stations": "Stations",
    "roster": "Roster (optional)",
    "roads": "Roads (optional)",
    "hospitals": "Hospitals (optional)",
    "zones": "Zones (optional)",
    "travel": "Travel table (optional)",
}


async def start_page(screen: Screen) -> None:
    folder = screen.folder

    def open_example(name: str) -> None:
        with screen.telling_faults():
            screen.go_to("/explore", folder.copy_example(name))

    async def use_bundled_log() -> None:
        with screen.telling_faults():
            for role in _ROLES:
                for path in folder.uploads(role):
                    folder.drop_upload(path)
                if (path := EXAMPLES / "town" / f"{role}.csv").exists():
                    folder.keep_upload(role, path.name, path.read_bytes())
            files.refresh()
        await form.read_afresh()

    async def receive(role: str, upload: ui.upload, event: events.UploadEventArguments) -> None:
        with screen.telling_faults():
            folder.keep_upload(role, event.file.name, await event.file.read())
        upload.run_method("removeUploadedFiles")
        files.refresh()

    @ui.refreshable
    def files() -> None:
        form.clear()
        with fields():
            for role, label in _ROLES.items():
                for path in folder.uploads(role):
                    text = f"Remove {path.name} ({label.split(' (')[0].lower()})"
                    button(text, partial(remove, path), plain=True)

    def remove(path: Path) -> None:
        with screen.telling_faults():
            folder.drop_upload(path)
        files.refresh()

    heading("Plan where your ambulances wait", 1)
    with panel("Open a problem"):
        for name in folder.problems():
            with ui.element("p"):
                ui.link(name, address_of("/explore", name))
        ui.label(f"Everything is kept in {folder.root}").classes("small")
        with fields():
            button("Try the bundled log", use_bundled_log, plain=True)
            button("Open the example county", partial(open_example, "county"), plain=True)
    with panel("Start from your own records"):
        ui.label(
            "Drop in your exports as they are, as CSV or Excel files. They stay on this computer."
        )
        too_large = f"A file may be at most {MOST_FILE_BYTES // 10**6} MB. Zip it, or export less."
        with ui.element("div").classes("uploads"):
            for role, label in _ROLES.items():
                upload = ui.upload(
                    label=label,
                    multiple=role == "calls",
                    auto_upload=True,
                    max_file_size=MOST_FILE_BYTES,
                    on_rejected=partial(screen.tell, too_large),
                )
                upload.on_upload(partial(receive, role, upload)).props("flat bordered")
        listed = ui.element("div")
        button("Read the log", lambda: form.read_afresh())
    form = LogForm(screen, tuple(_ROLES))
    with listed:
        files()

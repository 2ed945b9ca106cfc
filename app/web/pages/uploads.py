"""A place to drop a file, which shows what it holds."""

from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from nicegui import events, ui

from runcard.models.checks.sizes import MOST_FILE_BYTES
from runcard.web.screen import Screen


def upload_slot(
    screen: Screen, role: str, label: str, on_change: Callable[[], Awaitable[None]]
) -> None:
    folder = screen.folder

    async def receive(event: events.UploadEventArguments) -> None:
        with screen.telling_faults():
            screen.tell(folder.keep_upload(role, event.file.name, await event.file.read()))
        upload.run_method("removeUploadedFiles")
        list_files()
        await on_change()

    async def remove(path: Path) -> None:
        with screen.telling_faults():
            folder.drop_upload(path)
        with slot:
            list_files()
            await on_change()

    def list_files() -> None:
        with held.clear():
            for path in folder.uploads(role):
                with ui.element("div").classes("held"):
                    ui.label(path.name)
                    drop = ui.button("Remove", on_click=partial(remove, path)).props(
                        "flat dense no-caps"
                    )
                    drop.props["aria-label"] = f"Remove {path.name}"

    too_large = f"A file may be at most {MOST_FILE_BYTES // 10**6} MB. Zip it, or export less."
    with ui.element("div").classes("slot").props("role=group") as slot:
        slot.props["aria-label"] = label
        upload = ui.upload(
            label=label,
            multiple=role == "calls",
            auto_upload=True,
            max_file_size=MOST_FILE_BYTES,
            on_upload=receive,
            on_rejected=partial(screen.tell, too_large),
        ).props("flat")
        held = ui.element("div")
    list_files()

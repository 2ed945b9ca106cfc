"""A drafted problem: its files, and the account of how it was made."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Floats
from runcard.presenting.exports.file_text import csv_text, frame_text, json_text
from runcard.presenting.exports.folder import write_new_files
from runcard.presenting.exports.geojson import feature, polygons
from runcard.presenting.text.blocks import Block, Displayed, Grid
from runcard.presenting.text.notes import noted, sentences
from runcard.reading.call_logs.load import Account

_COMMENTS = {
    "units": "How many ambulances are on duty.",
    "calls_per_hour": "The mean over the log.",
    "service_minutes": "How long a call keeps a unit, from dispatch until it is free again.",
    "threshold_minutes": "The response standard.",
    "turnout_minutes": "Added to every drive.",
    "metric": 'Straight lines. For road times, put file = "travel.csv" in place of these keys.',
    "unit": "Of the travel figures.",
    "unreachable": "An empty cell means that there is no route.",
    "service_cv": "The spread of the log's service times.",
    "hourly_profile": "The call rate in each hour from (Monday) midnight, over its mean.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Draft(Displayed):
    account: Account
    top: Mapping[str, Any]
    travel: Mapping[str, Any]
    simulation: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]
    outlines: Sequence[Sequence[Floats]] | None  # If there are any, the zones are saved as GeoJSON.
    typed_notes: tuple[Note, ...]
    force: bool

    def to_dict(self) -> dict[str, Any]:
        account = self.account
        return {
            "format": 1,
            **self.top,
            "found": account.found,
            "assumed": account.assumed,
            "left_out": [
                {"rows": n, "of": of, "why": why} for (of, why), n in account.reasons().items()
            ],
            "notes": list(sentences(self.typed_notes)),
        }

    def save(self, folder: str | PathLike[str]) -> None:
        files = {name: text.encode() for name, text in self._texts().items()}
        write_new_files(Path(folder), files, force=self.force)

    def _files(self) -> dict[str, str | bytes]:
        return dict(self._texts())

    def _texts(self) -> dict[str, str]:
        header = [self.account.table.line_word, "left_out_of", "why"]
        texts = {
            "problem.toml": "\n".join(self._problem_lines()) + "\n",
            **{f"{name}.csv": frame_text(table) for name, table in self.tables.items()},
            "left_out.csv": csv_text([header, *sorted(self.account.left_out)]),
        }
        if self.outlines:
            zones = self.tables["zones"][["zone", "demand"]].itertuples(index=False)
            features = [
                feature(polygons(rings), zone=zone, demand=int(demand))
                for rings, (zone, demand) in zip(self.outlines, zones, strict=True)
            ]
            del texts["zones.csv"]
            texts["zones.geojson"] = json_text(
                {"type": "FeatureCollection", "features": features}, None
            )
        return texts

    def _problem_lines(self) -> Iterator[str]:
        for title, facts in (("Found", self.account.found), ("Assumed", self.account.assumed)):
            yield f"# {title} by runcard init:"
            for sentence in facts:
                yield textwrap.fill(sentence, 96, initial_indent="# - ", subsequent_indent="#   ")
        yield from ("", "format = 1", *_lines(self.top))
        yield (
            '# when_busy = "queue"  # If calls wait for a unit. Otherwise another service takes '
            "them."
        )
        zones = "zones.geojson" if self.outlines else "zones.csv"
        yield from ("", "[zones]", f'file = "{zones}"  # Demand is the number of calls in the log.')
        yield from ("", "[sites]", 'file = "sites.csv"  # Add rows for sites that you could open.')
        yield from ("", "[travel]", *_lines(self.travel))
        if self.simulation:
            yield from (
                "",
                "[simulation]  # Only the simulator uses these.",
                *_lines(self.simulation),
            )

    def _blocks(self) -> list[Block]:
        account = self.account
        blocks: list[Block] = [
            "\n- ".join(["Found:", *account.found]),
            "\n- ".join(["Assumed:", *account.assumed]),
        ]
        if rows := [[of, why, f"{n:,}"] for (of, why), n in account.reasons().items()]:
            header = ["Left out of", "Why", "Rows"]
            blocks.append(Grid("Rows left out", header, rows, 2, "left_out.csv lists each one."))
        return [*blocks, *([] if rows else ["No row was left out."]), *noted(self.typed_notes)]


def _lines(keys: Mapping[str, Any]) -> Iterator[str]:
    for key, value in keys.items():
        comment = f"  # {_COMMENTS[key]}" if key in _COMMENTS else ""
        if isinstance(value, list):
            rows = (", ".join(map(str, value[at : at + 12])) for at in range(0, len(value), 12))
            yield from (f"{key} = [{comment}", *(f"  {row}," for row in rows), "]")
        else:
            yield f"{key} = {json.dumps(value)}{comment}"

import typing
from pathlib import Path

import pytest

import runcard
from runcard.models.data.notes import Note, WarningNote
from runcard.presenting.text.notes import noted, sentence
from runcard.results.notes import NoTimeToSearch, SimplerPlanKept

import cases


def kinds(base):
    for kind in base.__subclasses__():
        yield from kinds(kind) if kind is WarningNote else [kind]


@pytest.mark.parametrize("kind", list(kinds(Note)))
def test_every_kind_of_note_has_words_and_only_a_warning_is_marked(kind):
    measures = runcard.evaluate(cases.toy(), list("123")).measures
    samples = {int: 2, float: 0.5, bool: True, tuple[str, ...]: ("A",), runcard.Measures: measures}
    samples[tuple[tuple[str, int], ...]] = (("A", 2),)
    samples[tuple[tuple[str, str], ...]] = (("clear", "A"),)
    samples[Path] = Path("town/problem.toml")
    note = kind(
        *(
            samples.get(hint, "today" if kind in (SimplerPlanKept, NoTimeToSearch) else "Text.")
            for hint in typing.get_type_hints(kind).values()
        )
    )
    assert sentence(note).endswith((".", "?"))
    assert noted([note])[0].startswith("Warning: " if issubclass(kind, WarningNote) else "Note: ")

"""The manual's commands and code run, its links lead somewhere, and it leaves no command out."""

import re
import shlex
import typing
from pathlib import Path

import pytest
import typer
from pydantic import BaseModel

import runcard
from runcard.cli import app
from runcard.jobs.init.inputs import CallKeys
from runcard.reading.problems.problem_file import ProblemFile

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def text(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"(?ms)^```(sh|python|toml|json)\n(.*?)^```", text(name))


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name)])
def test_what_a_page_shows_runs(name, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command("example", "demo")
    names, shown = {}, tmp_path / "demo" / "county" / "shown"
    for language, code in blocks(name):
        shown.write_text(code)
        if language == "python":
            exec(code, names)
        elif language == "toml":
            assert runcard.read_problem(shown).units
        elif language == "json":
            assert runcard.read_plan(shown).units
        for line in re.findall(r"(?m)^runcard (.*)", code) if language == "sh" else ():
            command(*shlex.split(line, comments=True))


@pytest.mark.parametrize("name", PAGES)
def test_a_pages_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(name)):
        path = PAGES[name].parent / (target or name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", text(path.name))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_command_is_in_the_reference():
    names = [one.callback.__name__.replace("_", "-") for one in app.registered_commands]
    assert [name for name in names if f"| `{name} " not in text("commands.md")] == []


def test_each_flag_is_explained_and_heads_a_row_on_one_page_at_most():
    commands = typer.main.get_command(app).commands.values()
    flags = {one.opts[0] for own in commands for one in own.params if one.opts[0][:2] == "--"}
    for flag in flags:
        assert any(re.search(rf"{flag}(?![\w-])", text(name)) for name in PAGES), flag
        row = rf"(?m)^\|[^|]*`{flag}(?![\w-])"
        assert len([name for name in PAGES if re.search(row, text(name))]) <= 1, flag


def keys_of(model):
    for name, field in model.model_fields.items():
        yield name
        for kind in (field.annotation, *typing.get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from keys_of(kind)


def test_every_key_and_measure_is_defined():
    pages = ("files.md", "tables.md", "maps.md", "call-logs.md", "measures.md")
    first_cells = re.findall(r"(?m)^\|([^|]*)\||`\[+([\w.]+)\]+`", "".join(map(text, pages)))
    defined = set(re.findall(r"\w+", " ".join(map(" ".join, first_cells))))
    names = {*keys_of(ProblemFile), *keys_of(CallKeys), *runcard.Measures.__annotations__}
    assert names - defined == {"value"}  # It is a column of a long travel table, in a sentence.

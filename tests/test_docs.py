"""The manual's commands and code run, its links lead somewhere, and it leaves no command out."""

import re
import shlex
from pathlib import Path

import pytest

import runcard
from runcard.cli import app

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

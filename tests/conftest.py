import json
import signal
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import runcard
from runcard.cli import main
from runcard.models.runtime import progress

import forms
import logs

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _hearing_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def _made_up_time(monkeypatch):
    """A busy machine changes no test: only work, and each look at the clock, make time pass."""
    now = [0.0]

    def passing(seconds):
        now[0] += seconds
        return now[0]

    monkeypatch.setattr(progress, "monotonic", lambda: passing(1e-6))
    monkeypatch.setattr(progress.Clock, "spend", lambda _, seconds: passing(seconds))


@pytest.fixture
def command(capsys):
    """Run the command line in this process, and check its exit status."""

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        parsed = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(out=out, err=err, json=parsed)

    return run


@pytest.fixture
def files(tmp_path):
    """Write a small problem, with any of its files replaced, and give the problem file's path."""

    def write(top="units = 2\nutilisation = 0.4", **changes):
        tables = {
            "zones": "zone,demand\nElm St,3\nOak Rd,1\n007,0\n",
            "sites": "site,capacity\nNorth,1\nSouth,2\n",
            "travel": "zone,North,South\nElm St,1.5,4\nOak Rd,6,2.25\n007,9,8\n",
        }
        text = top + "\n"
        for name, default in tables.items():
            if (content := changes.get(name, default)) is not None:
                data = content.encode() if isinstance(content, str) else content
                (tmp_path / f"{name}.csv").write_bytes(data)
                text += f'[{name}]\nfile = "{name}.csv"\n'
            elif f"{name}_keys" in changes:
                text += f"[{name}]\n"
            text += changes.get(f"{name}_keys", "") + "\n"
        (tmp_path / "problem.toml").write_text(text, encoding="utf-8")
        return tmp_path / "problem.toml"

    return write


@pytest.fixture
def init(command, tmp_path):
    def run(calls, *flags, status=0, **tables):
        arguments = []
        for role, rows in ({"calls": calls} | (tables or {"travel": logs.TRAVEL})).items():
            (tmp_path / role).write_bytes(
                rows if isinstance(rows, bytes) else forms.text(rows).encode()
            )
            arguments += [f"--{role}", tmp_path / role]
        done = command("init", *arguments[1:], "--out", tmp_path / "out", *flags, status=status)
        done.problem = None if status else runcard.read_problem(tmp_path / "out" / "problem.toml")
        return done

    return run


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RUNCARD_CACHE_DIR", str(tmp_path / "cache"))

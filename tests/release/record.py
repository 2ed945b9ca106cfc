"""What a release offers, and what it answers. Run this file with a release installed to record it:

python tests/release/record.py tests/release/COMMIT
"""

import contextlib
import inspect
import io
import json
import os
import shlex
import sys
import tempfile
from pathlib import Path

import typer

import runcard
import runcard.models
from runcard.cli import app, main

TOY, COUNTY = "demo/toy/problem.toml", "demo/county/problem.toml"
FEW = "--calls 200 --replications 5"
TOWN, REPLAY = "{saved}/town/problem.toml", "{saved}/every-key/problem.toml"

# Between them, these print every JSON key.
SHAPES = [
    f"solve {TOY} --min-units --max-lost 0.05 --verify",
    f"solve {TOY} --max-lost 0.01",
    f"evaluate {TOY} --sites 1,2,3",
    f"simulate {TOY} --sites 1,2,3 {FEW}",
    f"validate {TOY} --sites 1,2,3 {FEW}",
    "validate --paper --quick",
    f"compare {TOY} --sites 1,2,3 --scenario demand=1.2 {FEW}",
    f"sweep {TOY} --vary utilisation=0.2,0.4 --workers 1",
    f"sweep {TOY} --vary utilisation=0.2 --sites 1,2,3 --do simulate {FEW}",
    f"frontier {TOY} --max-response 4.4",
    "init demo/town/calls.csv --stations demo/town/stations.csv --out town",
    f"backtest {TOWN} --fit",
    f"solve {TOWN} --max-moves 1 --time-limit 2",
    f"solve {TOWN} --model steady",
    f"schedule {TOWN} --unit-hours 120 --shift-hours 12 --time-limit 3",
]
# Each is proved, evaluated or seeded, so that any machine gives the same figures.
ANSWERS = [
    f"solve {TOY} --objective worst-zone",
    f"solve {TOY} --set when_busy=queue --set travel.cv=0.3",
    f"solve {COUNTY} --max-moves 2 --gap 1e-9",
    f"evaluate {COUNTY} --sites existing --model approximate",
    f"simulate {COUNTY} --sites existing --seed 7 {FEW}",
    "solve {data}/paper30/problem.toml --method exact",
    "evaluate {data}/san-francisco/problem.toml "
    "--sites Store_3,Store_11,Store_12,Store_14,Store_15",
    "simulate {data}/austin/day.toml --sites "
    + ",".join(f"stn{n + 1}" for n in range(25))
    + f" {FEW}",
    f"simulate {TOWN} --sites existing --seed 3 {FEW}",
    f"simulate {TOWN} --plan {{saved}}/roster/plan.json --set calls_per_hour=4 {FEW}",
    f"simulate {TOWN} --plan {{saved}}/roster/run_cards.xlsx {FEW}",
    "simulate {saved}/town/scenarios/Kept/problem.toml "
    f"--plan {{saved}}/town/scenarios/Kept/plan.json {FEW}",
    f"simulate {REPLAY} --sites existing --replications 5",
    f"compare {TOWN} --sites existing --scenario 'close=Central;handover=+15;travel=+10%' {FEW}",
    f"compare {REPLAY} --sites existing --scenario 'close=General;add=South' --replications 5",
    f"backtest {TOWN} --fit --seed 2",
    # By straight lines, so that a correction to road times does not hide a change in the engines.
    "simulate {data}/auckland/problem.toml --sites existing --set travel.roads=none "
    f"--set travel.metric=haversine --set travel.speed_kmh=45 {FEW}",
]


def printed(line):
    """The JSON of a command, run in a folder that holds the examples as demo."""
    saved = Path(__file__).absolute().parent / "413df6e"
    data = os.environ.get("RUNCARD_DATA", "")
    line = line.format(data=shlex.quote(data), saved=shlex.quote(str(saved)))
    for arguments in (["example", "demo"], [*shlex.split(line), "--json"]):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main(arguments)
    return json.loads(out.getvalue())


def key_paths(value, path=""):
    """Such as .plan.units. What is keyed by the user's own ids is not looked into."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path + "[]")}
    by_id = path.endswith((".units", ".lists", ".districts", ".workloads", ".zone_response"))
    by_id |= path.endswith((".shifts", ".by_hour", ".by_area", ".by_unit"))
    by_id |= path.startswith(".gains") and path.endswith(".differences")
    if by_id or not isinstance(value, dict):
        return {path}
    return {found for key, item in value.items() for found in key_paths(item, f"{path}.{key}")}


def figures(line):
    """Of a comparison, those of its last case. Of a back-test, the simulated ones."""
    found = printed(line)
    found = found.get("cases", [found])[-1]
    return _numbers(found.get("measures") or found["simulated"]) | {
        f"{name} change {end}": change[end]
        for name, change in found.get("differences", {}).items()
        for end in ("low", "high")
        if "." not in name
    }


def _numbers(measures, path=""):
    """The single figures, with those of each priority and of the hour from 07:00."""
    groups = measures.get("by_priority", {}) | {"7": measures.get("by_hour", {}).get("7", {})}
    found = {path + name: one for name, one in measures.items() if not isinstance(one, dict)}
    for name, own in () if path else groups.items():
        found |= _numbers(own, f"{name}: ")
    return found


def flags():
    """By command and flag: whether it is needed, takes a value and repeats, and its default."""
    return {
        name: {
            flag if flag.startswith("-") else f"argument {at + 1}": [
                one.required,
                not getattr(one, "is_flag", False),
                one.multiple,
                str(one.default),
            ]
            for at, one in enumerate(command.params)
            for flag in one.opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def parameters(function):
    """Each with its kind and its default."""
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def examples():
    """An object of each public class."""
    toy = runcard.read_problem(Path(runcard.__file__).parent / "examples/toy/problem.toml")
    result = runcard.solve(toy, min_units=True, max_lost=0.05)
    town = Path(runcard.__file__).parent / "examples/town"
    draft = runcard.init(town / "calls.csv", stations=town / "stations.csv")
    return {
        "Draft": draft,
        "Backtest": runcard.backtest(draft.problem, list(draft.problem.sites[:5])),
        "Problem": toy,
        "Plan": result.plan,
        "Measures": result.measures,
        "Result": result,
        "FleetCurve": result.min_units,
        "CrossCheck": runcard.validate(toy, list("123"), calls=200),
        "Comparison": runcard.compare({"one": result, "other": result}, calls=200),
        "Sweep": runcard.sweep(toy, {"units": [2]}),
        "Frontier": runcard.frontier(toy, max_response=4.4),
        "PaperCheck": runcard.validate_paper(quick=True),
        "Progress": runcard.Progress("Starting"),
        "NoPlanError": runcard.NoPlanError("none"),
    }


def members(thing):
    """Each public attribute: a method's parameters, or else None."""
    found = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    found.pop("inputs", None)
    return {name: parameters(one) if inspect.ismethod(one) else None for name, one in found.items()}


def python_names():
    named = {f"runcard.{name}": getattr(runcard, name) for name in runcard.__all__}
    named |= {f"runcard.models.{n}": getattr(runcard.models, n) for n in runcard.models.__all__}
    called = [runcard.Problem, runcard.Plan, *filter(inspect.isfunction, named.values())]
    return {name: parameters(one) if one in called else None for name, one in named.items()}


if __name__ == "__main__":
    folder = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        record = {
            "python": python_names(),
            "members": {name: members(thing) for name, thing in examples().items()},
            "flags": flags(),
            "keys": {line: sorted(key_paths(printed(line))) for line in SHAPES},
            "figures": {line: figures(line) for line in ANSWERS},
        }
    for name, part in record.items():
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

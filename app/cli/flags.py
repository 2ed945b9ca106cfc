"""A command's flags: those that come from its job's options, and those that commands share."""

import inspect
from collections.abc import Callable, Collection, Sequence
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

from runcard.models.options import LIMITS, Options

ProblemPath = Annotated[Path, Argument(metavar="PROBLEM", help="The problem file (TOML).")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a key; 'none' removes it. Repeatable."),
]
PlanPath = Annotated[
    Path | None, Option("--plan", metavar="FILE", help="A saved plan, run cards or a roster.")
]
SiteList = Annotated[
    str | None,
    Option(
        "--sites",
        metavar="A,B,B",
        help="Each unit's site, with closest-first run cards. 'existing' means today's.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="Save the results here.")]
Force = Annotated[bool, Option("--force", help="Replace files that are already there.")]

# The options that the user gave, or that have a default on the command line, by name.
Given = dict[str, Any]
Command = Callable[..., None]


def with_flags(
    options: type[Options],
    names: Sequence[str] = (),
    *,
    without: Collection[str] = (),
    unset: Collection[str] = (),
) -> Callable[[Command], Command]:
    """Give a command a flag for each of these options, in place of its `options` argument.

    `names` picks some of them. One in `unset` is passed on only if the user gives it.
    """
    defaults = {name: options.defaults()[name] for name in names} or options.defaults()
    defaults = {n: None if n in unset else one for n, one in defaults.items() if n not in without}

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            given = {name: _typed(name, arguments.pop(name)) for name in defaults}
            command(options={n: one for n, one in given.items() if one is not None}, **arguments)

        parameters: list[inspect.Parameter] = []
        for own in inspect.signature(command).parameters.values():
            flags = (_flag(options, name, default) for name, default in defaults.items())
            parameters += flags if own.name == "options" else [own.replace(kind=own.KEYWORD_ONLY)]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _flag(options: type[Options], name: str, default: Any) -> inspect.Parameter:
    field = options.model_fields[name]
    kinds = (field.annotation, *get_args(field.annotation)[:1])
    kind: Any = next((known for known in (list[str], bool, int, float) if known in kinds), str)
    flag = Option(
        "--" + name.replace("_", "-"), metavar=field.title or None, help=field.description
    )
    if field.is_required():
        default = inspect.Parameter.empty
    elif default in (None, ()):
        kind, default = kind | None, None
    annotation = Annotated[kind, flag]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )


def _typed(name: str, value: Any) -> Any:
    """Turn a plain limit into a number, since a sweep's saved points are named by its value."""
    try:
        return float(value) if name in LIMITS and value is not None else value
    except ValueError:
        return value

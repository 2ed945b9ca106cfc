"""How a job becomes a public function, and its plain result a public one."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar

from runcard.api.presented import PUBLIC_CLASSES
from runcard.api.problem import Problem
from runcard.models.checks.errors import NoPlanError
from runcard.models.data import problem as plain
from runcard.models.options import Options
from runcard.results.plan import Gain

Returned = TypeVar("Returned")

_PROGRESS = (
    "A function that is told of each step, with a `Progress`. If it raises StopIteration, a search "
    "ends with its best plan so far."
)


def public(
    job: Callable[..., Any], returns: type[Returned], options: type[Options] = Options
) -> Callable[..., Returned]:
    """Make a job public. Its `options` become a keyword each, with a line of help."""
    own, defaults = inspect.signature(job).parameters, options.defaults()
    takes_options = "options" in own and own["options"].kind is inspect.Parameter.KEYWORD_ONLY
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY)
        if options.model_fields[name].is_required()
        else inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in defaults.items()
    ]
    kept = [one for one in own.values() if not (takes_options and one.name == "options")]
    signature = inspect.Signature(sorted([*keywords, *kept], key=lambda parameter: parameter.kind))

    @wraps(job)
    def function(*arguments: Any, **given: Any) -> Any:
        signature.bind(*arguments, **given)  # It refuses a keyword that the job does not take.
        if takes_options:
            stated = {n: given.pop(n) for n in list(given) if n in defaults or n not in own}
            given["options"] = options.of(job.__name__, **stated)
        try:
            return published(job(*arguments, **given))
        except NoPlanError as error:
            error.nearest = published(error.nearest)
            raise

    helps = {name: options.model_fields[name].description for name in defaults}
    helps |= {"progress": _PROGRESS} if "progress" in own else {}
    lines = (
        textwrap.fill(f"{name}: {words}", 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
        for name, words in helps.items()
    )
    function.__doc__ = "\n".join([inspect.getdoc(job) or "", *lines])
    function.__module__ = "runcard"
    vars(function)["__signature__"] = signature.replace(return_annotation=returns)
    return function


def published(value: Any) -> Any:
    """A result, and each result inside it, as the public class that prints, plots and saves."""
    if kind := PUBLIC_CLASSES.get(type(value)):
        return kind(**{name: published(part) for name, part in vars(value).items()})
    if type(value) is plain.Problem:
        return plain.built(Problem, value.inputs)
    if isinstance(value, Gain):
        return value._replace(other=published(value.other))
    if isinstance(value, Mapping) and _is_a_result(next(iter(value.values()), None)):
        return {name: published(part) for name, part in value.items()}
    if isinstance(value, tuple) and value and _is_a_result(value[0]):
        return tuple(map(published, value))
    return value


def _is_a_result(value: Any) -> bool:
    return type(value) in PUBLIC_CLASSES or isinstance(value, Gain)

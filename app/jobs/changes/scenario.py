"""A scenario is some changes, made together. This file reads them, and makes them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from runcard.jobs.changes.change import Change, Edit
from runcard.jobs.changes.conditions import NewSite, SetKeys, Traffic
from runcard.jobs.changes.demand import CallRate
from runcard.jobs.changes.posts import SetPosts
from runcard.jobs.changes.steps import Handling, Handover, OnScene, Turnout
from runcard.jobs.changes.units import Add, Close, Displace, Move, Rank, Remove, Resize
from runcard.models.checks.errors import InputError
from runcard.models.data.case import Case, validated_case
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, check_problem, with_inputs
from runcard.reading.problems.overrides import parse_value
from runcard.results.notes import ScenarioChanges

# A scenario's changes are made in this order, whatever order they are given in.
_IN_ORDER = (
    *(SetKeys, CallRate, Traffic, Handling, Turnout, OnScene, Handover, NewSite, SetPosts),
    *(Remove, Add, Move, Displace, Close, Resize, Rank),
)
KINDS: dict[str, type[Change]] = {kind.key: kind for kind in _IN_ORDER}
_OF_KEYS = (SetKeys.key, SetPosts.key)  # These are told each key with its value.


def what_if(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    demand: float = 1.0,
    close: str | Sequence[str] = (),
    add: str | Sequence[str] = (),
    remove: str | Sequence[str] = (),
    move: Sequence[tuple[str, str]] = (),
    units: int | None = None,
    travel: float = 1.0,
    handover: float = 1.0,
    scenario: str | Mapping[str, Any] = "",
) -> Case:
    """Change a problem and its plan, to evaluate, simulate or compare them.

    Units that are not named keep their sites, their hours and their order on the run cards. One
    that is new, or has moved, joins each card by its drive. The call rate stays as it is.

    Args:
        problem: The problem to change. It is not altered.
        plan: A plan, or a site for each unit.
        demand: A factor on the call rate.
        close: Sites whose units go where they help most, or hospitals whose patients go to the
            nearest other.
        add: The site of each unit to add.
        remove: Each unit to remove, by its name or its site.
        move: Pairs of a unit's name or site, and the site that it goes to.
        units: How many units to have. They are added or removed wherever is best.
        travel: A factor on the time of every drive.
        handover: A factor on the time at hospital.
        scenario: Any other changes, as --scenario takes them: "units=+1;handling_minutes=1".
            It may also be a dict of those keys.

    Returns:
        The changed problem and plan.
    """
    factors = {"demand": demand, "travel": travel, "handover": handover}
    pairs: list[tuple[str, Any]] = [(key, value) for key, value in factors.items() if value != 1]
    for key, given in {"close": close, "add": add, "remove": remove, "move": move}.items():
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        pairs += [(key, value) for value in values]
    pairs += [] if units is None else [("units", units)]
    pairs += scenario.items() if isinstance(scenario, Mapping) else typed_pairs(scenario)
    return changed_case(problem, plan, read_changes(pairs))[0]


def typed_pairs(scenario: str) -> list[tuple[str, Any]]:
    """The keys and values in text such as "close=North;demand=+20%"."""
    pairs = []
    for part in filter(str.strip, str(scenario).split(";")):
        key, equals, value = (word.strip() for word in part.partition("="))
        if not key or not equals:
            raise InputError(f'"{part}" is not a change. Write key=value, such as units=+1.')
        pairs.append((key, value if key in KINDS.keys() - _OF_KEYS else parse_value(value)))
    return pairs


def read_changes(pairs: Iterable[tuple[str, Any]]) -> list[Change]:
    """One change for each kind that the keys name. Any other key is one of the problem file's."""
    values: dict[str, list[Any]] = {}
    for key, value in pairs:
        kind = SetPosts.key if key.startswith("move_up.") else key if key in KINDS else SetKeys.key
        values.setdefault(kind, []).append((key, value) if kind in _OF_KEYS else value)
    if Displace.key in values and Close.key not in values:
        raise InputError("displaced says where a closed site's units go. Add close=SITE.")
    return [KINDS[key].read(given) for key, given in values.items()]


def changed_case(
    problem: Problem, plan: Plan | Iterable[str], changes: Sequence[Change]
) -> tuple[Case, tuple[str, ...]]:
    """The problem and the plan with the changes made, and sentences that say what was done."""
    edit = Edit(*validated_case(problem, plan))
    words = _make(changes, edit, problem)
    assert edit.plan
    return validated_case(edit.problem, edit.plan), words


def changed_problem(problem: Problem, changes: Sequence[Change]) -> Problem:
    """The problem with the changes made, for a plan that is yet to be found."""
    check_problem(problem)
    for change in (change for change in changes if change.needs_plan):
        raise InputError(f"{change.key} changes a plan, so give one with --plan or --sites.")
    # With no plan, the number of units is a key, which must change at once with those it bears on.
    keys = {k: v for one in changes if isinstance(one, SetKeys) for k, v in one.values.items()}
    keys |= {one.key: one.size_for(problem) for one in changes if isinstance(one, Resize)}
    others = [change for change in changes if not isinstance(change, SetKeys | Resize)]
    _make([SetKeys(keys), *others] if keys else others, edit := Edit(problem, None), problem)
    return edit.problem


def _make(changes: Sequence[Change], edit: Edit, start: Problem) -> tuple[str, ...]:
    in_order = sorted(changes, key=lambda change: _IN_ORDER.index(type(change)))
    words = (*(sentence for change in in_order for sentence in change.apply(edit)), *edit.settle())
    if words:
        edit.problem = as_scenario(edit.problem, start, words)
    return words


def as_scenario(problem: Problem, start: Problem, words: Sequence[str]) -> Problem:
    """Note that the problem is `start` with changes, so that reports can compare it with today."""
    earlier = [note for note in problem.inputs.notes if isinstance(note, ScenarioChanges)]
    told = ScenarioChanges((*(sentence for note in earlier for sentence in note.changes), *words))
    notes = (*(note for note in problem.inputs.notes if note not in earlier), told)
    return with_inputs(problem, notes=notes, unchanged=start.inputs.unchanged or start)

"""Each job's options, declared once.

A job's Python signature and its help, its command's flags and the checks all come from here. This
file imports nothing slow, since `runcard --help` reads it.
"""

import re
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, ValidationInfo, field_validator

from runcard.models.checks.keys import Keys
from runcard.models.checks.sizes import MOST_CALLS, MOST_UNITS


def option(default: Any, metavar: str, words: str, *, unset: bool = False, **bounds: Any) -> Any:
    """Declare an option. If `unset`, signatures show None, which stands for the default."""
    words += f" Default {default:,}." if unset and default else ""
    extra: dict[str, Any] = {"unset": unset}
    return Field(default, title=metavar, description=words, json_schema_extra=extra, **bounds)


class Options(Keys):
    """The options of one job."""

    # Those that the job takes, if it is not all that it inherits.
    taken: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Each option that the job takes, with the default that its signature shows."""
        fields = {name: cls.model_fields[name] for name in cls.taken or cls.model_fields}
        return {
            name: None if field.json_schema_extra == {"unset": True} else field.default
            for name, field in fields.items()
        }


class LimitOn(NamedTuple):
    """What a limit is on, and its words. A name that starts with min_ is a floor."""

    measure: str
    words: str  # A format for the limit's value.
    is_share: bool = False


# A figure for all calls; or figures by priority, with "" for all calls; or such as "0.8,high=0.9".
Standard = dict[str, float] | None


class Limits(Options):
    max_response: Annotated[
        Standard, LimitOn("mean_response", "a mean response of at most {:g} minutes")
    ] = option(None, "X", "Keep the mean response to at most X minutes. By priority: high=7.")
    max_p90: Annotated[
        Standard, LimitOn("response_p90", "9 in 10 responses within {:g} minutes")
    ] = option(None, "X", "Answer 9 calls in 10 within X minutes, or high=8,low=20.")
    min_coverage: Annotated[
        Standard, LimitOn("coverage", "at least {:.1%} of calls reached in time", is_share=True)
    ] = option(None, "X", "Reach at least this share of calls in time: 0.9, or high=0.9.")
    max_lost: Annotated[
        Standard, LimitOn("lost", "at most {:.2%} of calls without a unit", is_share=True)
    ] = option(None, "X", "Lose at most this share of calls.")

    @field_validator("*", mode="before")
    @classmethod
    def _by_priority(cls, given: Any, about: ValidationInfo) -> Any:
        if about.field_name not in LIMITS:
            return given
        figures: Any = _typed_figures(given) if isinstance(given, str) else given
        figures = figures if isinstance(figures, dict) else {"": figures}
        is_share = LIMITS[about.field_name].is_share
        for value in figures.values():
            if type(value) not in (int, float) or not 0 <= value <= (1 if is_share else 1e9):
                wanted = (
                    "a share from 0 to 1, such as 0.9 for 90%" if is_share else "minutes, 0 or more"
                )
                raise ValueError(f"Give {wanted}. For one priority, write NAME= before it")
        return {str(name): value for name, value in figures.items()}

    def stated_limits(self) -> dict[str, float]:
        """Each limit's value, by such a name as min_coverage, or min_coverage:high."""
        return {
            f"{kind}:{priority}" if priority else kind: value
            for kind in LIMITS
            for priority, value in (getattr(self, kind) or {}).items()
        }

    def without_limits(self) -> Self:
        return self.model_copy(update=dict.fromkeys(LIMITS))


LIMITS: dict[str, LimitOn] = {
    name: field.metadata[0] for name, field in Limits.model_fields.items()
}


def _typed_figures(text: str) -> dict[str, float | None]:
    figures: dict[str, float | None] = {}
    for part in text.split(","):
        *name, number = re.split("[=:](?=[^=:]*$)", part)
        priority = "".join(name).strip()
        try:
            figures[priority] = None if priority in figures else float(number)
        except ValueError:
            figures[priority] = None
    return figures


class Seeded(Options):
    seed: int = option(0, "N", "Fixes the random choices.", ge=0)


class Simulating(Seeded):
    engine: Literal["auto", "simpy", "compiled"] | None = option(
        None, "E", "simpy, compiled or auto. Both engines give the same figures for a seed."
    )


class Effort(Simulating):
    """How much to simulate, and where."""

    calls: int = option(
        20_000, "N", "Calls in each replication, after warm-up.", unset=True, ge=10, le=MOST_CALLS
    )
    replications: int = option(20, "R", "Independent runs.", unset=True, ge=2, le=100_000)
    precision: float | None = option(
        None,
        "P",
        "Go on until the mean response is known to this share, such as 0.005.",
        gt=0,
        lt=1,
    )
    workers: int | None = option(None, "W", "How many cores to use. Default: all.", ge=1, le=256)
    scheduler: str | None = option(None, "ADDRESS", "Run on this Dask cluster.")
    trace: bool = option(False, "", "Keep every call. The command saves them with --out.")

    def by_simpy(self) -> Self:
        """For a job that is a check, and so takes SimPy unless it is told otherwise."""
        return self.model_copy(update={"engine": self.engine or "simpy"})


class SearchOptions(Simulating, Limits):
    objective: Any = option(
        None,
        "O",
        "response, response-all, response-paper, p90, coverage, coverage-paper, worst-zone, "
        "workload-cv, response-cv or response-cv-paper. For one priority, such as coverage:high.",
    )
    max_moves: int | None = option(None, "K", "Move at most K existing units.", ge=0)
    closest_first: bool = option(False, "", "Keep the run cards closest-first.")
    time_limit: float | None = option(None, "S", "Stop after S seconds.", gt=0)
    work_limit: float | None = option(
        None, "W", "Stop after about W seconds' work. A seed then fixes the plan.", gt=0
    )
    gap: float = option(1e-4, "G", "The relative gap that counts as proved.", ge=0, lt=1)


class Tuning(Options):
    """For the paper's GA. The defaults are combination 8 of its Table 3, which it chose."""

    population: int = option(100, "N", "Plans in paper-ga.", unset=True, ge=2, le=100_000)
    generations: int = option(100, "N", "Generations of paper-ga.", unset=True, ge=0)
    mutation_rate: float = option(0.05, "P", "Mutation in paper-ga.", unset=True, ge=0, le=1)
    crossover_rate: float = option(0.6, "P", "Crossover in paper-ga.", unset=True, ge=0, le=1)


class SolveOptions(Tuning, SearchOptions):
    model: str = option(
        "auto",
        "M",
        "steady or simulated. Default: steady, unless the problem says optimise = true.",
    )
    method: str = option("auto", "M", "auto, mip, exact, enumerate, ga or paper-ga.")
    min_units: bool = option(False, "", "Find the smallest fleet that meets the limits.")
    verify: bool = option(False, "", "Check the plan by simulation.")


class ScheduleOptions(SearchOptions):
    taken = (
        *("shift_hours", "unit_hours", "min_unit_hours", "max_starts", "weekly", "objective"),
        *(*LIMITS, "closest_first", "time_limit", "work_limit", "seed", "engine"),
    )
    shift_hours: list[Annotated[int, Field(ge=1, le=24)]] = option(
        ..., "12,10,8", "The lengths that a shift may have, in whole hours.", min_length=1
    )
    unit_hours: float | None = option(
        None, "H", "The budget for a day, or for a week if weekly.", ge=1e-9, le=1e9
    )
    min_unit_hours: bool = option(False, "", "Find the fewest hours that meet the limits.")
    max_starts: int = option(
        24, "K", "Start shifts at no more than K times of day.", unset=True, ge=1
    )
    weekly: bool = option(False, "", "Let the days of the week differ.")

    @field_validator("shift_hours", mode="before")
    @classmethod
    def _whole_hours(cls, value: Any) -> Any:
        given = value if isinstance(value, list) else [value]
        return [int(one) if isinstance(one, float) and one.is_integer() else one for one in given]


class MoveUpOptions(SearchOptions):
    taken = (
        *("max_moves_a_day", "longest_move", "objective", *LIMITS),
        *("time_limit", "work_limit", "seed", "engine"),
    )
    max_moves_a_day: float | None = option(
        None,
        "K",
        "Make at most K idle moves, on average, for a unit in 24 hours on duty.",
        ge=0,
        le=1e9,
    )
    longest_move: float | None = option(
        None, "MINUTES", "Make no idle move that is a longer drive than this.", ge=1e-9, le=1e9
    )


class NewSiteOptions(SearchOptions):
    taken = ("relocate", "top", "objective", *LIMITS, "time_limit", "work_limit", "seed", "engine")
    relocate: str | None = option(
        None, "SITE", "Move this site's units to the new one, and add none."
    )
    top: int = option(5, "K", "List the best K places.", unset=True, ge=1, le=50)

    @field_validator("relocate", mode="before")
    @classmethod
    def _an_id_is_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value


class FrontierOptions(SearchOptions):
    taken = ("points", *LIMITS, "max_moves", "time_limit", "seed")
    points: int = option(10, "N", "Searches to run, if not every plan can be tried.", ge=2, le=1000)


class BaselineOptions(SearchOptions):
    taken = ("max_moves", "time_limit")


class BacktestOptions(Simulating):
    fit: bool = option(
        False, "", "Fit travel on the log's earlier half, and judge it on the later."
    )


class PaperOptions(Seeded):
    quick: bool = option(False, "", "Do a part of the paper's experiments, in seconds.")
    tuning: bool = option(False, "", "Do the paper's tuning of its GA too.")


class InitOptions(Options):
    where: list[str] = option(
        (), "COLUMN=A,B", "Keep only these calls or stations. Also != and *. Repeatable."
    )
    unscored: list[str] = option(
        (), "COLUMN=A,B", "Calls that keep units busy, but are not responses. Repeatable."
    )
    priorities: list[str] = option(
        (), "A,B,C", "The log's priorities, most urgent first. Default: by their names."
    )
    timezone: str | None = option(None, "NAME", "The local time zone, such as America/Chicago.")
    dates: Literal["day-first", "month-first"] | None = option(
        None, "ORDER", "day-first or month-first, if the log cannot tell."
    )
    units: int | None = option(
        None, "N", "The fleet's size. Default: today's.", ge=1, le=MOST_UNITS
    )
    service_minutes: float | None = option(
        None, "X", "How long a call keeps a unit. Default: from the log.", ge=1e-9, le=1e9
    )
    threshold_minutes: float | None = option(
        None, "X", "The response standard. Default 9.", ge=0, le=1e9
    )
    turnout_minutes: float | None = option(
        None, "X", "From dispatch until the wheels turn. Default: the log's, or 0.", ge=0, le=1e9
    )
    grid_km: float | None = option(
        None, "X", "Make the zones squares of this side.", ge=0.001, le=1000
    )
    speed_kmh: float | None = option(None, "X", "To turn distances into times.", ge=1e-9, le=1e9)
    travel_unit: Literal["min", "s", "h", "m", "km", "mi"] | None = option(
        None, "U", "The travel table's unit: min, s, h, m, km or mi."
    )
    xy_unit: Literal["m", "km", "ft", "mi"] | None = option(
        None, "U", "The unit of x and y: m, km, ft or mi."
    )

    @field_validator("priorities", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        parts = value if isinstance(value, list | tuple) else [value]
        return [name.strip() for part in parts for name in str(part).split(",")]

    @field_validator("where", "unscored", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

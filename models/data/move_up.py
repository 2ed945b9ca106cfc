"""Move-up: a ranked list of the posts that free units fill, and the rule for moving them."""

from collections.abc import Mapping
from typing import Annotated, Any, TypedDict, cast

from pydantic import Field, field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text, id_fault
from runcard.models.checks.keys import Keys, NotNegative
from runcard.models.checks.sizes import MOST_UNITS


class MoveUp(TypedDict):
    """A list and its rule, as a plan file holds them."""

    posts: list[str]  # Sites in rank order. With k units free, the first k are wanted.
    moves: int  # The most idle moves after each event.
    longest_minutes: float | None  # The longest drive that an idle move may be.
    least_gain_minutes: float | None  # What one must take off the mean drive from the nearest post.


class RuleKeys(Keys):
    moves: Annotated[int, Field(ge=0, le=MOST_UNITS)] = 0
    longest_minutes: NotNegative | None = None
    least_gain_minutes: NotNegative | None = None


RULE = tuple(RuleKeys.model_fields)


class _MoveUpKeys(RuleKeys):
    posts: Annotated[list[str], Field(max_length=MOST_UNITS)]

    @field_validator("posts", mode="before")
    @classmethod
    def _ids_as_text(cls, given: Any) -> Any:
        posts = given.split(",") if isinstance(given, str) else given
        posts = posts if isinstance(posts, list) else [posts]
        if not posts or any(
            type(post) not in (str, int, float) or id_fault(as_text(post)) for post in posts
        ):
            raise ValueError("Give a list of site ids, with the most useful first")
        return [as_text(post) for post in posts]


def checked_move_up(given: object) -> MoveUp:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError('give move_up as {"posts": ["Centre", "North"], "moves": 1}.')
    keys = _MoveUpKeys.of("move_up", **given)
    return cast(MoveUp, {name: getattr(keys, name) for name in ("posts", *RULE)})


def ranks_of(move_up: MoveUp, site: str) -> list[int]:
    """List the site's places on the list, from 1."""
    return [rank for rank, post in enumerate(move_up["posts"], 1) if post == site]
